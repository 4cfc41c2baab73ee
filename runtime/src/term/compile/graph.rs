//! Terms as the compiler sees them: nodes that need not exist at run time, around values that do.

use cranelift_codegen::ir::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{
    Term,
    program::{LoadedRule, Program},
    word::{Tag, Word},
};

/// An index into a [`Graph`].
pub(super) type Id = usize;

/// What a frame can go on with in compiled code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::term) enum Demand {
    Number,
    Constructor,
    Lambda,
    /// A number or a constructor.
    Data,
    /// Any head form that is not stuck.
    Value,
}

impl Demand {
    #[inline(always)]
    pub(in crate::term) fn is_met_by(self, word: Word) -> bool {
        match self {
            Demand::Number => word.is_number(),
            Demand::Constructor => word.is(Tag::Constructor),
            Demand::Lambda => word.is(Tag::Lambda),
            Demand::Data => word.is_data(),
            Demand::Value => word.is_value(),
        }
    }
}

/// What is known of a value at compile time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Known {
    Nothing,
    /// It was a dup's variable, and may well still be one.
    Shared,
    /// It has met this demand.
    Head(Demand),
    /// It is a number, and neither a float nor a character.
    Integer,
}

impl Known {
    pub(super) fn is_head(self) -> bool {
        matches!(self, Known::Head(_) | Known::Integer)
    }

    pub(super) fn meets(self, demand: Demand) -> bool {
        let met = match self {
            Known::Nothing | Known::Shared => return false,
            Known::Head(met) => met,
            Known::Integer => Demand::Number,
        };
        met == demand
            || demand == Demand::Value
            || demand == Demand::Data && matches!(met, Demand::Number | Demand::Constructor)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// A term in a register. In the graph of a thunk, the value's number is a word of the thunk.
    Dynamic(Value, Known),
    /// Any node but a binder, with its word less the address.
    Tree(Word, Vec<Id>),
    /// A superposition whose label is too wide for its word.
    WideSuperposition(u32, [Id; 2]),
    Lambda {
        variable: Id,
        body: Id,
    },
    Variable,
    /// A dup's variable: the dup, and whether this is its second.
    Side(Id, bool),
    Dup {
        head: Word,
        value: Id,
        sides: [Id; 2],
    },
    /// A variable that has got this term.
    Link(Id),
}

/// The nodes of one path through a piece. Every variable is within its binder.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
}

/// How many variables of each dup are still in use.
pub(super) type Uses = FxHashMap<Id, u8>;

impl Graph {
    pub(super) fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub(super) fn atom(&mut self, word: Word) -> Id {
        self.add(Node::Tree(word, Vec::new()))
    }

    pub(super) fn resolve(&self, mut id: Id) -> Id {
        while let Node::Link(target) = self.nodes[id] {
            id = target;
        }
        id
    }

    pub(super) fn node(&self, id: Id) -> &Node {
        &self.nodes[self.resolve(id)]
    }

    /// The word of a node that is known at compile time, less its address.
    pub(super) fn head(&self, id: Id) -> Option<Word> {
        match *self.node(id) {
            Node::Tree(head, _) => Some(head),
            Node::Lambda { .. } => Some(Word::new(Tag::Lambda, 0, 0)),
            Node::WideSuperposition(..) => Some(Word::new(Tag::Superposition, Word::WIDE, 0)),
            _ => None,
        }
    }

    pub(super) fn children(&self, id: Id) -> &[Id] {
        match self.node(id) {
            Node::Tree(_, children) => children,
            Node::WideSuperposition(_, sides) => sides,
            Node::Lambda { body, .. } => std::slice::from_ref(body),
            _ => &[],
        }
    }

    /// Whether a term is certain to be a head form that meets a demand.
    pub(super) fn meets(&self, id: Id, demand: Demand) -> bool {
        match *self.node(id) {
            Node::Dynamic(_, known) => known.meets(demand),
            _ => self.head(id).is_some_and(|head| demand.is_met_by(head)),
        }
    }

    /// Replaces a value wherever it occurs.
    pub(super) fn replace(&mut self, old: Value, new: Value) {
        for node in &mut self.nodes {
            if let Node::Dynamic(value, _) = node
                && *value == old
            {
                *value = new;
            }
        }
    }

    /// Adds the body of a rule, whose patterns' variables have these terms in order.
    pub(super) fn add_body(&mut self, program: &Program, rule: &LoadedRule, bound: &[Id]) -> Id {
        let names = rule.patterns.iter().flat_map(|pattern| pattern.variables());
        let mut variables: FxHashMap<_, Id> = names.copied().zip(bound.iter().copied()).collect();
        for &variable in rule.body.terms().iter().flat_map(Term::binders) {
            variables.insert(variable, self.add(Node::Variable));
        }
        let mut trees: Vec<Id> = Vec::new();
        for &term in rule.body.terms() {
            let (head, mut children) =
                (program.head(term), trees.split_off(trees.len() - term.arity()));
            trees.push(match term {
                Term::Variable(variable) => variables[&variable],
                Term::Lambda(variable) => {
                    self.add(Node::Lambda { variable: variables[&variable], body: children[0] })
                }
                Term::Let(variable) | Term::StrictLet(variable) => {
                    let variable = variables[&variable];
                    children[1] = self.add(Node::Lambda { variable, body: children[1] });
                    self.add(Node::Tree(head, children))
                }
                Term::Duplicate(_, names) => {
                    let sides = names.map(|name| variables[&name]);
                    let dup = self.add(Node::Dup { head, value: children[0], sides });
                    self.nodes[sides[0]] = Node::Side(dup, false);
                    self.nodes[sides[1]] = Node::Side(dup, true);
                    children[1]
                }
                Term::Superpose(label) if head.is_wide() => {
                    self.add(Node::WideSuperposition(label, [children[0], children[1]]))
                }
                _ => self.add(Node::Tree(head, children)),
            });
        }
        trees[0]
    }

    /// Goes through everything below `roots`, and into the value of a dup whenever `enters` says so
    /// of the number of its variables met. Gives those numbers.
    fn walk(
        &self,
        roots: &[Id],
        enters: impl Fn(Id, u8) -> bool,
        mut visit: impl FnMut(&Node),
    ) -> Uses {
        let (mut met, mut pending) = (Uses::default(), roots.to_vec());
        while let Some(id) = pending.pop() {
            visit(self.node(id));
            pending.extend(self.children(id));
            if let Node::Side(dup, _) = *self.node(id)
                && let Node::Dup { value, .. } = self.nodes[dup]
            {
                let count = met.entry(dup).or_default();
                *count += 1;
                pending.extend(enters(dup, *count).then_some(value));
            }
        }
        met
    }

    pub(super) fn uses(&self, roots: &[Id]) -> Uses {
        self.walk(roots, |_, count| count == 1, |_| {})
    }

    /// The number of nodes below `roots`.
    pub(super) fn size(&self, roots: &[Id]) -> usize {
        let mut size = 0;
        self.walk(roots, |_, count| count == 1, |_| size += 1);
        size
    }

    /// Cuts out a term, with the dups that nothing else uses. Gives a graph whose last node is that
    /// term, and the terms outside for which its values stand.
    pub(super) fn cut_out(&self, root: Id, uses: &Uses) -> (Graph, Vec<Id>) {
        let mut owned = FxHashSet::default();
        let met = self.walk(
            &[root],
            |dup, count| count == uses[&dup],
            |node| {
                if let Node::Lambda { variable, .. } = *node {
                    owned.insert(variable);
                }
            },
        );
        owned.extend(met.iter().filter(|(dup, count)| uses[dup] == **count).map(|(dup, _)| dup));
        let mut cut = Cut {
            from: self,
            owned,
            copies: FxHashMap::default(),
            graph: Graph::default(),
            inputs: Vec::new(),
        };
        cut.copy(root);
        (cut.graph, cut.inputs)
    }
}

struct Cut<'g> {
    from: &'g Graph,
    /// The dups, and the variables of the lambdas, that go with the term.
    owned: FxHashSet<Id>,
    copies: FxHashMap<Id, Id>,
    graph: Graph,
    inputs: Vec<Id>,
}

impl Cut<'_> {
    fn copy(&mut self, id: Id) -> Id {
        let id = self.from.resolve(id);
        let node = match self.from.nodes[id] {
            Node::Tree(head, ref children) => {
                Node::Tree(head, children.iter().map(|&child| self.copy(child)).collect())
            }
            Node::WideSuperposition(label, sides) => {
                Node::WideSuperposition(label, sides.map(|side| self.copy(side)))
            }
            Node::Lambda { variable, body } => {
                let copy = self.graph.add(Node::Variable);
                self.copies.insert(variable, copy);
                Node::Lambda { variable: copy, body: self.copy(body) }
            }
            Node::Variable if self.owned.contains(&id) => return self.copies[&id],
            Node::Side(dup, _) if self.owned.contains(&dup) => {
                if !self.copies.contains_key(&id) {
                    self.copy_dup(dup);
                }
                return self.copies[&id];
            }
            Node::Dynamic(_, known) => self.input(id, known),
            Node::Side(..) => self.input(id, Known::Shared),
            _ => self.input(id, Known::Nothing),
        };
        self.graph.add(node)
    }

    fn copy_dup(&mut self, dup: Id) {
        let Node::Dup { head, value, sides } = self.from.nodes[dup] else { return };
        let (value, dup) = (self.copy(value), self.graph.nodes.len());
        self.graph.add(Node::Dup { head, value, sides: [dup + 1, dup + 2] });
        for (side, is_second) in sides.into_iter().zip([false, true]) {
            self.copies.insert(side, self.graph.add(Node::Side(dup, is_second)));
        }
    }

    /// A number that occurs twice takes one word.
    fn input(&mut self, id: Id, known: Known) -> Node {
        let nodes = &self.from.nodes;
        let is_same =
            |&other: &Id| matches!(nodes[id], Node::Dynamic(..)) && nodes[other] == nodes[id];
        let index = self.inputs.iter().position(is_same).unwrap_or_else(|| {
            self.inputs.push(id);
            self.inputs.len() - 1
        });
        Node::Dynamic(Value::from_u32(index as u32), known)
    }
}
