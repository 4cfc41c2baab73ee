//! A book in the form that the machine runs.

mod load;
mod traits;

use std::borrow::Cow;

pub(super) use self::traits::{Traits, is_scoped};
use super::{
    Body, Builtin, Language, Pattern,
    template::Template,
    word::{Tag, Word},
};

/// An index into [`Program::symbols`], and the detail of the words that have one. The constructors
/// of the book come first, under their own ids.
pub(super) type SymbolId = u32;

/// Everything about a book that a run needs and does not change.
pub(super) struct Program<'b> {
    pub(super) language: Language,
    pub(super) symbols: Vec<Symbol<'b>>,
    /// The size of each symbol's nodes, kept apart for the collector's sake.
    sizes: Vec<u32>,
    /// The symbol of the book's first function; the others follow it.
    first_function: SymbolId,
    /// The symbol of the first built-in; the others follow it.
    first_builtin: SymbolId,
    /// The symbol of each shape of full match, by its first constructor and number of arms.
    shapes: rustc_hash::FxHashMap<(u32, u32), SymbolId>,
    pub(super) entry: Template,
    pub(super) list: Chain,
    pub(super) string: Chain,
    pub(super) traits: Traits,
    /// The most words that one rule can allocate.
    pub(super) burst: usize,
}

/// The two symbols that lists or strings are made of, if the program has them.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Chain {
    pub(super) cons: Option<SymbolId>,
    pub(super) nil: Option<SymbolId>,
}

/// A constructor, a function, a built-in or a shape of full match.
pub(super) struct Symbol<'b> {
    pub(super) name: &'b str,
    pub(super) kind: SymbolKind,
    /// The places that a call brings to head form, in order.
    pub(super) strict: Box<[u32]>,
    pub(super) rules: Box<[LoadedRule<'b>]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum SymbolKind {
    Constructor,
    Function { is_helper: bool },
    Builtin(Builtin),
    Match { first: SymbolId },
}

/// A rule, ready to be tried.
pub(super) struct LoadedRule<'b> {
    pub(super) conditions: Box<[Condition]>,
    pub(super) template: Template,
    pub(super) patterns: Cow<'b, [Pattern]>,
    pub(super) body: Cow<'b, Body>,
}

/// What a rule asks of one argument: that these bits of it have this value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Condition {
    pub(super) argument: u32,
    pub(super) mask: u64,
    pub(super) value: u64,
}

impl Condition {
    /// The bits that tell the tag and symbol of a node.
    pub(super) const HEAD: u64 = 0xffff_ff7e;
    /// The bits that are clear in any integer.
    pub(super) const INTEGER: u64 = Word::NODE | Word::OTHER_NUMBER;

    #[inline(always)]
    pub(super) fn holds(self, word: Word) -> bool {
        word.0 & self.mask == self.value
    }
}

impl LoadedRule<'_> {
    /// The terms of its body and the variables of its patterns.
    pub(super) fn size(&self) -> usize {
        self.body.terms().len() + self.patterns.iter().map(|it| it.variables().len()).sum::<usize>()
    }

    /// Whether it matches a call whose `strict` arguments are any head forms at all.
    pub(super) fn matches(&self, strict: &[u32], argument: impl Fn(u32) -> Word) -> bool {
        strict.iter().all(|&place| {
            match self.conditions.iter().find(|condition| condition.argument == place) {
                Some(condition) => condition.holds(argument(place)),
                None => argument(place).is_data(),
            }
        })
    }
}

impl<'b> Program<'b> {
    /// The symbol of a constructor, call, built-in, full match or test.
    #[inline(always)]
    pub(super) fn symbol(&self, word: Word) -> &Symbol<'b> {
        &self.symbols[word.detail() as usize]
    }

    #[inline(always)]
    pub(super) fn size_of(&self, symbol: SymbolId) -> u32 {
        self.sizes[symbol as usize]
    }

    /// The number of children of a term; none for a variable of any kind.
    #[inline(always)]
    pub(super) fn arity(&self, word: Word) -> u32 {
        match word.tag() {
            Tag::Constructor | Tag::Call | Tag::Builtin | Tag::Match => self.size_of(word.detail()),
            Tag::Lambda | Tag::Mark | Tag::Successor => 1,
            Tag::Superposition | Tag::Apply | Tag::Let => 2,
            Tag::OperateLeft | Tag::OperateRight | Tag::OperateBoth => 2,
            Tag::Test => 3,
            Tag::Switch => word.detail() + 1,
            Tag::Thunk => word.detail() & ((1 << Word::THUNK_SIZE_BITS) - 1),
            Tag::Record => word.detail(),
            Tag::Number | Tag::Eraser | Tag::Task | Tag::Hole | Tag::Moved | Tag::Stuck => 0,
            Tag::Variable | Tag::Left | Tag::Right | Tag::Alias | Tag::Name => 0,
            Tag::Frame | Tag::Resume => 0,
        }
    }
}
