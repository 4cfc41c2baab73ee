//! Running one piece's term symbolically, and writing code for what has to wait until run time.

mod calls;
mod handover;
mod rules;

use cranelift_codegen::ir::{Block, Value};
use cranelift_frontend::FunctionBuilder;
use cranelift_jit::JITModule;

use super::{
    Kind, Linker, Piece, Request, Residue,
    emit::{Emitter, Vacancy},
    graph::{Demand, Graph, Id, Known, Node},
    layout::{Layout, Slot, Thunks},
};
use crate::term::{
    program::{Program, SymbolId},
    word::{Tag, Word},
    world::World,
};

/// A path that has more nodes than this left to do looks at its fuel after a call, so that what a
/// chain of returns allocates stays small.
pub(super) const LIGHT_NODES: usize = 48;

/// The nodes that a piece may write more than once, by inlining or by branching before its end.
const GROWTH_BUDGET: usize = 160;

/// The steps after which what is left of a piece goes to the interpreter.
const STEP_BUDGET: usize = 20_000;

/// One way through a piece: the machine's state, with terms that are only partly known.
#[derive(Clone, Default)]
struct Path {
    graph: Graph,
    /// Each waiting node, and the place of its hole.
    frames: Vec<(Id, usize)>,
    /// The interactions that the code has not counted yet.
    interactions: u32,
    vacancies: Vec<Vacancy>,
    inlined: Vec<SymbolId>,
}

impl Path {
    fn frame_nodes(&self) -> Vec<Id> {
        self.frames.iter().map(|frame| frame.0).collect()
    }

    /// Takes a child out of a node, or the value out of the dup of a variable, and waits for it.
    fn descend(&mut self, node: Id, place: usize) -> Next {
        let hole = self.graph.atom(Word::HOLE);
        self.frames.push((node, place));
        Next::Enter(std::mem::replace(self.child(node, place), hole))
    }

    fn child(&mut self, node: Id, place: usize) -> &mut Id {
        let holder = if let Node::Side(dup, _) = self.graph.nodes[node] { dup } else { node };
        match &mut self.graph.nodes[holder] {
            Node::Tree(_, children) => &mut children[place],
            Node::Dup { value, .. } => value,
            other => unreachable!("{other:?} is no frame"),
        }
    }

    fn dynamic(&mut self, value: Value, known: Known) -> Id {
        self.graph.add(Node::Dynamic(value, known))
    }
}

enum Next {
    Enter(Id),
    /// Give the top frame a head form that meets its demand.
    Return(Id),
    /// The code of this path is complete.
    End,
}

pub(super) struct Specialiser<'a, 'f> {
    program: &'a Program,
    linker: &'a mut Linker,
    request: &'a Request,
    emit: Emitter<'a, 'f>,
    residues: Vec<Residue>,
    /// Where a function that calls itself last goes round again.
    loop_head: Option<Block>,
    growth_budget: usize,
    step_budget: usize,
}

impl<'a, 'f> Specialiser<'a, 'f> {
    pub(super) fn compile(
        world: &'a World,
        linker: &'a mut Linker,
        request: &'a Request,
        builder: &'a mut FunctionBuilder<'f>,
        module: &'a mut JITModule,
    ) -> Piece {
        let (emit, parameters) = Emitter::new(world, builder, module);
        let mut this = Specialiser {
            program: &world.program,
            linker,
            request,
            emit,
            residues: Vec::new(),
            loop_head: None,
            growth_budget: GROWTH_BUDGET,
            step_budget: STEP_BUDGET,
        };
        let mut piece = Piece::default();
        match &request.kind {
            &Kind::Direct(symbol, _) => this.function(symbol, &parameters),
            &Kind::Call(symbol) => {
                let mut graph = Graph::default();
                let inputs = (0..world.program.size_of(symbol)).map(Value::from_u32);
                let inputs =
                    inputs.map(|it| graph.add(Node::Dynamic(it, Known::Nothing))).collect();
                graph.add(Node::Tree(Word::new(Tag::Call, symbol, 0), inputs));
                this.thunk(graph, parameters[0]);
            }
            Kind::Thunk(graph) => {
                *piece.term =
                    Layout::of(graph, &[graph.nodes.len() - 1], None).template(Value::as_u32);
                this.thunk(graph.clone(), parameters[0]);
            }
        }
        Piece { residues: this.residues.into(), ..piece }
    }

    /// Code for the last term of a graph, whose values are the words of `node`.
    fn thunk(&mut self, mut graph: Graph, node: Value) {
        let inputs = graph.nodes.iter_mut().filter_map(|node| match node {
            Node::Dynamic(value, _) => Some(value),
            _ => None,
        });
        let mut inputs: Vec<&mut Value> = inputs.collect();
        let size = inputs.iter().map(|input| input.as_u32() as usize + 1).max().unwrap_or(0);
        let words = self.emit.children(node, size);
        inputs.iter_mut().for_each(|input| **input = words[input.as_u32() as usize]);
        let root = graph.nodes.len() - 1;
        self.follow(
            Path { graph, vacancies: vec![(node, size)], ..Path::default() },
            Next::Enter(root),
        );
    }

    /// Writes the rest of a path, and of those that branch off it.
    fn follow(&mut self, mut path: Path, mut next: Next) {
        loop {
            self.step_budget = self.step_budget.saturating_sub(1);
            next = match next {
                Next::Enter(term) if self.step_budget == 0 => {
                    self.give_up_entering(&mut path, term)
                }
                Next::Enter(term) => self.enter(&mut path, term),
                Next::Return(value) => self.resume(&mut path, value),
                Next::End => return,
            };
        }
    }

    fn enter(&mut self, path: &mut Path, term: Id) -> Next {
        let (term, demand) = (path.graph.resolve(term), self.demand(path));
        if demand.is_some_and(|demand| path.graph.meets(term, demand)) {
            return Next::Return(term);
        }
        let head = match path.graph.nodes[term] {
            Node::Side(dup, _) => return self.enter_dup(path, term, dup, demand),
            Node::Tree(head, _) if !head.is_value() => head,
            _ => return self.build_and_reduce(path, term, true),
        };
        match head.tag() {
            Tag::Call => self.advance_call(path, term, 0),
            Tag::Let if head.detail() == 0 => {
                let value = path.graph.children(term)[0];
                self.bind(path, term, value)
            }
            Tag::Switch | Tag::Match | Tag::Test => {
                let arms = path.graph.children(term).len() - 1;
                if self.may_branch(path, arms) {
                    path.descend(term, 0)
                } else {
                    self.build_and_reduce(path, term, false)
                }
            }
            Tag::Apply | Tag::Let | Tag::OperateLeft | Tag::OperateBoth => path.descend(term, 0),
            _ => self.build_and_reduce(path, term, true),
        }
    }

    /// A dup needs no cell if its value is a number. Otherwise the interpreter fires it.
    fn enter_dup(&mut self, path: &mut Path, side: Id, dup: Id, demand: Option<Demand>) -> Next {
        let Node::Dup { mut value, .. } = path.graph.nodes[dup] else {
            unreachable!("it has sides")
        };
        while let Node::Side(inner, _) = *path.graph.node(value)
            && let Node::Dup { value: deeper, .. } = path.graph.nodes[inner]
        {
            value = deeper;
        }
        let is_operation = |head: Word| head.is(Tag::OperateLeft) || head.is(Tag::OperateBoth);
        if demand == Some(Demand::Number)
            || path.graph.meets(value, Demand::Number)
            || path.graph.head(value).is_some_and(is_operation)
        {
            path.descend(side, 0)
        } else {
            self.build_and_reduce(path, side, true)
        }
    }

    /// What the top frame can go on with.
    fn demand(&self, path: &Path) -> Option<Demand> {
        let &(node, place) = path.frames.last()?;
        let Some(head) = path.graph.head(node) else { return Some(Demand::Number) };
        Some(match head.tag() {
            Tag::Apply => Demand::Lambda,
            Tag::Match | Tag::Test => Demand::Constructor,
            Tag::Let => Demand::Value,
            Tag::Call => self.demand_of_parameter(head.detail(), place),
            _ => Demand::Number,
        })
    }

    /// Whether the waiting frames can be written once for each of this many branches. The
    /// applications on top hand a match its moved values, and are part of it.
    fn may_branch(&mut self, path: &Path, branches: usize) -> bool {
        let mut frames = path.frame_nodes();
        let is_application = |id: &mut Id| path.graph.head(*id).is_some_and(|it| it.is(Tag::Apply));
        while frames.pop_if(is_application).is_some() {}
        self.afford(path.graph.size(&frames) * branches.saturating_sub(1))
    }

    fn afford(&mut self, nodes: usize) -> bool {
        let is_affordable = nodes <= self.growth_budget.min(GROWTH_BUDGET / 4);
        self.growth_budget -= if is_affordable { nodes } else { 0 };
        is_affordable
    }

    /// Builds a term in the heap, and returns it or has it reduced. With `as_it_is`, the term
    /// itself does not become a thunk.
    fn build_and_reduce(&mut self, path: &mut Path, term: Id, as_it_is: bool) -> Next {
        let known = match *path.graph.node(term) {
            Node::Dynamic(_, known) => known,
            Node::Side(..) => Known::Shared,
            _ => Known::Nothing,
        };
        let value = self.build(path, &[term], as_it_is)[0];
        match self.demand(path) {
            Some(demand) => Next::Return(self.force(path, value, known, demand)),
            None => {
                self.emit.count(path.interactions);
                self.emit.leave(value);
                Next::End
            }
        }
    }

    /// Builds terms in the heap. What is left of the path then shares their dups at run time.
    fn build(&mut self, path: &mut Path, terms: &[Id], keeps_roots: bool) -> Vec<Value> {
        let uses = path.graph.uses(&[terms, &path.frame_nodes()].concat());
        let generation = self.request.generation + u32::from(!path.inlined.is_empty());
        let piece = &mut |term| self.linker.thunk(term, generation);
        let layout = Layout::of(&path.graph, terms, Some(Thunks { uses, piece, keeps_roots }));
        let places = self.emit.build(&layout, &mut path.vacancies);
        for (&variable, &word) in layout.variables.iter().filter(|(_, word)| word.is_dup()) {
            let value = self.emit.slot(Slot::Node(word), &places);
            path.graph.nodes[variable] = Node::Dynamic(value, Known::Shared);
        }
        layout.roots.iter().map(|&root| self.emit.slot(root, &places)).collect()
    }

    /// The register of a number, or of any other term that is built already.
    fn register(&mut self, path: &Path, term: Id) -> Value {
        match *path.graph.node(term) {
            Node::Dynamic(value, _) => value,
            Node::Tree(head, _) => self.emit.bits(head.0),
            ref other => unreachable!("{other:?} is not built"),
        }
    }
}
