//! The seam between the features and the languages.

use hvmls_runtime::Program;
use hvmls_syntax::Tree;

use crate::{
    ActionKind, Block, Completion, Diagnostic, FileId, RenameError, Signature, SymbolKind,
    TextEdit, TextRange, TextSize,
    book::Book,
    facts::{Facts, Key, Name, Problem, Reference},
    item::{Item, Placed},
    program::{Reach, Start},
};

/// A selection can hold any number of mistakes, and only so many are offered fixes.
pub(crate) const MOST_FIXED: usize = 16;

/// What a language provides. Offsets and ranges count from the start of the item in hand, which
/// may be half typed, or the expression of an example.
pub(crate) trait Semantics: Sync {
    // Names.

    /// The definition that a run starts from.
    fn entry_name(&self) -> &'static str;

    /// What is written before a name of this kind.
    fn sigil(&self, kind: SymbolKind) -> &'static str;

    /// Whether a text, without the sigil, can be a name of this kind; `None` is a variable.
    fn is_valid_name(&self, kind: Option<SymbolKind>, name: &str) -> bool;

    /// A variable's name, as a JavaScript regular expression.
    fn variable_pattern(&self) -> &'static str;

    /// What it means to declare a name again.
    fn redeclaration(&self, _kind: SymbolKind) -> Redeclaration {
        Redeclaration::Error
    }

    /// Whether it is an error to use a name that nothing declares.
    fn needs_declaration(&self, _key: &Key) -> bool {
        true
    }

    /// The names that a book uses and need not declare, for completion of a word. That word is
    /// among them only if it is also used elsewhere.
    fn undeclared_names(&self, _book: Book<'_>, _word: &str) -> Vec<Key> {
        Vec::new()
    }

    /// The signature of one of those.
    fn undeclared_signature(&self, _book: Book<'_>, _key: &Key) -> Option<Signature> {
        None
    }

    /// What a name is shown as, where only the whole book can tell.
    fn kind_in(&self, _book: Book<'_>, key: &Key) -> SymbolKind {
        key.kind
    }

    /// Refuses a valid new name for something in an item if that would harm the other items. Clashes
    /// within the item, and among declarations, are checked for all.
    fn may_rename(&self, _book: Book<'_>, _old: &str, _new: &str) -> Result<(), RenameError> {
        Ok(())
    }

    /// The names that sugar and the printing of results depend on. Renaming one, or to one, would
    /// change a result.
    fn fixed_names(&self) -> &'static [&'static str] {
        &[]
    }

    /// The names that exist without a declaration.
    fn builtins(&self) -> &'static [Builtin] {
        &[]
    }

    // Checks. Undefined names, arities, repeated declarations and imports are checked for all.

    /// Reads an item or an expression. Runs once for each text.
    fn facts(&self, tree: &Tree) -> Facts;

    /// Checks an item against the headers in [`Book::scope`]. It is memoised with its page, and so
    /// must not ask the book for any [`Placed`] item.
    fn check_item(&self, _book: Book<'_>, _facts: &Facts, _problems: &mut Vec<Problem>) {}

    /// Whether [`Semantics::check_item`] could find anything in an item. Saying no spares the item
    /// a visit whenever a header changes anywhere.
    fn has_item_checks(&self, _facts: &Facts) -> bool {
        true
    }

    /// Checks that compare the bodies of several items. It runs with every keystroke, so it should
    /// lean on queries over pages.
    fn check_book(&self, _book: Book<'_>) -> Vec<(FileId, Diagnostic)> {
        Vec::new()
    }

    /// The items that a run includes although nothing need refer to them.
    fn surroundings<'db>(&self, _book: Book<'db>, _start: &Start) -> Vec<Placed<'db>> {
        Vec::new()
    }

    /// Builds the program for an entry that reaches no errors. A failure has a code and a message:
    /// the program is too large, or there is a bug.
    fn lower(&self, book: Book<'_>, reach: &Reach<'_>) -> Result<Program, (&'static str, String)>;

    /// A hash of whatever [`Semantics::lower`] uses from beyond the items that are reached.
    fn fingerprint(&self, _book: Book<'_>, _reach: &Reach<'_>) -> u64 {
        0
    }

    /// A result without what its language always prints around it, as an example records it.
    fn bare_result<'a>(&self, result: &'a str) -> &'a str {
        result
    }

    // Help with writing.

    /// What can be written at an offset that is in no comment.
    fn wanted(&self, item: &Item, offset: TextSize) -> Option<Wanted>;

    /// The call around an offset: what is called, and which argument is being written.
    fn call_at(&self, item: &Item, offset: TextSize) -> Option<(Key, usize)>;

    /// Teaches the construct at an offset, where there is no name of the book.
    fn explain(&self, item: &Item, offset: TextSize) -> Option<(TextRange, Vec<Block>)>;

    /// A declaration that would make an undefined reference good.
    fn skeleton(&self, item: &Item, reference: &Reference) -> Option<String>;

    /// A title and the edits that mend a diagnostic and all its like, throughout its file.
    fn sweeping_fix(
        &self,
        _book: Book<'_>,
        _diagnostic: &Diagnostic,
    ) -> Option<(String, Vec<TextEdit>)> {
        None
    }

    /// The refactorings of a selection, and the fixes too costly to be a problem's repairs.
    fn rewrites(&self, _book: Book<'_>, _item: Placed<'_>, _selection: TextRange) -> Vec<Rewrite> {
        Vec::new()
    }
}

impl dyn Semantics {
    /// Whether several declarations of one name make one function.
    pub(crate) fn has_rules(&self, kind: SymbolKind) -> bool {
        self.redeclaration(kind) == Redeclaration::AddsRule
    }
}

/// What a second declaration of a name is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Redeclaration {
    Error,
    /// It stands in place of the first, with a warning if they share a file.
    Replaces,
    /// One more rule of the same function.
    AddsRule,
    /// It hides the first from the items below it, and from entries and examples.
    Shadows,
}

/// A name that the language itself declares.
pub(crate) struct Builtin {
    pub(crate) kind: SymbolKind,
    pub(crate) name: &'static str,
    /// A call, such as `@LOG(term)`.
    pub(crate) signature: &'static str,
    /// The words of the signature that are parameters, in order.
    pub(crate) parameters: &'static [&'static str],
    pub(crate) docs: &'static str,
}

/// What completion should offer.
#[derive(Default)]
pub(crate) struct Wanted {
    /// The word that a choice replaces, with its sigil.
    pub(crate) range: TextRange,
    pub(crate) symbols: &'static [SymbolKind],
    /// Each with a word on why it fits.
    pub(crate) variables: Vec<(Name, &'static str)>,
    /// Operators and keywords.
    pub(crate) others: Vec<Completion>,
}

/// A change to one item. Line ends are written as LF.
pub(crate) struct Rewrite {
    pub(crate) title: String,
    pub(crate) kind: ActionKind,
    pub(crate) edits: Vec<TextEdit>,
    /// The code and range of the problem that it mends.
    pub(crate) mends: Option<(&'static str, TextRange)>,
}
