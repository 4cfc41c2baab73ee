//! Seeded programs. They are typed, so that they compute something, with a few faults mixed in.

use fastrand::Rng;

use crate::term::{
    BodyBuilder, Book, Builtin, Constructor, ConstructorId, Function, FunctionId, Language, Number,
    Operator, Pattern, Priority, Rule, Term, TermId, VariableId,
};

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Tree,
    /// From numbers to numbers.
    Function,
}

const CONSTRUCTORS: [(&str, &[Type]); 3] =
    [("Nil", &[]), ("Leaf", &[Type::Number]), ("Node", &[Type::Tree, Type::Tree])];

/// Every function first takes a number that its recursive calls count down.
struct Signature {
    parameters: Vec<Type>,
    result: Type,
}

/// A name in scope, and a variable for each of its uses so far.
struct Binding {
    kind: Type,
    uses: Vec<VariableId>,
}

struct Generator {
    rng: Rng,
    language: Language,
    /// In how many of a thousand places there is something odd, such as a superposition.
    oddness: u32,
    has_functions: bool,
    signatures: Vec<Signature>,
    body: BodyBuilder,
    scope: Vec<Binding>,
    /// The binding of what is left of the count, if the function may still call itself.
    countdown: Option<(usize, u32)>,
    labels: u32,
    /// Variables of lambdas, to be used outside them.
    globals: Vec<VariableId>,
}

pub(super) fn book(language: Language, seed: u64) -> Book {
    let mut rng = Rng::with_seed(seed);
    let mut it = Generator {
        oddness: [0, 0, 15, 60][rng.usize(..4)],
        has_functions: rng.bool(),
        rng,
        language,
        signatures: Vec::new(),
        body: BodyBuilder::new(),
        scope: Vec::new(),
        countdown: None,
        labels: 0,
        globals: Vec::new(),
    };
    let is_ic = language == Language::Ic;
    let functions =
        (0..if is_ic { 0 } else { it.rng.usize(1..5) }).map(|_| it.function()).collect();
    let root = if is_ic {
        let kind = it.kind();
        it.term(kind, 7)
    } else {
        let calls = [(); 2].map(|()| it.call(it.signatures.len() - 1, None, 2));
        it.body.construct(ConstructorId(2), calls.into())
    };
    let constructors = CONSTRUCTORS.iter().filter(|_| !is_ic);
    let constructors = constructors
        .map(|(name, fields)| Constructor { name: (*name).into(), arity: fields.len() as u32 });
    Book::new(language, constructors.collect(), functions, it.body.finish(root)).unwrap()
}

impl Generator {
    fn kind(&mut self) -> Type {
        match self.rng.u8(..5) {
            0 if self.has_functions => Type::Function,
            1 | 2 if self.language != Language::Ic => Type::Tree,
            _ if self.language == Language::Ic && self.rng.bool() => Type::Function,
            _ => Type::Number,
        }
    }

    fn label(&mut self) -> u32 {
        self.labels += 1;
        self.labels
            + if self.language == Language::Hvm1 { 0 } else { 100 * self.signatures.len() as u32 }
    }

    fn function(&mut self) -> Function {
        let mut parameters = vec![Type::Number];
        (0..self.rng.usize(..4)).for_each(|_| parameters.push(self.kind()));
        let result = self.kind();
        self.signatures.push(Signature { parameters: parameters.clone(), result });
        let mut strict: Vec<bool> =
            parameters.iter().map(|&it| it != Type::Function && self.rng.bool()).collect();
        let rules = if self.language == Language::Hvm1 {
            let matched = parameters.iter().position(|&it| it == Type::Tree);
            matched.into_iter().chain([0]).for_each(|place| strict[place] = true);
            let mut shapes = vec![(true, None)];
            shapes.extend(
                matched.into_iter().flat_map(|at| [2, 1].map(|id| (false, Some((at, id))))),
            );
            shapes.extend((self.rng.u32(..200) >= self.oddness).then_some((false, None)));
            shapes
                .into_iter()
                .map(|(is_zero, matched)| self.rule(&parameters, result, is_zero, matched))
                .collect()
        } else {
            vec![self.rule(&parameters, result, false, None)]
        };
        Function { name: format!("F{}", self.signatures.len()), strict, rules, is_helper: false }
    }

    fn rule(
        &mut self,
        parameters: &[Type],
        result: Type,
        is_zero: bool,
        matched: Option<(usize, usize)>,
    ) -> Rule {
        let fields_at =
            |place| matched.filter(|it| it.0 == place).map(|it| (it.1, CONSTRUCTORS[it.1].1));
        let mut kinds = Vec::new();
        for (place, &kind) in parameters.iter().enumerate().skip(is_zero.into()) {
            kinds.extend(fields_at(place).map_or(vec![kind], |(_, fields)| fields.to_vec()));
        }
        let (variables, root) = self.within(&kinds, |it| match it.language {
            Language::Hvm1 => {
                it.countdown = (!is_zero).then_some((0, 2));
                it.term(result, 4)
            }
            _ => {
                let (count, base) = (it.mention(0), it.term(result, 2));
                let step = it.lambdas(&[Type::Number], |it| {
                    it.countdown = Some((it.scope.len() - 1, 2));
                    it.term(result, 4)
                });
                it.body.switch(count, vec![base, step])
            }
        });
        let mut variables = variables.into_iter();
        let patterns = (0..parameters.len()).map(|place| match fields_at(place) {
            _ if place == 0 && is_zero => Pattern::Number(Number::Integer(0)),
            Some((id, fields)) => Pattern::Constructor(
                ConstructorId(id as u32),
                variables.by_ref().take(fields.len()).collect(),
            ),
            None => Pattern::Variable(variables.next().unwrap()),
        });
        let patterns = patterns.collect();
        (self.countdown, self.labels) = (None, 0);
        self.globals.clear();
        Rule { patterns, body: std::mem::take(&mut self.body).finish(root) }
    }

    /// A term with new names in scope, wrapped in their dups, and the variables to bind them by.
    fn within(
        &mut self,
        kinds: &[Type],
        inner: impl FnOnce(&mut Self) -> TermId,
    ) -> (Vec<VariableId>, TermId) {
        let depth = self.scope.len();
        self.scope.extend(kinds.iter().map(|&kind| Binding { kind, uses: Vec::new() }));
        let mut term = inner(self);
        let mut variables = Vec::new();
        for Binding { mut uses, .. } in self.scope.split_off(depth) {
            let mut whole = uses.pop().unwrap_or_else(|| self.body.fresh_variable());
            for side in uses {
                let (label, copied) = (self.label(), self.body.fresh_variable());
                let value = self.body.variable(copied);
                term = self.body.duplicate(label, [side, whole], value, term);
                whole = copied;
            }
            variables.push(whole);
        }
        (variables, term)
    }

    fn lambdas(&mut self, kinds: &[Type], inner: impl FnOnce(&mut Self) -> TermId) -> TermId {
        let (variables, body) = self.within(kinds, inner);
        variables.into_iter().rev().fold(body, |body, variable| self.body.lambda(variable, body))
    }

    fn mention(&mut self, binding: usize) -> TermId {
        let variable = self.body.fresh_variable();
        self.scope[binding].uses.push(variable);
        self.body.variable(variable)
    }

    fn integer(&mut self, value: u64) -> TermId {
        self.body.number(Number::Integer(value))
    }

    fn call(&mut self, function: usize, count: Option<TermId>, depth: u32) -> TermId {
        let value = if self.scope.is_empty() { self.rng.u64(3..9) } else { self.rng.u64(..4) };
        let mut arguments = vec![count.unwrap_or_else(|| self.integer(value))];
        for kind in self.signatures[function].parameters.clone().into_iter().skip(1) {
            arguments.push(self.term(kind, depth));
        }
        self.body.call(FunctionId(function as u32), arguments)
    }

    fn term(&mut self, kind: Type, depth: u32) -> TermId {
        if depth > 0
            && self.rng.u32(..1000)
                < self.oddness * if self.language == Language::Ic { 4 } else { 1 }
        {
            return self.oddity(kind, depth - 1);
        }
        let names: Vec<usize> =
            (0..self.scope.len()).filter(|&it| self.scope[it].kind == kind).collect();
        if (depth == 0 || self.rng.u8(..8) == 0)
            && let Some(name) = self.rng.choice(names)
        {
            return self.mention(name);
        }
        let Some(depth) = depth.checked_sub(1) else { return self.introduce(kind, 0) };
        let own = self.signatures.len().saturating_sub(1);
        let callees: Vec<usize> =
            (0..own).filter(|&it| self.signatures[it].result == kind).collect();
        match (self.rng.u8(..12), self.countdown) {
            (0..4, Some((name, calls @ 1..))) if self.signatures[own].result == kind => {
                self.countdown = Some((name, calls - 1));
                let mut count = self.mention(name);
                if self.language == Language::Hvm1 {
                    let one = self.integer(1);
                    count = self.body.operate(Operator::Subtract, count, one);
                }
                self.call(own, Some(count), depth)
            }
            (3 | 4, _) if !callees.is_empty() => {
                let callee = callees[self.rng.usize(..callees.len())];
                self.call(callee, None, depth)
            }
            (5, _) => self.binding(kind, depth),
            (6, _) => self.choice(kind, depth),
            (7, _)
                if kind == Type::Number
                    && (self.has_functions || self.language == Language::Ic) =>
            {
                let (function, argument) =
                    (self.term(Type::Function, depth), self.term(kind, depth));
                self.body.apply(function, argument)
            }
            _ => self.introduce(kind, depth + 1),
        }
    }

    fn introduce(&mut self, kind: Type, depth: u32) -> TermId {
        match (kind, depth.checked_sub(1)) {
            (Type::Function, below) => {
                self.lambdas(&[Type::Number], |it| it.term(Type::Number, below.unwrap_or(0)))
            }
            (Type::Tree, None) => self.body.construct(ConstructorId(0), Vec::new()),
            (Type::Tree, Some(depth)) => {
                let id = self.rng.usize(1..3);
                let fields =
                    CONSTRUCTORS[id].1.iter().map(|&kind| self.term(kind, depth)).collect();
                self.body.construct(ConstructorId(id as u32), fields)
            }
            (Type::Number, None) => {
                let value =
                    if self.rng.u8(..6) == 0 { self.rng.u64(..) } else { self.rng.u64(..5) };
                self.integer(value)
            }
            (Type::Number, Some(depth)) if self.language == Language::Ic => {
                let operand = self.term(kind, depth);
                self.body.node(Term::Successor, [operand])
            }
            (Type::Number, Some(depth)) => {
                let operator = Operator::ALL[self.rng.usize(..24).saturating_sub(8)];
                let (left, mut right) = (self.term(kind, depth), self.term(kind, depth));
                if matches!(operator, Operator::Divide | Operator::Remainder)
                    && self.rng.u8(..8) > 0
                {
                    let one = self.integer(1);
                    right = self.body.operate(Operator::Or, right, one);
                }
                self.body.operate(operator, left, right)
            }
        }
    }

    fn binding(&mut self, kind: Type, depth: u32) -> TermId {
        let bound = self.kind();
        let value = self.term(bound, depth);
        let (variables, body) = self.within(&[bound], |it| it.term(kind, depth));
        match self.rng.u8(..3) {
            0 if self.language == Language::Hvm3 => {
                self.body.node(Term::Let(variables[0]), [value, body])
            }
            1 if self.language == Language::Hvm3 => {
                self.body.node(Term::StrictLet(variables[0]), [value, body])
            }
            _ => {
                let function = self.body.lambda(variables[0], body);
                self.body.apply(function, value)
            }
        }
    }

    fn choice(&mut self, kind: Type, depth: u32) -> TermId {
        let arm = |it: &mut Self, fields: &[Type]| it.lambdas(fields, |it| it.term(kind, depth));
        let (head, tested, arms): (Term, Type, Vec<&[Type]>) =
            match (self.language, self.rng.u8(..4)) {
                (Language::Hvm1, 0) if kind == Type::Tree => {
                    (Term::Builtin(Builtin::Swap), Type::Number, vec![&[], &[]])
                }
                (Language::Hvm1, _) => (Term::Builtin(Builtin::If), Type::Number, vec![&[], &[]]),
                (Language::Hvm3, 0) => (
                    Term::Match(ConstructorId(0), 3),
                    Type::Tree,
                    CONSTRUCTORS.map(|it| it.1).into(),
                ),
                (Language::Hvm3, 1) => (
                    Term::Test(ConstructorId(2)),
                    Type::Tree,
                    vec![CONSTRUCTORS[2].1, &[Type::Tree]],
                ),
                (Language::Hvm3, 2) => {
                    (Term::Switch(3), Type::Number, vec![&[], &[], &[Type::Number]])
                }
                _ => (Term::Switch(2), Type::Number, vec![&[], &[Type::Number]]),
            };
        let mut children = vec![self.term(tested, depth)];
        children.extend(arms.into_iter().map(|fields| arm(self, fields)));
        self.body.node(head, children)
    }

    fn oddity(&mut self, kind: Type, depth: u32) -> TermId {
        let term = self.term(kind, depth);
        match (self.rng.u8(..12), self.language) {
            (0, Language::Ic | Language::Hvm3) => self.body.eraser(),
            (1, Language::Hvm3) => {
                let priority = if self.rng.bool() { Priority::Earlier } else { Priority::Later };
                self.body.node(Term::Mark(priority), [term])
            }
            (2 | 3, Language::Hvm3) if kind == Type::Number => {
                self.body.number(Number::Character(98))
            }
            (0 | 1, Language::Hvm1) if kind == Type::Number => {
                self.body.number(Number::float(self.rng.f64()))
            }
            (4 | 5, Language::Hvm3) => {
                let (logged, ignored) = (self.term(Type::Tree, depth), self.body.fresh_variable());
                let log = self.body.builtin(Builtin::Trace, vec![logged]);
                self.body.node(Term::StrictLet(ignored), [log, term])
            }
            (2..6, Language::Hvm1) => {
                let logged = self.term(Type::Tree, depth);
                self.body.builtin(Builtin::Log, vec![logged, term])
            }
            (6, _) => {
                let other = self.kind();
                self.term(other, depth)
            }
            (7, _) => match self.globals.pop() {
                Some(global) => self.body.variable(global),
                None => {
                    let (global, value) = (self.body.fresh_variable(), self.term(kind, depth));
                    self.globals.push(global);
                    let function = self.body.lambda(global, term);
                    self.body.apply(function, value)
                }
            },
            _ => {
                let (label, other) = (self.rng.u32(..3), self.term(kind, depth));
                self.body.node(Term::Superpose(label), [term, other])
            }
        }
    }
}
