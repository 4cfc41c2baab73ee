//! The nodes that some terms of a graph take in the heap.

use cranelift_codegen::ir::Value;
use rustc_hash::FxHashMap;

use super::graph::{Demand, Graph, Id, Node, Uses};
use crate::term::{
    template::{Item, Source, Template},
    word::{Tag, Word},
};

/// The most words of a thunk.
const LARGEST_THUNK: usize = 64;

/// One word of a [`Layout`].
#[derive(Debug, Clone, Copy)]
pub(super) enum Slot {
    Atom(Word),
    /// A word whose address is an index into [`Layout::nodes`].
    Node(Word),
    Dynamic(Value),
    FreshLabel(u32),
}

#[derive(Default)]
pub(super) struct LaidNode {
    pub(super) slots: Vec<Slot>,
    /// Whether it is the cell of a lambda or a dup.
    pub(super) is_cell: bool,
}

#[derive(Default)]
pub(super) struct Layout {
    pub(super) nodes: Vec<LaidNode>,
    pub(super) roots: Vec<Slot>,
    /// The word for each variable of a lambda or dup that has been laid out.
    pub(super) variables: FxHashMap<Id, Word>,
    pub(super) labels: u32,
}

/// Lets a layout put terms off.
pub(super) struct Thunks<'a> {
    pub(super) uses: Uses,
    /// The piece for a term that has been cut out, if it can have one.
    pub(super) piece: &'a mut dyn FnMut(Graph) -> Option<u32>,
    /// Whether the roots themselves have to be built as they are.
    pub(super) keeps_roots: bool,
}

impl Layout {
    pub(super) fn of(graph: &Graph, roots: &[Id], thunks: Option<Thunks<'_>>) -> Layout {
        let keeps_roots = thunks.as_ref().is_none_or(|thunks| thunks.keeps_roots);
        let mut builder = Builder { graph, thunks, layout: Layout::default() };
        let lay = if keeps_roots { Builder::build } else { Builder::build_or_put_off };
        let roots = roots.iter().map(|&root| lay(&mut builder, root)).collect();
        Layout { roots, ..builder.layout }
    }

    /// The values that it holds, each once.
    pub(super) fn values(&self) -> Vec<Value> {
        let mut values = Vec::new();
        for slot in self.nodes.iter().flat_map(|node| &node.slots).chain(&self.roots) {
            if let Slot::Dynamic(value) = slot
                && !values.contains(value)
            {
                values.push(*value);
            }
        }
        values
    }

    /// The same as a template, whose arguments `argument` tells from the values.
    pub(super) fn template(&self, argument: impl Fn(Value) -> u32) -> Template {
        let mut template = Template::default();
        template.labels = self.labels;
        let rows = || self.nodes.iter().map(|node| &node.slots).chain([&self.roots]);
        let starts: Vec<u32> = rows().map(|slots| template.allocate(slots.len() as u32)).collect();
        for (address, &slot) in (0..).zip(rows().flatten()) {
            let item = match slot {
                Slot::Atom(word) => Item::Atom(word),
                Slot::Node(word) => Item::Node(word.at(starts[word.address() as usize])),
                Slot::Dynamic(it) => Item::Input(Source { argument: argument(it), field: None }),
                Slot::FreshLabel(number) => Item::FreshLabel(number),
            };
            template.set(address, item);
        }
        template
    }
}

struct Builder<'g, 'a> {
    graph: &'g Graph,
    thunks: Option<Thunks<'a>>,
    layout: Layout,
}

impl Builder<'_, '_> {
    fn build_or_put_off(&mut self, id: Id) -> Slot {
        let is_work = |head: Word| !head.is_value() && !head.is(Tag::Builtin);
        if let Some(thunks) = &mut self.thunks
            && self.graph.head(id).is_some_and(is_work)
            && let (term, inputs) = self.graph.cut_out(id, &thunks.uses)
            && inputs.len() <= LARGEST_THUNK
            && !is_plain_call(&term)
            && let Some(piece) = (thunks.piece)(term)
        {
            let detail = piece << Word::THUNK_SIZE_BITS | inputs.len() as u32;
            return self.node(Word::new(Tag::Thunk, detail, 0), &inputs, None);
        }
        self.build(id)
    }

    fn build(&mut self, id: Id) -> Slot {
        let id = self.graph.resolve(id);
        match self.graph.nodes[id] {
            Node::Dynamic(value, _) => Slot::Dynamic(value),
            Node::Tree(head, ref children) => self.node(head, children, None),
            Node::WideSuperposition(label, sides) => {
                let label = Slot::Atom(Word::from_u60(label.into()));
                self.node(Word::new(Tag::Superposition, Word::WIDE, 0), &sides, Some(label))
            }
            Node::Lambda { variable, body } => {
                let cell = self.layout.nodes.len() as u32;
                self.layout.variables.insert(variable, Word::new(Tag::Variable, 0, cell));
                self.node(Word::new(Tag::Lambda, 0, 0), &[body], None)
            }
            Node::Side(dup, _) if !self.layout.variables.contains_key(&id) => {
                self.dup(dup);
                self.build(id)
            }
            _ => Slot::Node(self.layout.variables[&id]),
        }
    }

    fn dup(&mut self, dup: Id) {
        let Node::Dup { mut head, value, sides } = self.graph.nodes[dup] else { return };
        // A number is copied whatever the label.
        if head.is_wide() && self.graph.meets(value, Demand::Number) {
            head = Word::new(Tag::Left, 0, 0);
        }
        let left = head.at(self.layout.nodes.len() as u32);
        self.layout.variables.extend(sides.into_iter().zip([left, left.retagged(Tag::Right)]));
        let label = head.is_wide().then_some(Slot::FreshLabel(self.layout.labels));
        self.layout.labels += u32::from(head.is_wide());
        self.node(head, &[value], label);
    }

    fn node(&mut self, head: Word, children: &[Id], label: Option<Slot>) -> Slot {
        if children.is_empty() {
            return Slot::Atom(head);
        }
        let index = self.layout.nodes.len();
        self.layout.nodes.push(LaidNode::default());
        let slots =
            children.iter().map(|&child| self.build_or_put_off(child)).chain(label).collect();
        self.layout.nodes[index] =
            LaidNode { slots, is_cell: head.is(Tag::Lambda) || head.is_dup() };
        Slot::Node(head.at(index as u32))
    }
}

/// A call of nothing but values and literals is as good as a thunk.
fn is_plain_call(term: &Graph) -> bool {
    let root = term.nodes.len() - 1;
    let is_leaf = |&child: &Id| match term.node(child) {
        Node::Dynamic(..) => true,
        Node::Tree(head, children) => head.is_value() && children.is_empty(),
        _ => false,
    };
    term.head(root).is_some_and(|head| head.is(Tag::Call))
        && term.children(root).iter().all(is_leaf)
}
