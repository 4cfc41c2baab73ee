//! A term at run time, packed into one word.

use std::fmt;

use super::{Language, Number, Operator};

/// The index of a word in the heap.
pub(super) type Address = u32;

/// A term, a frame of the stack or a marker.
///
/// ```text
///            63       32 31      8   7    6   2  1  0
/// a node     │ address │ detail │ stuck │ tag │ 1 │ s │
/// a number   │ payload               │ 0 │ k  │ 0 │ s │
/// ```
///
/// A number's payload is the top 60 bits in HVM1 and the top 32 elsewhere, so that it wraps by
/// itself. `k` marks a float or a character. `s` is set only in a binder's cell, and says that the
/// cell now holds its variable's value. `stuck` says that the term will never reduce at its head.
///
/// A node is its children, side by side. Only one word points to it, except to the cell of a
/// lambda (the lambda and its variable), the cell of a dup (its two variables) and a record.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(super) struct Word(pub(super) u64);

macro_rules! tags {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// The kind of a word. Each says what its detail is, and what its node holds.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub(super) enum Tag { $($(#[$doc])* $name,)* }

        impl Tag {
            /// The numbered tag, or the last. A `match` on the result becomes one on the number.
            #[inline(always)]
            fn numbered(number: u8) -> Tag {
                match number {
                    $(_ if number == Tag::$name as u8 => Tag::$name,)*
                    _ => Tag::Stuck,
                }
            }
        }
    };
}

tags! {
    /// No node.
    Number,
    /// Its symbol; the fields.
    Constructor,
    /// The body, which is later replaced by the variable's value.
    Lambda,
    /// Its label; the two sides, and then the label if that is wide.
    Superposition,
    /// No node.
    Eraser,
    /// 1 for `↓`; the marked term.
    Mark,
    /// A dup's first variable. Its label; the value, which is later replaced by the half that the
    /// other variable gets, and then the label if that is wide.
    Left,
    /// A dup's second variable. Its tag differs from the first's in one bit.
    Right,
    /// The cell of its lambda.
    Variable,
    /// The function and the argument.
    Apply,
    /// Its symbol; the arguments.
    Call,
    /// Its symbol; the arguments.
    Builtin,
    /// An operation of HVM3 that waits for its first operand. The operator; the operands.
    OperateLeft,
    /// An operation of HVM3 that has its first operand.
    OperateRight,
    /// An operation of HVM1, which needs both operands at once.
    OperateBoth,
    /// The operand.
    Successor,
    /// The number of arms; the value and the arms.
    Switch,
    /// The symbol of its shape; the value and the arms.
    Match,
    /// The constructor's symbol; the value and two arms.
    Test,
    /// 1 if it is strict; the value, and a lambda for the body.
    Let,
    /// A term that compiled code has put off building. Its piece and size; its free variables.
    Thunk,
    /// A term that was handed to another thread, with the task's number for an address.
    Task,
    /// A variable that DUP-VAR has given several uses.
    Alias,
    /// A variable kept for its identity alone: it never takes a value. See [`Word::name`].
    Name,
    /// Its size; bookkeeping that any number of words may share.
    Record,
    /// The place of a term that is out being worked on.
    Hole,
    /// Left by the collector in a shared node that has moved to this address.
    Moved,
    /// A [`Frame`], with a number for an address.
    Frame,
    /// A frame of compiled code. The number of words below it; its piece and point for an address.
    Resume,
    /// Not a tag of any word: what [`Word::pending_tag`] gives for a term that is stuck for good.
    Stuck,
}

/// The frames that are not simply the node that waits for a child.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Frame {
    /// Ends a run of the machine.
    Bottom,
    /// Ends a task.
    Task,
    /// Ends one normalising pass.
    Pass,
    /// Normalises the values of HVM3's stuck dups, from the numbered one on.
    StuckDups,
    /// Takes a head form and normalises its children.
    Normalise,
    /// Takes the numbered child of the node below, normalised.
    NormalChild,
    /// Takes a head form and lifts its children.
    Lift,
    /// Takes the numbered child of the node below, lifted.
    LiftedChild,
    /// Takes a head form whose children are lifted, and tries the rules of lifting.
    LiftRule,
    /// Takes a lifted term and starts to unshare it.
    Lifted,
    /// Takes a head form and unshares it.
    Unshare,
    /// Takes the numbered child of the node below, unshared.
    UnsharedChild,
}

impl Frame {
    const ALL: [Frame; 12] = {
        use Frame::*;
        [
            Bottom,
            Task,
            Pass,
            StuckDups,
            Normalise,
            NormalChild,
            Lift,
            LiftedChild,
            LiftRule,
            Lifted,
            Unshare,
            UnsharedChild,
        ]
    };

    pub(super) const fn word(self, number: u32) -> Word {
        Word::new(Tag::Frame, self as u32, number)
    }
}

impl Word {
    pub(super) const SUBSTITUTED: u64 = 1;
    pub(super) const NODE: u64 = 2;
    /// Set in a float or a character.
    pub(super) const OTHER_NUMBER: u64 = 4;
    const STUCK: u64 = 128;
    const TAG_BITS: u64 = 0x7e;

    /// The detail of a superposition or dup whose label is in its node.
    pub(super) const WIDE: u32 = 1 << 23;
    /// Where a name's detail tells a lambda's variable (0) from a dup's first (1) and second (2).
    const NAME_SHIFT: u32 = 16;
    /// A thunk's detail is its piece, then this many bits of size.
    pub(super) const THUNK_SIZE_BITS: u32 = 8;

    pub(super) const ZERO: Word = Word(0);
    /// What compiled code returns when it has given up. No term has its lowest bit.
    pub(super) const BAIL: Word = Word(0xff);
    pub(super) const ERASER: Word = Word::new(Tag::Eraser, 0, 0);
    /// The place of a child that is being brought to head form. In a dup's cell it is a lock.
    pub(super) const HOLE: Word = Word::new(Tag::Hole, 0, 0);
    /// The cell of a lambda or stuck dup that a normaliser is inside.
    pub(super) const ENTERED: Word = Word::new(Tag::Hole, 1, 0);

    #[inline(always)]
    pub(super) const fn new(tag: Tag, detail: u32, address: Address) -> Word {
        Word((address as u64) << 32 | (detail as u64) << 8 | (tag as u64) << 2 | Word::NODE)
    }

    #[inline(always)]
    pub(super) fn tag(self) -> Tag {
        Word(self.0 & !Word::STUCK).pending_tag()
    }

    /// The tag, or [`Tag::Stuck`] for a term that is known to be stuck for good.
    #[inline(always)]
    pub(super) fn pending_tag(self) -> Tag {
        if self.is_number() { Tag::Number } else { Tag::numbered(self.0 as u8 >> 2) }
    }

    /// Whether this is a node with that tag.
    #[inline(always)]
    pub(super) fn is(self, tag: Tag) -> bool {
        self.0 & Word::TAG_BITS == Word::new(tag, 0, 0).0
    }

    #[inline(always)]
    pub(super) fn detail(self) -> u32 {
        self.0 as u32 >> 8
    }

    #[inline(always)]
    pub(super) fn address(self) -> Address {
        (self.0 >> 32) as Address
    }

    /// The same kind of node at another address.
    #[inline(always)]
    pub(super) fn at(self, address: Address) -> Word {
        Word(u64::from(self.0 as u32) | u64::from(address) << 32)
    }

    /// The same node under another tag.
    #[inline(always)]
    pub(super) fn retagged(self, tag: Tag) -> Word {
        Word::new(tag, self.detail(), self.address())
    }

    #[inline(always)]
    pub(super) fn is_number(self) -> bool {
        self.0 & Word::NODE == 0
    }

    /// Whether this is an integer, not a float or a character.
    #[inline(always)]
    pub(super) fn is_integer(self) -> bool {
        self.0 & (Word::NODE | Word::OTHER_NUMBER) == 0
    }

    /// Whether this is a number or a constructor.
    #[inline(always)]
    pub(super) fn is_data(self) -> bool {
        self.is_number() || self.is(Tag::Constructor)
    }

    /// Whether this is a head form that is not stuck.
    #[inline(always)]
    pub(super) fn is_value(self) -> bool {
        self.is_number() || self.0 as u8 <= Word::new(Tag::Mark, 0, 0).substituted().0 as u8
    }

    pub(super) fn is_dup(self) -> bool {
        self.is(Tag::Left) || self.is(Tag::Right)
    }

    #[inline(always)]
    pub(super) fn is_substituted(self) -> bool {
        self.0 & Word::SUBSTITUTED != 0
    }

    #[inline(always)]
    pub(super) fn substituted(self) -> Word {
        Word(self.0 | Word::SUBSTITUTED)
    }

    #[inline(always)]
    pub(super) fn unsubstituted(self) -> Word {
        Word(self.0 & !Word::SUBSTITUTED)
    }

    pub(super) fn stuck_for_good(self) -> Word {
        Word(self.0 | Word::STUCK)
    }

    /// Whether this superposition, dup or dup's name keeps its label in its node.
    #[inline(always)]
    pub(super) fn is_wide(self) -> bool {
        self.detail() & Word::WIDE != 0
    }

    /// The name of this lambda, variable or dup's variable.
    pub(super) fn name(self) -> Word {
        let (side, label) = match self.tag() {
            Tag::Name => return self,
            Tag::Left => (1, self.detail()),
            Tag::Right => (2, self.detail()),
            _ => (0, 0),
        };
        Word::new(Tag::Name, side << Word::NAME_SHIFT | label, self.address())
    }

    /// The variable that this name stands for; any other word as it is.
    pub(super) fn unnamed(self) -> Word {
        if !self.is(Tag::Name) {
            return self;
        }
        let side = self.detail() >> Word::NAME_SHIFT & 3;
        let tag = [Tag::Variable, Tag::Left, Tag::Right][side as usize];
        Word::new(tag, self.detail() & !(3 << Word::NAME_SHIFT), self.address())
    }

    pub(super) fn frame(self) -> Frame {
        Frame::ALL[self.detail() as usize]
    }

    #[inline(always)]
    pub(super) fn operator(self) -> Operator {
        Operator::ALL[self.detail() as usize & 15]
    }

    /// A count, a label or an integer of HVM1.
    #[inline(always)]
    pub(super) fn from_u60(value: u64) -> Word {
        Word(value << 4)
    }

    #[inline(always)]
    pub(super) fn u60(self) -> u64 {
        self.0 >> 4
    }

    /// An integer of HVM3 or the Interaction Calculus.
    #[inline(always)]
    pub(super) fn from_u32(value: u32) -> Word {
        Word(u64::from(value) << 32)
    }

    #[inline(always)]
    pub(super) fn u32(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub(super) fn f60(self) -> f64 {
        f64::from_bits(self.0 & !15)
    }

    pub(super) fn from_number(number: Number, language: Language) -> Word {
        match number {
            Number::Integer(value) if language == Language::Hvm1 => Word::from_u60(value),
            Number::Integer(value) => Word::from_u32(value as u32),
            Number::Character(code) => Word(Word::from_u32(code).0 | Word::OTHER_NUMBER),
            Number::Float(bits) => Word(bits << 4 | Word::OTHER_NUMBER),
        }
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.tag() {
            Tag::Number => write!(f, "{:#x}", self.0),
            tag => write!(f, "{tag:?}({})@{}", self.detail(), self.address()),
        }
    }
}
