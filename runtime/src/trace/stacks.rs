//! Call stacks for a machine that has none: which definition's reference led to which.

use rustc_hash::FxHashMap;

/// Past this many frames, new ones forget their callers.
const MAX_FRAMES: usize = 1 << 16;
const MAX_DEPTH: usize = 128;

/// A definition and its callers. Recursion is folded: no definition occurs twice.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Frame(u32);

impl Frame {
    /// The frame of a definition that has no caller.
    pub(crate) const fn of(definition: usize) -> Frame {
        Frame(definition as u32)
    }

    /// The frame with this [`Frame::index`].
    pub(crate) fn at(index: u32) -> Frame {
        Frame(index)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone)]
pub(crate) struct Stacks {
    /// Each frame's definition and caller.
    frames: Vec<(usize, Option<Frame>)>,
    callees: FxHashMap<(Frame, usize), Frame>,
}

impl Stacks {
    pub(crate) fn new(definitions: usize) -> Stacks {
        let frames = (0..definitions).map(|definition| (definition, None)).collect();
        Stacks { frames, callees: FxHashMap::default() }
    }

    /// The frame of a call made from another.
    pub(crate) fn enter(&mut self, caller: Frame, definition: usize) -> Frame {
        if let Some(&known) = self.callees.get(&(caller, definition)) {
            return known;
        }
        let recursive = self.chain(caller).find(|frame| self.frames[frame.index()].0 == definition);
        if self.callees.len() >= MAX_FRAMES || self.chain(caller).count() >= MAX_DEPTH {
            return recursive.unwrap_or(Frame::of(definition));
        }
        let frame = recursive.unwrap_or_else(|| {
            self.frames.push((definition, Some(caller)));
            Frame(self.frames.len() as u32 - 1)
        });
        self.callees.insert((caller, definition), frame);
        frame
    }

    fn chain(&self, frame: Frame) -> impl Iterator<Item = Frame> {
        std::iter::successors(Some(frame), |frame| self.frames[frame.index()].1)
    }

    /// Innermost first.
    pub(crate) fn definitions(&self, frame: Frame) -> impl Iterator<Item = usize> {
        self.chain(frame).map(|frame| self.frames[frame.index()].0)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.frames) + self.callees.capacity() * size_of::<((Frame, usize), Frame)>()
    }
}
