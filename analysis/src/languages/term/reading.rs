//! One walk over a term of the Interaction Calculus or HVM3, which finds its names and its shapes.

mod matches;

use hvmls_runtime::term::{Builtin, Number, Operator, Priority, Term};
use hvmls_syntax::{Element, Kind, Node, Token, hvm3::characters, term::kind::*};
use rustc_hash::FxHashMap;

pub(crate) use self::matches::{FullArm, FullMatch};
use super::{
    literals::{self, Width},
    scopes::{Scopes, Uses, bound_twice},
    shape::{Binding, Label, Shape},
};
use crate::{
    Language, SymbolKind, TextRange, TextSize,
    facts::{Key, Problem, Reference},
};

/// The constructors that lists and strings stand for.
pub(crate) const CONS: &str = "Cons";
pub(crate) const NIL: &str = "Nil";

/// The walk, and what it has found. In a tree with syntax errors, the shapes make no term.
pub(crate) struct Reading<'t> {
    pub(crate) shapes: Vec<Shape>,
    pub(crate) scopes: Scopes,
    pub(crate) references: Vec<Reference>,
    pub(crate) full_matches: Vec<FullMatch>,
    pub(crate) problems: Vec<Problem>,
    language: Language,
    /// What is left to do, last first.
    tasks: Vec<Task<'t>>,
    /// The constructor of each arm that the walk is in.
    open_arms: Vec<Option<u32>>,
    /// The number of each `&{`, by where it is.
    generated: FxHashMap<TextSize, u32>,
    /// How much more text matches may repeat, in bytes.
    allowance: usize,
}

#[derive(Clone, Copy)]
enum Task<'t> {
    Term(Element<'t>),
    Mention(Token<'t>),
    Open(u32),
    Close(u32),
    Emit(Shape),
    /// Emits a superposition or a duplication with the next generated label.
    Generate(TextSize, Option<[u32; 2]>),
    /// Starts the arm for a constructor, at its pattern.
    StartArm(Node<'t>),
    EndArm,
}

/// The children of a node that are terms.
pub(crate) fn subterms(node: Node<'_>) -> impl Iterator<Item = Element<'_>> {
    node.children().filter(|child| is_term(child.kind()))
}

/// The children of a node that are nodes of a kind.
pub(crate) fn nodes(node: Node<'_>, kind: Kind) -> impl Iterator<Item = Node<'_>> {
    node.children().filter_map(move |child| child.node().filter(|child| child.kind() == kind))
}

pub(crate) fn token(node: Node<'_>, kind: Kind) -> Option<Token<'_>> {
    node.child(kind)?.token()
}

/// The binders of a lambda, a let, a duplication, a definition, a move or a pattern.
pub(crate) fn binders(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let lists = nodes(node, BINDERS).chain(nodes(node, PARAMETERS));
    nodes(node, BINDER).chain(lists.flat_map(|list| nodes(list, BINDER)))
}

impl<'t> Reading<'t> {
    pub(crate) fn new(language: Language, root: Node<'t>) -> Reading<'t> {
        Reading {
            shapes: Vec::new(),
            scopes: Scopes::default(),
            references: Vec::new(),
            full_matches: Vec::new(),
            problems: Vec::new(),
            language,
            tasks: Vec::new(),
            open_arms: Vec::new(),
            generated: FxHashMap::default(),
            allowance: matches::allowance(root),
        }
    }

    /// Reads the terms among the children of a node, within the scope of some binders.
    pub(crate) fn body(&mut self, node: Node<'t>, binders: &[u32]) {
        let mut plan = Vec::new();
        self.scope(&mut plan, binders, binders, subterms(node).map(Task::Term));
        plan.extend(nodes(node, Kind::ERROR).flat_map(subterms).map(Task::Term));
        self.run(plan);
    }

    /// Reads terms within the scopes that are open.
    pub(crate) fn terms(&mut self, terms: impl Iterator<Item = Element<'t>>) {
        self.run(terms.map(Task::Term).collect());
    }

    /// Reads the value of a let or a duplication that has no body, and opens its scope for good.
    /// Gives its binders, and the shapes that have to follow whatever becomes its body.
    pub(crate) fn definition(&mut self, node: Node<'t>) -> (Vec<u32>, Vec<Shape>) {
        let (binders, last) = self.binding(node);
        self.run(
            subterms(node)
                .map(Task::Term)
                .chain(binders.iter().map(|&id| Task::Open(id)))
                .collect(),
        );
        let last = if let Task::Emit(shape) = last { Some(shape) } else { None };
        let closing = binders.iter().map(|&id| Shape::Share(id)).chain(last).collect();
        (binders, closing)
    }

    /// How many labels the term's `&{` take.
    pub(crate) fn generated_labels(&self) -> u32 {
        self.generated.len() as u32
    }

    pub(crate) fn declare(&mut self, binder: Option<Node<'t>>) -> u32 {
        let is_marked =
            binder.is_some_and(|it| it.child(AMPERSAND).or(it.child(LABEL_SIGN)).is_some());
        let uses = if is_marked || self.language == Language::Ic { Uses::Many } else { Uses::Once };
        match binder.and_then(|it| token(it, NAME)) {
            Some(name) => self.scopes.declare(name.text, name.range, uses),
            None => self.scopes.declare("", TextRange::default(), uses),
        }
    }

    fn run(&mut self, mut plan: Vec<Task<'t>>) {
        loop {
            self.tasks.extend(plan.drain(..).rev());
            match self.tasks.pop() {
                None => return,
                Some(Task::Term(Element::Node(node))) => self.node(node, &mut plan),
                Some(Task::Term(Element::Token(token))) => self.leaf(token),
                Some(Task::Mention(name)) => self.mention(name),
                Some(Task::Open(binder)) => self.scopes.open(binder),
                Some(Task::Close(binder)) => self.scopes.close(binder),
                Some(Task::Emit(shape)) => self.shapes.push(shape),
                Some(Task::StartArm(pattern)) => {
                    let constructor = self.named(pattern, binders(pattern).count() as u32);
                    self.open_arms.push(constructor);
                }
                Some(Task::EndArm) => {
                    self.shapes.extend(self.open_arms.pop().flatten().map(Shape::Arm))
                }
                Some(Task::Generate(place, copies)) => {
                    let next = self.generated_labels();
                    let label = Label::Generated(*self.generated.entry(place).or_insert(next));
                    self.shapes.push(labelled(label, copies));
                }
            }
        }
    }

    fn mention(&mut self, name: Token<'t>) {
        self.shapes.push(Shape::Use(self.scopes.mention(name.text, name.range)));
    }

    fn leaf(&mut self, token: Token<'t>) {
        let character = |value| Shape::Plain(Term::Number(Number::Character(value)));
        match token.kind {
            NAME => self.mention(token),
            NUMBER => {
                let value = self.number(token, Width::Number);
                self.shapes.push(Shape::Plain(Term::Number(Number::Integer(value.into()))));
            }
            CHARACTER => {
                self.shapes.extend(characters(token.text).into_iter().flatten().map(character))
            }
            STRING => {
                let values = characters(token.text).unwrap_or_default();
                let ending = self.list_ending(token.range, values.len());
                self.shapes.extend(values.into_iter().map(character).chain(ending));
            }
            _ => self.shapes.push(Shape::Plain(Term::Eraser)),
        }
    }

    fn node(&mut self, node: Node<'t>, plan: &mut Vec<Task<'t>>) {
        let mut terms = subterms(node).map(Task::Term);
        let plain = |term| Task::Emit(Shape::Plain(term));
        match node.kind() {
            MARKED_USE => plan.extend(token(node, NAME).map(Task::Mention)),
            LAMBDA => {
                let binder = self.declare(binders(node).next());
                self.scope(plan, &[binder], &[binder], terms);
                plan.push(Task::Emit(Shape::Lambda(binder)));
            }
            APPLICATION => {
                plan.extend(terms.next());
                plan.extend(terms.flat_map(|argument| [argument, plain(Term::Apply)]));
            }
            OPERATION => {
                let operator = token(node, OPERATOR).and_then(|it| Operator::from_symbol(it.text));
                if matches!(operator, Some(Operator::Divide | Operator::Remainder)) {
                    let divisor = subterms(node).nth(1).and_then(Element::token);
                    let zero = divisor.filter(|it| {
                        hvmls_syntax::hvm3::number(it.text).is_some_and(|(value, _)| value == 0)
                    });
                    self.problems.extend(zero.map(|it| literals::zero_divisor(it.range)));
                }
                plan.extend(terms.chain(operator.map(|it| plain(Term::Operate(it)))));
            }
            LIST => {
                plan.extend(terms);
                plan.extend(self.list_ending(node.range(), plan.len()).map(Task::Emit));
            }
            CALL | CONSTRUCTION => {
                plan.extend(terms);
                let arguments = plan.len() as u32;
                let reference = self.named(node, arguments);
                plan.extend(
                    reference.map(|reference| Task::Emit(Shape::Named { reference, arguments })),
                );
            }
            SUPERPOSITION => match label_variable(node) {
                Some(name) => plan.extend(
                    [Task::Mention(name)]
                        .into_iter()
                        .chain(terms)
                        .chain([plain(Term::Builtin(Builtin::Superpose))]),
                ),
                None => plan.extend(terms.chain([self.label(node, None)])),
            },
            DUPLICATION if let Some(name) = label_variable(node) => {
                let (copies, _) = self.binding(node);
                plan.extend([Task::Mention(name)].into_iter().chain(terms.next()));
                // These are two lambdas, so the inner one's scope ends first.
                let inner_first: Vec<u32> = copies.iter().rev().copied().collect();
                self.scope(plan, &copies, &inner_first, terms);
                plan.extend(inner_first.iter().map(|&copy| Task::Emit(Shape::Lambda(copy))));
                plan.push(plain(Term::Builtin(Builtin::Duplicate)));
            }
            DUPLICATION | LET | STRICT_LET | LOG => {
                let (binders, last) = self.binding(node);
                plan.extend(terms.next());
                plan.extend((node.kind() == LOG).then(|| plain(Term::Builtin(Builtin::Trace))));
                self.scope(plan, &binders, &binders, terms);
                plan.push(last);
            }
            MARK => {
                let is_earlier = token(node, ARROW).is_some_and(|arrow| arrow.text == "↑");
                let priority = if is_earlier { Priority::Earlier } else { Priority::Later };
                plan.extend(terms.chain([plain(Term::Mark(priority))]));
            }
            SUCCESSOR => plan.extend(terms.chain([plain(Term::Successor)])),
            SWITCH => self.switch(node, plan),
            MATCH => self.matching(node, plan),
            _ => {}
        }
    }

    /// Plans some tasks within the scope of binders, and then the dups of those that are shared.
    fn scope(
        &self,
        plan: &mut Vec<Task<'t>>,
        binders: &[u32],
        sharing_order: &[u32],
        inside: impl Iterator<Item = Task<'t>>,
    ) {
        plan.extend(binders.iter().map(|&id| Task::Open(id)).chain(inside));
        self.end_scope(plan, binders, sharing_order);
    }

    fn end_scope(&self, plan: &mut Vec<Task<'t>>, binders: &[u32], sharing_order: &[u32]) {
        plan.extend(binders.iter().rev().map(|&id| Task::Close(id)));
        let is_shared = |id: &&u32| self.scopes.variables.binders[**id as usize].uses == Uses::Many;
        plan.extend(sharing_order.iter().filter(is_shared).map(|&id| Task::Emit(Shape::Share(id))));
    }

    /// Declares what a let or a duplication binds, and gives the task that finishes it.
    fn binding(&mut self, node: Node<'t>) -> (Vec<u32>, Task<'t>) {
        let mut written = binders(node);
        let first = self.declare(written.next());
        let binding = match node.kind() {
            DUPLICATION => {
                let second = self.declare(written.next());
                let [a, b] = [first, second].map(|id| &self.scopes.variables.binders[id as usize]);
                if a.name == b.name && !a.name.is_empty() && !super::scopes::is_global(&a.name) {
                    self.problems.push(bound_twice(&b.name, b.range, a.range));
                }
                return (vec![first, second], self.label(node, Some([first, second])));
            }
            LET if self.language == Language::Ic => Binding::Applied,
            LET => Binding::Lazy,
            _ => Binding::Strict,
        };
        (vec![first], Task::Emit(Shape::Let(first, binding)))
    }

    fn label(&mut self, node: Node<'t>, copies: Option<[u32; 2]>) -> Task<'t> {
        let label = match nodes(node, LABEL).find_map(|label| token(label, NUMBER)) {
            Some(number) => self.number(number, Width::Label),
            None if self.language == Language::Ic => 0,
            None => return Task::Generate(node.range().start(), copies),
        };
        Task::Emit(labelled(Label::Written(label), copies))
    }

    fn number(&mut self, token: Token<'t>, width: Width) -> u32 {
        literals::number(self.language, token, width, &mut self.problems)
    }

    /// The shapes that make a list of so many elements. Its first character stands for the names.
    fn list_ending(
        &mut self,
        list: TextRange,
        length: usize,
    ) -> impl Iterator<Item = Shape> + use<> {
        let opener = TextRange::at(list.start(), TextSize::new(1));
        let mut named = |name, arguments| Shape::Named {
            reference: self.refer(SymbolKind::Constructor, name, opener, arguments),
            arguments,
        };
        let cons = (length > 0).then(|| named(CONS, 2));
        std::iter::once(named(NIL, 0)).chain(std::iter::repeat_n(cons, length).flatten())
    }

    /// The reference that a call, a construction or a pattern starts with.
    fn named(&mut self, node: Node<'t>, arguments: u32) -> Option<u32> {
        let name = node.children().next()?.token().filter(|name| name.text.len() > 1)?;
        let kind = match name.kind {
            REFERENCE => SymbolKind::Function,
            TAG => SymbolKind::Constructor,
            _ => return None,
        };
        Some(self.refer(kind, &name.text[1..], name.range, arguments))
    }

    /// Text is first met in its order, so a place that is no further on has been met before.
    fn refer(&mut self, kind: SymbolKind, name: &str, range: TextRange, arguments: u32) -> u32 {
        let from = self.references.partition_point(|it| it.range.start() < range.start());
        let known = self.references[from..]
            .iter()
            .take(2)
            .position(|it| it.range == range && it.key.name == name);
        known.map_or_else(
            || {
                let key = Key { kind, name: name.into() };
                self.references.push(Reference { key, range, arity: Some(arguments) });
                self.references.len() - 1
            },
            |index| from + index,
        ) as u32
    }
}

fn labelled(label: Label, copies: Option<[u32; 2]>) -> Shape {
    copies.map_or(Shape::Superpose(label), |copies| Shape::Duplicate(label, copies))
}

fn label_variable(node: Node<'_>) -> Option<Token<'_>> {
    nodes(node, LABEL).find_map(|label| token(label, NAME))
}
