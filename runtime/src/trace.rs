//! Runs taken one interaction at a time, for the debugger and the profiler.
//!
//! Each engine has a [`Tracer`]: the same rules, instantiated a second time, so that a run that is
//! not traced pays nothing. Traced runs use one thread and perform no effects.

mod profile;
mod stacks;
mod timeline;

pub(crate) use self::stacks::Stacks;
pub use self::{
    profile::{DefinitionShare, Parallelism, Profile, RuleCount, StackCount, profile},
    stacks::Frame,
    timeline::Timeline,
};
use crate::{Options, Program, Stop, net, term};

/// The most memory that printing a [`State`] may take. With shared parts or long names, a state can
/// be far longer as text than anyone would read.
pub(crate) const PRINTING_BYTES: usize = 64 << 20;

/// One interaction. Definitions are indices into [`Timeline::names`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    /// The rule, as the language's specification names it.
    pub rule: &'static str,
    /// The definition that this step calls.
    pub called: Option<usize>,
    /// Where the work belongs; see [`Timeline::stack`].
    pub frame: Frame,
    /// For HVM2, the earliest round, from one, in which unboundedly many threads could do it.
    pub round: Option<u64>,
}

/// A run between two interactions.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct State {
    /// The root's tree, or the whole term, printed as a result is.
    pub root: String,
    /// For HVM2, the whole net. The next redex is the first, and vicious circles are the last.
    pub net: Option<net::Net>,
    /// The text of the first redexes of that net, as `left ~ right`.
    pub redexes: Vec<String>,
    /// How many redexes are pending, circles aside.
    pub pending: usize,
    /// How many nodes are alive.
    pub nodes: u64,
}

/// A deterministic run that stops after every interaction.
pub(crate) trait Tracer: Send {
    /// Performs one interaction, unless the normal form has been reached.
    fn step(&mut self) -> Result<Option<Step>, Stop>;
    /// Promises that nothing but steps will be asked of it before the end, so it may work ahead.
    fn run_ahead(&mut self) {}
    /// An independent copy, which will take the same steps.
    fn fork(&self) -> Box<dyn Tracer>;
    /// The present state, with the text of at most this many redexes. Changes no later step.
    fn state(&mut self, redexes: usize) -> State;
    /// How many nodes are alive. Asked after every step.
    fn nodes(&self) -> u64;
    /// Roughly the memory that it holds, and that a fork would.
    fn bytes(&self) -> usize;
    /// Each definition as its language writes it, such as `@main`.
    fn names(&self) -> Vec<String>;
    /// The callers of its frames. Without this, a frame is [`Frame::of`] a definition.
    fn stacks(&self) -> Option<&Stacks> {
        None
    }
}

fn tracer(program: &Program, options: &Options) -> Result<Box<dyn Tracer>, Stop> {
    match program {
        Program::Net(book) => Ok(net::tracer(book)),
        Program::Term(book) => term::tracer(book, options),
    }
}

/// The definitions of a frame, innermost first.
fn stack(tracer: &dyn Tracer, frame: Frame) -> Vec<usize> {
    match tracer.stacks() {
        Some(stacks) => stacks.definitions(frame).collect(),
        None => vec![frame.index()],
    }
}
