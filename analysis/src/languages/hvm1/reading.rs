//! One pass over a tree, which resolves its variables and takes its sugar away.

use hvmls_runtime::term::{Number, Operator};
use hvmls_syntax::{
    Element, Event, Kind, Node, Token, Tree,
    hvm1::{
        ast::{self, quoted, terms},
        kind::*,
    },
};

use super::{
    builtins, number,
    rule::{Rule, Term},
    scopes::Scopes,
};
use crate::{
    TextRange,
    facts::{Key, Problem, Reference},
    languages::term::literals::zero_divisor,
};

/// What a tree says. Of one with syntax errors only the names mean anything.
#[derive(Default)]
pub(super) struct Reading<'a> {
    pub(super) rule: Rule,
    pub(super) scopes: Scopes,
    pub(super) references: Vec<Reference>,
    pub(super) problems: Vec<Problem>,
    open: Vec<Open<'a>>,
    is_sound: bool,
    is_in_head: bool,
    /// The name that the rule defines, which is no reference.
    defined: Option<TextRange>,
}

/// A node around the token in hand.
struct Open<'a> {
    node: Node<'a>,
    /// How many of its terms have been read.
    terms: usize,
    binders: [Option<u32>; 2],
    /// What starts each element of a list.
    cons: Option<Term>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(tree: &'a Tree) -> Reading<'a> {
        let call = ast::Rule::of(tree.root()).and_then(ast::Rule::call);
        let defined = call.map(|call| call.name.range);
        let mut reading =
            Reading { is_sound: tree.errors().is_empty(), defined, ..Reading::default() };
        for event in tree.root().walk() {
            match event {
                Event::Enter(node) => reading.enter(node),
                Event::Token(token) if is_leaf(token.kind) => reading.leaf(token),
                Event::Token(_) => {}
                Event::Leave(_) => reading.leave(),
            }
        }
        let parameters = call.into_iter().flat_map(ast::Call::arguments);
        reading.rule.marks = parameters.map(|parameter| parameter.kind() == STRICT).collect();
        let problems = reading.scopes.resolve();
        // A missing bracket or `=` moves scopes, so unbound variables may merely follow from it.
        reading.problems.extend(problems.into_iter().filter(|_| reading.is_sound));
        reading.number_uses();
        reading.rule.patterns.shrink_to_fit();
        reading.rule.body.shrink_to_fit();
        reading
    }

    fn number_uses(&mut self) {
        let variables = self.scopes.variables();
        let mut counts = vec![0; variables.binders.len()];
        let terms = self.rule.body.iter_mut().filter(|term| matches!(term, Term::Variable { .. }));
        for (term, used) in terms.zip(&variables.uses) {
            if let Some(variable) = used.binder {
                *term = Term::Variable { variable, ordinal: counts[variable as usize] };
                counts[variable as usize] += 1;
            }
        }
        self.rule.uses = counts;
    }

    fn enter(&mut self, node: Node<'a>) {
        if is_term(node.kind()) {
            self.start_term();
        }
        let mut open = Open { node, terms: 0, binders: [None; 2], cons: None };
        let first_token = || node.children().next().map_or(node.range(), Element::range);
        match node.kind() {
            HEAD => self.is_in_head = true,
            APPLICATION => match terms(node).count() {
                0 => self.emit(Term::Number(Number::Integer(0))),
                1 => {}
                count => self.emit(Term::Apply(count as u32 - 1)),
            },
            OPERATION => self.operation(node),
            SUPERPOSITION => self.emit(Term::Superpose),
            LIST if terms(node).next().is_some() => {
                open.cons = Some(self.refer(builtins::LIST[0], first_token(), 2));
            }
            IF => {
                let call = self.refer(builtins::IF, first_token(), 3);
                self.emit(call);
            }
            LAMBDA | LET | DUP | ASK => {
                let mut written = node.elements().filter(|child| child.kind() == BINDER);
                let first = self.bind(written.next());
                open.binders[0] = Some(first);
                let term = match node.kind() {
                    LAMBDA => Term::Lambda(first),
                    LET => Term::Let(first),
                    DUP => {
                        Term::Duplicate([first, *open.binders[1].insert(self.bind(written.next()))])
                    }
                    _ => Term::Apply(1),
                };
                self.emit(term);
                if let (LAMBDA, Some(binder)) = (node.kind(), node.child(BINDER)) {
                    self.scopes.open(first, binder.range().end());
                }
            }
            _ => {}
        }
        self.open.push(open);
    }

    fn leave(&mut self) {
        let Some(Open { node, binders, cons, .. }) = self.open.pop() else { return };
        for variable in binders.into_iter().flatten().rev() {
            self.scopes.close(variable, node.range().end());
        }
        match node.kind() {
            HEAD => self.is_in_head = false,
            LIST => {
                let range = if cons.is_some() {
                    node.child(R_BRACKET).map(Element::range)
                } else {
                    Some(node.range())
                };
                if let Some(range) = range {
                    let nil = self.refer(builtins::LIST[1], range, 0);
                    self.emit(nil);
                }
            }
            _ => {}
        }
        if is_term(node.kind()) {
            self.end_term(node.range());
        }
    }

    fn leaf(&mut self, token: Token<'a>) {
        let Some(&Open { node: parent, terms: position, .. }) = self.open.last() else { return };
        if matches!(parent.kind(), BINDER | Kind::ERROR) {
            return;
        }
        self.start_term();
        match token.kind {
            NAME if self.defined == Some(token.range) => {}
            NAME => {
                let is_called = parent.kind() == CALL && position == 0;
                let arity = if is_called { terms(parent).count() - 1 } else { 0 };
                let name = self.refer(token.text, token.range, arity as u32);
                self.emit(name);
            }
            VARIABLE if self.is_in_head => {
                let variable = self.scopes.declare(token.text, token.range);
                self.scopes.open(variable, token.range.end());
                self.emit(Term::Variable { variable, ordinal: 0 });
            }
            VARIABLE => {
                self.scopes.mention(token.text, token.range);
                // Its binder may come later, so `number_uses` fills this in.
                self.emit(Term::Variable { variable: 0, ordinal: 0 });
            }
            STRING => self.string(token),
            _ => {
                let value = number::value(token, &mut self.problems);
                self.emit(Term::Number(value.unwrap_or(Number::Integer(0))));
            }
        }
        self.end_term(token.range);
    }

    fn start_term(&mut self) {
        if let Some(cons) = self.open.last().and_then(|parent| parent.cons) {
            self.emit(cons);
        }
    }

    /// After its value, the variables of a `let`, `dup` or `ask` come into scope.
    fn end_term(&mut self, term: TextRange) {
        let Some(parent) = self.open.last_mut() else { return };
        parent.terms += 1;
        let (kind, binders) = (parent.node.kind(), parent.binders);
        if parent.terms == 1 && matches!(kind, LET | DUP | ASK) {
            for variable in binders.into_iter().flatten() {
                self.scopes.open(variable, term.end());
                if kind == ASK {
                    self.emit(Term::Lambda(variable));
                }
            }
        }
    }

    fn bind(&mut self, binder: Option<Element<'a>>) -> u32 {
        match binder.and_then(|binder| binder.node()?.child(VARIABLE)?.token()) {
            Some(name) => self.scopes.declare(name.text, name.range),
            None => self.scopes.declare("", TextRange::default()),
        }
    }

    fn operation(&mut self, node: Node<'a>) {
        let sign = node.child(OPERATOR).and_then(Element::token);
        let Some(operator) = sign.and_then(|sign| Operator::from_symbol(sign.text)) else { return };
        self.emit(Term::Operate(operator));
        if matches!(operator, Operator::Divide | Operator::Remainder)
            && let Some(Element::Token(divisor)) = terms(node).nth(1)
            && number::value(divisor, &mut Vec::new()) == Some(Number::Integer(0))
        {
            self.problems.push(zero_divisor(divisor.range));
        }
    }

    fn string(&mut self, token: Token<'a>) {
        // A line break is the same character however the file was saved.
        let text = quoted(token).unwrap_or_default().replace("\r\n", "\n").replace('\r', "\n");
        if !text.is_empty() {
            let cons = self.refer(builtins::STRING[0], token.range, 2);
            for character in text.chars() {
                self.emit(cons);
                self.emit(Term::Number(Number::Integer(character.into())));
            }
        }
        let nil = self.refer(builtins::STRING[1], token.range, 0);
        self.emit(nil);
    }

    fn refer(&mut self, name: &str, range: TextRange, arity: u32) -> Term {
        let reference = self.references.len() as u32;
        self.references.push(Reference {
            key: Key::function(name),
            range,
            arity: self.is_sound.then_some(arity),
        });
        Term::Name { reference, arity }
    }

    fn emit(&mut self, term: Term) {
        if self.is_in_head { &mut self.rule.patterns } else { &mut self.rule.body }.push(term);
    }
}
