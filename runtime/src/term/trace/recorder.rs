//! What a traced machine notes: each rule's name, and which definition made each node.

use crate::{
    term::{
        Builtin,
        collect::Witness,
        program::{Program, SymbolKind},
        word::{Address, Tag, Word},
        world::World,
    },
    trace::{Frame, Stacks, Step},
};

/// A run is collected at nearly every step up to this many, to count its nodes exactly. After that,
/// collections are paid for by this many steps and one for each living word.
const EXACT_STEPS: u64 = 1 << 10;

#[derive(Clone)]
pub(in crate::term) struct Recorder {
    /// The interactions that have just been made, until the tracer takes them.
    pub(super) made: Vec<Step>,
    /// The most to make between two pauses.
    pub(super) batch: usize,
    /// Whether the machine is to pause now.
    pub(in crate::term) is_due: bool,
    pub(super) stacks: Stacks,
    /// The nodes and words that the last collection found alive, the stack's included.
    pub(super) nodes: u64,
    pub(super) words: usize,
    /// For each space of the heap, the frame that each node belongs to.
    origins: [Vec<Frame>; 3],
    span: Address,
    /// The frame of the last interaction, and where the nodes that it makes start.
    current: Frame,
    first_new: Address,
    steps: u64,
    next_collection: u64,
}

impl Recorder {
    pub(super) fn new(world: &World) -> Recorder {
        let entry = world.program.definitions().len();
        Recorder {
            made: Vec::new(),
            batch: 1,
            is_due: false,
            stacks: Stacks::new(entry + 1),
            nodes: 0,
            words: 0,
            origins: Default::default(),
            span: world.spaces.span() as Address,
            current: Frame::of(entry),
            first_new: 0,
            steps: 0,
            next_collection: 0,
        }
    }

    /// Notes an interaction that is about to allocate from `next` on. It belongs to the definition
    /// that it calls, or else to the one that made its `active` node.
    #[inline(never)]
    pub(in crate::term) fn record(
        &mut self,
        program: &Program,
        active: Word,
        passive: Word,
        next: Address,
    ) {
        self.note_origins(next);
        // A call without arguments has no node, and is put down to whatever ran last.
        if active.address() != 0 {
            self.current = self.origin(active.address());
        }
        let mut called = None;
        if active.is(Tag::Call)
            && !passive.is(Tag::Superposition)
            && let Some(definition) = program.definition_of(active.detail())
        {
            self.current = self.stacks.enter(self.current, definition);
            let is_helper = program.symbol(active).kind == SymbolKind::Function { is_helper: true };
            called = (!is_helper).then_some(definition);
        }
        let rule = rule_name(program, active, passive);
        self.made.push(Step { rule, called, frame: self.current, round: None });
        self.steps += 1;
        self.is_due = self.made.len() >= self.batch || self.wants_collection();
    }

    /// Puts what has been allocated since, up to `next`, down to the last interaction's frame.
    pub(in crate::term) fn note_origins(&mut self, next: Address) {
        let (nursery, start) = (&mut self.origins[0], std::mem::replace(&mut self.first_new, next));
        if start < next {
            if nursery.len() < next as usize {
                nursery.resize(next as usize + 256, self.current);
            }
            nursery[start as usize..next as usize].fill(self.current);
        }
    }

    pub(in crate::term) fn wants_collection(&self) -> bool {
        self.steps >= self.next_collection
    }

    fn place(&self, address: Address) -> (usize, usize) {
        let space = u32::from(address >= self.span) + u32::from(address >= 2 * self.span);
        (space as usize, (address - space * self.span) as usize)
    }

    fn origin(&self, address: Address) -> Frame {
        let (space, index) = self.place(address);
        self.origins[space].get(index).copied().unwrap_or(self.current)
    }
}

impl Witness for Recorder {
    fn begin(&mut self, roots: usize) {
        (self.nodes, self.words, self.first_new) = (0, roots, 0);
    }

    fn moved(&mut self, from: Address, to: Address, size: u32) {
        let (origin, (space, index)) = (self.origin(from), self.place(to));
        if self.origins[space].len() <= index {
            self.origins[space].resize(index + 256, origin);
        }
        self.origins[space][index] = origin;
        self.nodes += 1;
        self.words += size as usize;
    }

    fn end(&mut self) {
        let words = self.words as u64;
        let pause = if self.steps < EXACT_STEPS { words / 64 } else { EXACT_STEPS + words };
        self.next_collection = self.steps + pause;
    }
}

/// The name of the rule for a node and the head form that it meets.
fn rule_name(program: &Program, active: Word, passive: Word) -> &'static str {
    macro_rules! meeting {
        ($active:literal) => {
            match passive.tag() {
                Tag::Number => concat!($active, "-NUM"),
                Tag::Constructor => concat!($active, "-CTR"),
                Tag::Lambda => concat!($active, "-LAM"),
                Tag::Superposition => concat!($active, "-SUP"),
                Tag::Eraser => concat!($active, "-ERA"),
                Tag::Mark => concat!($active, "-MARK"),
                Tag::Apply => concat!($active, "-APP"),
                Tag::Switch => concat!($active, "-SWI"),
                _ => concat!($active, "-VAR"),
            }
        };
    }
    match active.tag() {
        Tag::Call if passive.is(Tag::Superposition) => "CALL-SUP",
        Tag::Call | Tag::Builtin => match program.symbol(active).kind {
            SymbolKind::Builtin(Builtin::Superpose) => "@SUP",
            SymbolKind::Builtin(Builtin::Duplicate) => "@DUP",
            SymbolKind::Builtin(Builtin::Trace) => "@LOG",
            SymbolKind::Builtin(builtin) => builtin.name(),
            _ => "CALL",
        },
        Tag::Let => "LET",
        Tag::Apply => meeting!("APP"),
        Tag::Left | Tag::Right => meeting!("DUP"),
        Tag::OperateLeft => meeting!("OPX"),
        Tag::OperateRight => meeting!("OPY"),
        Tag::OperateBoth => meeting!("OP2"),
        Tag::Successor => meeting!("SUC"),
        Tag::Switch => meeting!("SWI"),
        Tag::Match | Tag::Test => meeting!("MAT"),
        Tag::Eraser => meeting!("ERA"),
        _ => meeting!("SUP"),
    }
}
