//! Nested patterns become chains of helper functions, each of which matches one level.
//!
//! Helpers cost rewrites and show in stuck results, so their exact shape is part of the language.

use std::{collections::VecDeque, ops::Range, rc::Rc};

use hvmls_runtime::term::{self, Function, FunctionId, Number};
use rustc_hash::FxHashMap;

use super::{Budget, Source, Target, TooLarge, body, rows::Rows};
use crate::languages::hvm1::rule::Term;

/// A helper's name extends its parent's. Past this depth it does not, or a long chain's names
/// would take quadratic space.
const DEEPEST_NAME: usize = 32;

/// So many bytes of a name, or comparisons of two patterns, count as one node of the budget.
const CHEAP_STEPS: usize = 8;

/// An index into [`Patterns::nodes`]. That of a variable is its identity.
pub(super) type PatternId = usize;

/// What a pattern asks of the outermost node of an argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Number(Number),
    Name(Target),
}

#[derive(Clone)]
pub(super) enum Pattern {
    /// Stands for this variable of the written rule, or for a part of it.
    Variable(u32),
    /// With a range of [`Patterns::fields`].
    Node(Head, Range<usize>),
}

/// The patterns of one function and its helpers, which share them.
#[derive(Default)]
pub(super) struct Patterns {
    pub(super) nodes: Vec<Pattern>,
    fields: Vec<PatternId>,
    /// Linked lists: a variable, what it has become, and the substitution before.
    substitutions: Vec<(PatternId, PatternId, Option<usize>)>,
}

/// A rule on its way down the helpers.
#[derive(Clone)]
pub(super) struct Row<'a> {
    pub(super) source: &'a Source<'a>,
    /// A pattern for each parameter of the function in hand.
    pub(super) places: Vec<PatternId>,
    /// Each variable of the written left side, and its pattern.
    pub(super) parameters: Rc<[(u32, PatternId)]>,
    last_substitution: Option<usize>,
}

impl Patterns {
    pub(super) fn head(&self, id: PatternId) -> Option<Head> {
        match self.nodes[id] {
            Pattern::Variable(_) => None,
            Pattern::Node(head, _) => Some(head),
        }
    }

    pub(super) fn fields(&self, id: PatternId) -> &[PatternId] {
        match &self.nodes[id] {
            Pattern::Variable(_) => &[],
            Pattern::Node(_, fields) => &self.fields[fields.clone()],
        }
    }

    /// What each variable of a row has become on the way down.
    pub(super) fn substitutions(&self, row: &Row<'_>) -> FxHashMap<PatternId, PatternId> {
        let chain =
            std::iter::successors(row.last_substitution, |&index| self.substitutions[index].2);
        chain.map(|index| (self.substitutions[index].0, self.substitutions[index].1)).collect()
    }

    fn add(&mut self, pattern: Pattern) -> PatternId {
        self.nodes.push(pattern);
        self.nodes.len() - 1
    }

    fn add_node(&mut self, head: Head, fields: impl Iterator<Item = PatternId>) -> PatternId {
        let start = self.fields.len();
        self.fields.extend(fields);
        self.add(Pattern::Node(head, start..self.fields.len()))
    }

    fn is_nested(&self, row: &Row<'_>) -> bool {
        row.places
            .iter()
            .flat_map(|&place| self.fields(place))
            .any(|&field| self.head(field).is_some())
    }

    /// The heads of two rows, in each place where the first has one.
    fn compare<'a>(
        &'a self,
        leader: &'a Row<'_>,
        row: &'a Row<'_>,
    ) -> impl Iterator<Item = (Head, Option<Head>)> + 'a {
        let pairs = leader.places.iter().zip(&row.places);
        pairs.filter_map(|(&asked, &own)| Some((self.head(asked)?, self.head(own))))
    }

    /// A row as a rule of the helper that `leader` calls.
    fn descend<'a>(&mut self, leader: &Row<'_>, row: &Row<'a>) -> Row<'a> {
        let (mut places, mut last_substitution) = (Vec::new(), row.last_substitution);
        for (&asked, &own) in leader.places.iter().zip(&row.places) {
            match (self.head(asked), self.nodes[own].clone()) {
                (None, _) => places.push(own),
                (Some(_), Pattern::Node(..)) => places.extend(self.fields(own)),
                (Some(head), Pattern::Variable(origin)) => {
                    let fresh = self.nodes.len()..self.nodes.len() + self.fields(asked).len();
                    self.nodes.resize(fresh.end, Pattern::Variable(origin));
                    places.extend(fresh.clone());
                    let rebuilt = self.add_node(head, fresh);
                    self.substitutions.push((own, rebuilt, last_substitution));
                    last_substitution = Some(self.substitutions.len() - 1);
                }
            }
        }
        Row { source: row.source, places, parameters: row.parameters.clone(), last_substitution }
    }
}

impl<'a> Row<'a> {
    pub(super) fn new(source: &'a Source<'a>, patterns: &mut Patterns) -> Row<'a> {
        // Read backwards, a node's fields are the last patterns built.
        let (mut built, mut parameters) = (Vec::new(), Vec::new());
        for &term in source.rule.patterns.iter().rev() {
            let id = if let Term::Variable { variable, .. } = term {
                parameters.push((variable, patterns.nodes.len()));
                patterns.add(Pattern::Variable(variable))
            } else if let Some(head) = source.head(term) {
                patterns.add_node(head, built.drain(built.len() - term.arity()..).rev())
            } else {
                continue;
            };
            built.push(id);
        }
        built.reverse();
        Row { source, places: built, parameters: parameters.into(), last_substitution: None }
    }
}

/// A function whose rules are still to be flattened.
struct Pending<'a> {
    name: String,
    depth: usize,
    rows: Vec<Row<'a>>,
}

/// A function, and then its helpers, whose ids count from `first_helper`.
pub(super) fn function<'a>(
    name: &str,
    sources: &'a [Source<'a>],
    first_helper: usize,
    budget: &mut Budget,
) -> Result<Vec<Function>, TooLarge> {
    let mut patterns = Patterns::default();
    let rows = sources.iter().map(|source| Row::new(source, &mut patterns)).collect();
    let mut pending = VecDeque::from([Pending { name: name.to_owned(), depth: 0, rows }]);
    let (mut family, mut helper_count) = (Vec::new(), 0);
    while let Some(Pending { name: parent, depth, rows }) = pending.pop_front() {
        let mut strict = vec![false; rows.first().map_or(0, |row| row.places.len())];
        let mut rows = Rows::new(rows);
        let (mut rules, first_own) = (Vec::new(), helper_count);
        while let Some(row) = rows.take_first() {
            for (is_strict, &place) in strict.iter_mut().zip(&row.places) {
                *is_strict |= patterns.head(place).is_some();
            }
            if !patterns.is_nested(&row) {
                rules.push(body::rule(&row, &patterns, budget)?);
                continue;
            }
            let name = match depth {
                ..DEEPEST_NAME => format!("{parent}.{}", helper_count - first_own),
                _ => format!("{name}.deep.{helper_count}"),
            };
            budget.spend(name.len() / CHEAP_STEPS)?;
            rules.push(forward(&row, &patterns, FunctionId((first_helper + helper_count) as u32)));
            let rows = split_off(&row, &mut rows, &mut patterns, budget)?;
            pending.push_back(Pending { name, depth: depth + 1, rows });
            helper_count += 1;
        }
        family.push(Function { name: parent, strict, rules, is_helper: depth > 0 });
    }
    // A `!` belongs to the function, even when its rule has moved to a helper.
    for source in sources {
        family[0]
            .strict
            .iter_mut()
            .zip(&source.rule.marks)
            .for_each(|(strict, mark)| *strict |= mark);
    }
    Ok(family)
}

/// The rules of the helper that `leader` calls. Those that can match nothing else leave `later`.
fn split_off<'a>(
    leader: &Row<'a>,
    later: &mut Rows<'a>,
    patterns: &mut Patterns,
    budget: &mut Budget,
) -> Result<Vec<Row<'a>>, TooLarge> {
    let mut rows = vec![patterns.descend(leader, leader)];
    let width = rows[0].places.len();
    let candidates = later.candidates(leader, patterns);
    budget.spend(width + candidates.len() * leader.places.len() / CHEAP_STEPS)?;
    for index in candidates {
        let slot = later.slot(index);
        let Some(row) = slot else { continue };
        if patterns.compare(leader, row).all(|(asked, own)| own.is_none_or(|own| own == asked)) {
            budget.spend(width)?;
            rows.push(patterns.descend(leader, row));
            slot.take_if(|row| patterns.compare(leader, row).all(|(_, own)| own.is_some()));
        }
    }
    Ok(rows)
}

/// The rule that matches a row's outer shape, and passes all that is left on to a helper.
fn forward(row: &Row<'_>, patterns: &Patterns, helper: FunctionId) -> term::Rule {
    let mut builder = term::BodyBuilder::new();
    let outer =
        row.places.iter().map(|&place| outer_shape(place, patterns, |_| builder.fresh_variable()));
    let patterns: Vec<_> = outer.collect();
    let passed = patterns.iter().flat_map(term::Pattern::variables);
    let arguments = passed.map(|&variable| builder.variable(variable)).collect();
    let call = builder.call(helper, arguments);
    term::Rule { patterns, body: builder.finish(call) }
}

/// A pattern's outermost node, with a variable for each field.
pub(super) fn outer_shape(
    id: PatternId,
    patterns: &Patterns,
    mut variable: impl FnMut(PatternId) -> term::VariableId,
) -> term::Pattern {
    let fields = patterns.fields(id).iter().map(|&field| variable(field)).collect();
    match patterns.head(id) {
        Some(Head::Number(number)) => term::Pattern::Number(number),
        Some(Head::Name(Target::Constructor(id))) => term::Pattern::Constructor(id, fields),
        Some(Head::Name(Target::Function(id))) => term::Pattern::Call(id, fields),
        Some(Head::Name(Target::Builtin(_))) => unreachable!("in a pattern it is a constructor"),
        None => term::Pattern::Variable(variable(id)),
    }
}
