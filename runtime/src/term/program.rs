//! A book in the form that the machine runs.

mod load;
mod traits;

use rustc_hash::FxHashMap;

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
pub(super) struct Program {
    pub(super) language: Language,
    pub(super) symbols: Vec<Symbol>,
    /// The size of each symbol's nodes, kept apart for the collector's sake.
    sizes: Vec<u32>,
    /// The symbol of the book's first function; the others follow it.
    first_function: SymbolId,
    /// The symbol of the first built-in; the others follow it.
    first_builtin: SymbolId,
    /// The symbol of each shape of full match, by its first constructor and number of arms.
    shapes: FxHashMap<(u32, u32), SymbolId>,
    /// For each helper, the function and the index of the rule that calls it.
    pub(super) callers: FxHashMap<SymbolId, (SymbolId, usize)>,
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
pub(super) struct Symbol {
    pub(super) name: Box<str>,
    pub(super) kind: SymbolKind,
    /// The places that a call brings to head form, in order.
    pub(super) strict: Box<[u32]>,
    pub(super) rules: Box<[LoadedRule]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum SymbolKind {
    Constructor,
    Function { is_helper: bool },
    Builtin(Builtin),
    Match { first: SymbolId },
}

/// A rule, ready to be tried.
pub(super) struct LoadedRule {
    pub(super) conditions: Box<[Condition]>,
    pub(super) template: Template,
    pub(super) patterns: Vec<Pattern>,
    pub(super) body: Body,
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

impl LoadedRule {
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

impl Program {
    /// The symbols of the book's functions.
    pub(super) fn definitions(&self) -> std::ops::Range<SymbolId> {
        self.first_function..self.first_builtin
    }

    /// The index in [`Program::definitions`] of the function that a user wrote for a symbol.
    pub(super) fn definition_of(&self, symbol: SymbolId) -> Option<usize> {
        let mut symbol = self.definitions().contains(&symbol).then_some(symbol)?;
        // The bound only matters to a book whose helpers call each other in a circle.
        for _ in 0..self.callers.len() {
            let Some(&(caller, _)) = self.callers.get(&symbol) else { break };
            symbol = caller;
        }
        Some((symbol - self.first_function) as usize)
    }

    /// A function's name as the language writes it.
    pub(super) fn written_name(&self, function: SymbolId) -> String {
        let sigil = if self.language == Language::Hvm3 { "@" } else { "" };
        format!("{sigil}{}", self.symbols[function as usize].name)
    }

    /// The symbol of a constructor, call, built-in, full match or test.
    #[inline(always)]
    pub(super) fn symbol(&self, word: Word) -> &Symbol {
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
