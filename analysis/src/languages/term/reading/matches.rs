//! The rewriting of matches: arms become functions, and a default becomes a chain of tests.

use hvmls_runtime::term::Term;
use hvmls_syntax::{Element, Kind, Node, term::kind::*};
use rustc_hash::FxHashMap;

use super::{Reading, Task, binders, nodes, subterms, token};
use crate::{
    TextEdit, TextRange, TextSize, code,
    facts::Problem,
    languages::term::{
        literals::Width,
        shape::{Binding, Choosing, Shape},
    },
};

/// A match that has to have an arm for each constructor of a type.
#[derive(Debug)]
pub(crate) struct FullMatch {
    pub(crate) sign: TextRange,
    pub(crate) arms: Vec<FullArm>,
}

/// The places of an arm of a [`FullMatch`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct FullArm {
    pub(crate) range: TextRange,
    /// The constructor that it starts with.
    pub(crate) tag: TextRange,
    /// What goes if it is removed.
    pub(crate) removal: TextRange,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Constructor,
    Number,
    /// `n+p`
    Rest,
    Default,
}

#[derive(Clone, Copy)]
struct Arm<'t> {
    node: Node<'t>,
    pattern: Node<'t>,
    sort: Sort,
    /// With the white space before it, unless that ends a comment.
    removal: TextRange,
}

fn arms(node: Node<'_>) -> Vec<Arm<'_>> {
    let mut code_end = None;
    let arm = |child| {
        let before = code_end;
        code_end = match Element::kind(child) {
            Kind::WHITESPACE => before,
            Kind::COMMENT => None,
            _ => Some(child.range().end()),
        };
        let node = child.node().filter(|node| node.kind() == ARM)?;
        let pattern = nodes(node, PATTERN).next()?;
        let sort = match pattern.children().next()?.kind() {
            TAG => Sort::Constructor,
            NUMBER if pattern.child(PLUS).is_some() => Sort::Rest,
            NUMBER => Sort::Number,
            _ => Sort::Default,
        };
        let removal = before.map_or(node.range(), |end| node.range().cover_offset(end));
        Some(Arm { node, pattern, sort, removal })
    };
    node.elements().filter_map(arm).collect()
}

/// How many bytes the matches of an item may repeat. It is in proportion to the item, so that what
/// a file stands for is in proportion to the file.
pub(super) fn allowance(item: Node<'_>) -> usize {
    1024 + 16 * usize::from(item.range().len())
}

/// The bytes that a match repeats for each further arm: the names of its moves and, in a chain of
/// tests, their values and the default's name too.
fn repeated_bytes(moves: &[Node<'_>], default: Option<&Arm<'_>>) -> usize {
    // A name is one variable, and only a long one costs more.
    let name = |length: TextSize| 4 + usize::from(length) / 16;
    let of_move = |moved: &Node<'_>| {
        let value = subterms(*moved).next().map(|it| it.range().len()).unwrap_or_default();
        let binder = name(moved.range().len() - value);
        if default.is_some() { 2 * binder + usize::from(value) } else { binder }
    };
    moves.iter().map(of_move).sum::<usize>()
        + default.map_or(0, |it| name(it.pattern.range().len()))
}

impl<'t> Reading<'t> {
    /// The switch of the Interaction Calculus, whose second arm is a function already.
    pub(super) fn switch(&mut self, node: Node<'t>, plan: &mut Vec<Task<'t>>) {
        let arms = arms(node);
        let sign = |arm: &Arm<'t>| arm.pattern.tokens().next().map_or("", |it| it.text);
        if let Some((arm, _)) =
            arms.iter().zip(["0", "+"]).find(|(arm, wanted)| sign(arm) != *wanted)
        {
            let message = "the arms of a switch are `0:` and then `+:`";
            self.problems.push(Problem::error(code::SYNTAX, arm.pattern.range(), message));
        }
        let bodies = arms.iter().flat_map(|arm| subterms(arm.node));
        plan.extend(subterms(node).chain(bodies).map(Task::Term));
        plan.push(Task::Emit(Shape::Plain(Term::Switch(2))));
    }

    pub(super) fn matching(&mut self, node: Node<'t>, plan: &mut Vec<Task<'t>>) {
        let (arms, moves) = (arms(node), nodes(node, MOVE).collect::<Vec<_>>());
        let sign = TextRange::at(node.range().start(), TextSize::new(1));
        let is_test = arms.len() > 1
            && arms[0].sort == Sort::Constructor
            && arms[arms.len() - 1].sort == Sort::Default;
        let repeated = repeated_bytes(&moves, arms.last().filter(|_| is_test));
        let cost = arms.len().saturating_sub(1).saturating_mul(repeated);
        let Some(allowance) = self.allowance.checked_sub(cost) else {
            let message = "this match is too large once its moves are repeated for every arm; bind the moved values with lets before it";
            return self.problems.push(Problem::error(code::PROGRAM_TOO_LARGE, sign, message));
        };
        self.allowance = allowance;
        let mistake = self.check_arms(sign, &arms);
        let is_sound = mistake.is_none();
        self.problems.extend(mistake);

        plan.extend(subterms(node).map(Task::Term));
        if is_test {
            return self.tests(&arms, &moves, plan);
        }
        plan.extend(moved_values(&moves));
        arms.iter().for_each(|arm| self.arm(arm, &moves, plan));
        let is_full = arms.iter().all(|arm| arm.sort == Sort::Constructor);
        if is_full && is_sound {
            let places = |&Arm { node, pattern, removal, .. }| {
                Some(FullArm { range: node.range(), tag: token(pattern, TAG)?.range, removal })
            };
            self.full_matches
                .push(FullMatch { sign, arms: arms.iter().filter_map(places).collect() });
        }
        let by = if is_full { Choosing::Constructor } else { Choosing::Number };
        plan.push(Task::Emit(Shape::Choice {
            by,
            moves: moves.len() as u32,
            arms: arms.len() as u32,
        }));
    }

    /// `! d = value` around a test for each arm, each within the other arm of the one before.
    fn tests(&mut self, arms: &[Arm<'t>], moves: &[Node<'t>], plan: &mut Vec<Task<'t>>) {
        let Some((default, tested)) = arms.split_last() else { return };
        let binder = binders(default.pattern).next();
        let value = self.declare(binder);
        plan.push(Task::Open(value));
        let mut otherwise = Vec::with_capacity(tested.len());
        for arm in tested {
            plan.extend(binder.and_then(|it| token(it, NAME)).map(Task::Mention));
            plan.extend(moved_values(moves));
            self.arm(arm, moves, plan);
            otherwise.push(self.open_arm(default, moves, plan));
        }
        plan.extend(subterms(default.node).map(Task::Term));
        for parameters in otherwise.iter().rev() {
            self.close_arm(parameters, moves, plan);
            plan.push(Task::Emit(Shape::Choice {
                by: Choosing::Test,
                moves: moves.len() as u32,
                arms: 2,
            }));
        }
        self.end_scope(plan, &[value], &[value]);
        plan.push(Task::Emit(Shape::Let(value, Binding::Lazy)));
    }

    fn arm(&mut self, arm: &Arm<'t>, moves: &[Node<'t>], plan: &mut Vec<Task<'t>>) {
        let is_for_constructor = arm.sort == Sort::Constructor;
        plan.extend(is_for_constructor.then_some(Task::StartArm(arm.pattern)));
        let parameters = self.open_arm(arm, moves, plan);
        plan.extend(subterms(arm.node).map(Task::Term));
        self.close_arm(&parameters, moves, plan);
        plan.extend(is_for_constructor.then_some(Task::EndArm));
    }

    /// Binds an arm's fields and then the moved names.
    fn open_arm(
        &mut self,
        arm: &Arm<'t>,
        moves: &[Node<'t>],
        plan: &mut Vec<Task<'t>>,
    ) -> Vec<u32> {
        let mut parameters: Vec<u32> =
            binders(arm.pattern).map(|it| self.declare(Some(it))).collect();
        for &moved in moves {
            let id = self.declare(binders(moved).next());
            self.scopes.variables.binders[id as usize].is_echo = moved.child(EQUALS).is_none();
            parameters.push(id);
        }
        plan.extend(parameters.iter().map(|&id| Task::Open(id)));
        parameters
    }

    fn close_arm(&self, parameters: &[u32], moves: &[Node<'t>], plan: &mut Vec<Task<'t>>) {
        let (fields, moved) = parameters.split_at(parameters.len() - moves.len());
        self.end_scope(plan, parameters, &[moved, fields].concat());
        plan.extend(parameters.iter().rev().map(|&id| Task::Emit(Shape::Lambda(id))));
    }

    /// Reports repeated arms, and gives the first reason why the arms make no kind of match.
    fn check_arms(&mut self, sign: TextRange, arms: &[Arm<'t>]) -> Option<Problem> {
        let is_switch = arms.first()?.sort != Sort::Constructor;
        let (mut seen, mut next) = (FxHashMap::default(), 0);
        for (index, arm) in arms.iter().enumerate() {
            let mistake =
                |message: &str| Some(Problem::error(code::SYNTAX, arm.pattern.range(), message));
            let head = arm.pattern.tokens().next()?;
            let case = match arm.sort {
                Sort::Default | Sort::Rest if index + 1 < arms.len() => {
                    return mistake(
                        "this arm takes every value that is left, so it has to come last",
                    );
                }
                Sort::Default if index == 0 => {
                    return mistake(
                        "a match needs an arm before its default; a let binds a value as it is",
                    );
                }
                Sort::Default => return None,
                _ if is_switch == (arm.sort == Sort::Constructor) => {
                    return mistake("a match is on numbers or on constructors, never on both");
                }
                Sort::Constructor => (head.text, 0),
                Sort::Number | Sort::Rest => ("", self.number(head, Width::Number)),
            };
            if arm.sort != Sort::Rest
                && let Some(&first) = seen.get(&case)
            {
                let problem = Problem::error(
                    code::INVALID_ARM,
                    head.range,
                    "an earlier arm is for this case already",
                );
                let removal = TextEdit::replace(arm.removal, "");
                self.problems.push(
                    problem.related(first, "the earlier arm").repair("Remove the arm", removal),
                );
                continue;
            }
            if arm.sort == Sort::Rest && index == 0 || is_switch && case.1 != next {
                let wanted = if arm.sort == Sort::Rest && index > 0 {
                    format!("`{next}+`")
                } else {
                    format!("`{next}:`")
                };
                return mistake(&format!(
                    "a switch counts up from 0 without gaps, so expected {wanted} here"
                ));
            }
            seen.insert(case, head.range);
            next += 1;
        }
        let last = arms.last().filter(|arm| arm.sort == Sort::Number)?;
        let message =
            format!("this switch needs a last arm for all other numbers, `{next}+p:` or `_:`");
        let arm = TextEdit::insert(last.node.range().end(), " _: *");
        Some(Problem::error(code::SYNTAX, sign, message).repair("Add the last arm", arm))
    }
}

fn moved_values<'t>(moves: &[Node<'t>]) -> impl Iterator<Item = Task<'t>> {
    moves.iter().filter_map(|&moved| match subterms(moved).next() {
        Some(value) => Some(Task::Term(value)),
        None => token(binders(moved).next()?, NAME).map(Task::Mention),
    })
}
