//! Turning a book into a program.

use super::{Chain, Condition, LoadedRule, Program, Symbol, SymbolId, SymbolKind, Traits};
use crate::term::{
    Body, BodyBuilder, Book, Builtin, ConstructorId, Language, Number, Pattern, Priority, Term,
    template::{Item, Source, Template},
    word::{Tag, Word},
};

impl Program {
    pub(in crate::term) fn load(book: &Book) -> Program {
        let mut program = Program {
            language: book.language(),
            symbols: Vec::new(),
            sizes: Vec::new(),
            first_function: book.constructors().len() as u32,
            first_builtin: (book.constructors().len() + book.functions().len()) as u32,
            shapes: Default::default(),
            callers: Default::default(),
            entry: Template::default(),
            list: Chain::default(),
            string: Chain::default(),
            traits: Traits::of(book),
            burst: 0,
        };
        program.declare_names(book);
        program.declare_shapes(book);
        for (function, id) in book.functions().iter().zip(program.first_function..) {
            let rules = function.rules.iter();
            program.symbols[id as usize].rules =
                rules.map(|rule| program.rule(rule.patterns.clone(), rule.body.clone())).collect();
        }
        if program.language == Language::Hvm1 {
            program.define_conditionals();
            program.find_callers();
        }
        program.entry = program.template(&[], book.entry());

        let rules = program.symbols.iter().flat_map(|symbol| &symbol.rules);
        let bodies = rules.map(|rule| rule.template.size()).chain([program.entry.size()]);
        let switches = program.traits.widest_switch + 1;
        // Splitting a node makes a second one, and a dup of up to two words for each child.
        let splits = program.sizes.iter().chain([&switches]).map(|size| 3 * size + 8);
        program.burst = bodies.chain(splits).max().unwrap_or(0) as usize;
        program
    }

    fn declare(&mut self, name: &str, kind: SymbolKind, size: usize) -> SymbolId {
        self.symbols.push(Symbol {
            name: name.into(),
            kind,
            strict: Box::new([]),
            rules: Box::new([]),
        });
        self.sizes.push(size as u32);
        self.symbols.len() as u32 - 1
    }

    fn declare_names(&mut self, book: &Book) {
        for constructor in book.constructors() {
            self.declare(&constructor.name, SymbolKind::Constructor, constructor.arity as usize);
        }
        for function in book.functions() {
            let kind = SymbolKind::Function { is_helper: function.is_helper };
            let id = self.declare(&function.name, kind, function.strict.len());
            let places = (0..).zip(&function.strict).filter(|(_, is_strict)| **is_strict);
            self.symbols[id as usize].strict = places.map(|(place, _)| place).collect();
        }
        for builtin in Builtin::ALL {
            self.declare(builtin.name(), SymbolKind::Builtin(builtin), builtin.arity());
        }
        if self.language == Language::Hvm1 {
            self.list = Chain { cons: self.find("List.cons", 2), nil: self.find("List.nil", 0) };
            let cons = Some(self.constructor("String.cons", 2));
            self.string = Chain { cons, nil: Some(self.constructor("String.nil", 0)) };
        } else {
            self.list = Chain { cons: self.find("Cons", 2), nil: self.find("Nil", 0) };
        }
    }

    fn declare_shapes(&mut self, book: &Book) {
        for body in book.bodies() {
            for &term in body.terms() {
                if let Term::Match(ConstructorId(first), arms) = term
                    && !self.shapes.contains_key(&(first, arms))
                {
                    let id = self.declare("", SymbolKind::Match { first }, term.arity());
                    self.shapes.insert((first, arms), id);
                }
            }
        }
    }

    fn find_callers(&mut self) {
        for caller in self.definitions() {
            for (index, rule) in self.symbols[caller as usize].rules.iter().enumerate() {
                if let Some(&root @ Term::Call(..)) = rule.body.terms().last()
                    && let callee = self.head(root)
                    && self.symbol(callee).kind == (SymbolKind::Function { is_helper: true })
                {
                    self.callers.insert(callee.detail(), (caller, index));
                }
            }
        }
    }

    fn find(&self, name: &str, arity: u32) -> Option<SymbolId> {
        let fits = |(symbol, &size): (&Symbol, &u32)| {
            symbol.kind == SymbolKind::Constructor && *symbol.name == *name && size == arity
        };
        self.symbols.iter().zip(&self.sizes).position(fits).map(|id| id as SymbolId)
    }

    fn constructor(&mut self, name: &str, arity: u32) -> SymbolId {
        let found = self.find(name, arity);
        found.unwrap_or_else(|| self.declare(name, SymbolKind::Constructor, arity as usize))
    }

    /// `U60.if` and `U60.swap` are functions like any other, but for a pattern for any integer.
    fn define_conditionals(&mut self) {
        let both = ConstructorId(self.constructor("Both", 2));
        for builtin in [Builtin::If, Builtin::Swap] {
            let rules = [true, false].map(|is_zero| {
                let mut body = BodyBuilder::new();
                let [condition, a, b] = [(); 3].map(|()| body.fresh_variable());
                let [first, second] = [a, b].map(|variable| body.variable(variable));
                let root = match (builtin, is_zero) {
                    (Builtin::If, true) => second,
                    (Builtin::If, false) => first,
                    (_, true) => body.construct(both, vec![first, second]),
                    (_, false) => body.construct(both, vec![second, first]),
                };
                let mut patterns = [condition, a, b].map(Pattern::Variable).to_vec();
                if is_zero {
                    patterns[0] = Pattern::Number(Number::Integer(0));
                }
                let mut rule = self.rule(patterns, body.finish(root));
                if !is_zero {
                    let mask = Condition::INTEGER;
                    rule.conditions = Box::new([Condition { argument: 0, mask, value: 0 }]);
                }
                rule
            });
            let symbol = &mut self.symbols[(self.first_builtin + builtin as u32) as usize];
            (symbol.strict, symbol.rules) = (Box::new([0]), Box::new(rules));
        }
    }

    fn rule(&self, patterns: Vec<Pattern>, body: Body) -> LoadedRule {
        let conditions = (0..).zip(patterns.iter()).filter_map(|(argument, pattern)| {
            let (mask, word) = match *pattern {
                Pattern::Variable(_) => return None,
                Pattern::Number(number) => (u64::MAX, self.head(Term::Number(number))),
                Pattern::Constructor(id, _) => (Condition::HEAD, self.head(Term::Construct(id, 0))),
                Pattern::Call(id, _) => (Condition::HEAD, self.head(Term::Call(id, 0))),
            };
            Some(Condition { argument, mask, value: word.0 })
        });
        let conditions = conditions.collect();
        LoadedRule { conditions, template: self.template(&patterns, &body), patterns, body }
    }

    /// The word of a term, without an address. That of a dup is its first variable's.
    pub(in crate::term) fn head(&self, term: Term) -> Word {
        let is_hvm1 = self.language == Language::Hvm1;
        let (tag, detail) = match term {
            Term::Number(number) => return Word::from_number(number, self.language),
            Term::Variable(_) | Term::Orphan => (Tag::Variable, 0),
            Term::Eraser => (Tag::Eraser, 0),
            Term::Lambda(_) => (Tag::Lambda, 0),
            Term::Apply => (Tag::Apply, 0),
            // A written label is the same on every call, so it seldom needs to be wide.
            Term::Superpose(label) if label >> 16 != 0 => (Tag::Superposition, Word::WIDE),
            Term::Superpose(label) => (Tag::Superposition, label),
            Term::Duplicate(label, _) => (Tag::Left, if is_hvm1 { Word::WIDE } else { label }),
            Term::Let(_) => (Tag::Let, 0),
            Term::StrictLet(_) => (Tag::Let, 1),
            Term::Construct(id, _) => (Tag::Constructor, id.0),
            Term::Call(id, _) => (Tag::Call, self.first_function + id.0),
            Term::Builtin(builtin @ (Builtin::If | Builtin::Swap)) => {
                (Tag::Call, self.first_builtin + builtin as u32)
            }
            Term::Builtin(builtin) => (Tag::Builtin, self.first_builtin + builtin as u32),
            Term::Operate(operator) if is_hvm1 => (Tag::OperateBoth, operator as u32),
            Term::Operate(operator) => (Tag::OperateLeft, operator as u32),
            Term::Successor => (Tag::Successor, 0),
            Term::Switch(arms) => (Tag::Switch, arms),
            Term::Match(first, arms) => (Tag::Match, self.shapes[&(first.0, arms)]),
            Term::Test(id) => (Tag::Test, id.0),
            Term::Mark(priority) => (Tag::Mark, (priority == Priority::Later).into()),
        };
        Word::new(tag, detail, 0)
    }

    fn template(&self, patterns: &[Pattern], body: &Body) -> Template {
        let mut template = Template::default();
        if self.language == Language::Hvm1 {
            template.labels = body.labels;
        }

        let mut variables = vec![Item::Atom(Word::ERASER); body.variables as usize];
        for (argument, pattern) in (0..).zip(patterns) {
            let is_whole = matches!(pattern, Pattern::Variable(_));
            for (field, variable) in (0..).zip(pattern.variables()) {
                let field = (!is_whole).then_some(field);
                variables[variable.index()] = Item::Input(Source { argument, field });
            }
        }
        // A variable may come before its binder, so the binders get their cells first.
        let mut cells = Vec::new();
        for &term in body.terms().iter().filter(|term| !term.binders().is_empty()) {
            let is_dup = matches!(term, Term::Duplicate(..));
            let head = if is_dup { self.head(term) } else { Word::new(Tag::Variable, 0, 0) };
            let first = head.at(template.allocate(1 + u32::from(head.is_wide())));
            for (variable, word) in term.binders().iter().zip([first, first.retagged(Tag::Right)]) {
                variables[variable.index()] = Item::Node(word);
            }
            cells.push(first.address());
        }

        let mut cells = cells.into_iter();
        let mut cell = || cells.next().expect("each binder has a cell");
        let mut items = Vec::new();
        for &term in body.terms() {
            let head = self.head(term);
            let first_child = items.len() - term.arity();
            let children = &mut items[first_child..];
            let item = match term {
                Term::Variable(variable) => variables[variable.index()],
                Term::Orphan => Item::Node(head.at(template.allocate(1))),
                Term::Duplicate(label, _) => {
                    let cell = cell();
                    template.set(cell, children[0]);
                    if head.is_wide() {
                        template.set(cell + 1, Item::FreshLabel(label));
                    }
                    children[1]
                }
                Term::Lambda(_) => lambda(&mut template, cell(), children[0]),
                Term::Let(_) | Term::StrictLet(_) => {
                    children[1] = lambda(&mut template, cell(), children[1]);
                    node(&mut template, head, children)
                }
                Term::Superpose(label) if head.is_wide() => {
                    let label = Item::Atom(Word::from_u60(label.into()));
                    node(&mut template, head, &[children[0], children[1], label])
                }
                _ => node(&mut template, head, children),
            };
            items.truncate(first_child);
            items.push(item);
        }
        let root = template.allocate(1);
        template.set(root, items[0]);
        template
    }
}

fn lambda(template: &mut Template, cell: u32, body: Item) -> Item {
    template.set(cell, body);
    Item::Node(Word::new(Tag::Lambda, 0, cell))
}

fn node(template: &mut Template, head: Word, children: &[Item]) -> Item {
    if children.is_empty() {
        return Item::Atom(head);
    }
    let start = template.allocate(children.len() as u32);
    for (address, &child) in (start..).zip(children) {
        template.set(address, child);
    }
    Item::Node(head.at(start))
}
