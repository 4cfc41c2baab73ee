//! Completion.

use hvmls_syntax::Kind;

use super::signature::Signature;
use crate::{
    Analysis, Cancellable, FilePosition, SymbolKind, TextRange, book::Book, db::Db, facts::Key,
    item::Placed, semantics::Wanted, spelling,
};

/// An editor asks again as more is typed, so a long list is only slow.
const MOST_COMPLETIONS: usize = 100;

/// What can be written at a position.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Completions {
    /// What a choice replaces. It lies on one line, and holds the position.
    pub range: TextRange,
    /// Best first.
    pub items: Vec<Completion>,
    /// Whether typing more may bring up others.
    pub is_incomplete: bool,
}

/// One thing that can be written.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Completion {
    /// What the list shows.
    pub label: String,
    /// What is written, as plain text.
    pub insert: String,
    /// What the editor should match the typed text against.
    pub filter: String,
    /// What it is.
    pub kind: CompletionKind,
    /// A signature or a meaning, on one line.
    pub detail: String,
    /// Its documentation, as plain text.
    pub docs: Option<String>,
}

/// What a [`Completion`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CompletionKind {
    /// A definition.
    Function,
    /// A constructor.
    Constructor,
    /// A type.
    Type,
    /// A wire or a variable.
    Variable,
    /// A numeric operator.
    Operator,
    /// A word or a sign of the language.
    Keyword,
}

impl Completion {
    pub(crate) fn new(text: &str, kind: CompletionKind, detail: impl Into<String>) -> Completion {
        let (label, insert, filter) = (text.into(), text.into(), text.into());
        Completion { label, insert, filter, kind, detail: detail.into(), docs: None }
    }
}

impl Analysis {
    /// The variables, names and operators that fit at a position and match what is typed there.
    pub fn completions(&self, position: FilePosition) -> Cancellable<Completions> {
        self.query(|db| {
            let range = position.file.document(db).clamp(TextRange::empty(position.offset));
            complete(db, position).unwrap_or(Completions { range, ..Completions::default() })
        })
    }
}

fn complete(db: &dyn Db, position: FilePosition) -> Option<Completions> {
    let (item, offset) = Placed::at(db, position)?;
    let token = item.tree().root().token_at(offset);
    if token.is_some_and(|token| token.kind == Kind::COMMENT && token.range.start() < offset) {
        return None;
    }
    let book = Book::of(db, position.file);
    let Wanted { range, symbols, variables, others } =
        book.semantics().wanted(item.item, offset)?;
    let typed = &item.text[TextRange::new(range.start(), offset)];

    let variables = variables
        .iter()
        .map(|(name, detail)| Completion::new(name, CompletionKind::Variable, *detail));
    let is_match = |it: &Completion| spelling::rank(typed, &it.filter).is_some();
    let mut items: Vec<Completion> =
        variables.chain(others).filter(is_match).take(MOST_COMPLETIONS + 1).collect();

    let builtins =
        book.semantics().builtins().iter().map(|it| Key { kind: it.kind, name: it.name.into() });
    let undeclared = book.semantics().undeclared_names(book, &item.text[range]);
    let undeclared: Vec<Key> = undeclared.into_iter().chain(builtins).collect();
    let mut candidates = Vec::new();
    for &kind in symbols {
        let typed = typed.strip_prefix(book.semantics().sigil(kind)).unwrap_or(typed);
        let exact = book.resolve(&Key { kind, name: typed.into() }).map(|it| &it.header.key);
        let declared = book.scope.names().map(|symbol| &symbol.header.key);
        let others =
            declared.chain(&undeclared).filter(|&key| key.kind == kind && Some(key) != exact);
        let mut good = 0;
        for key in exact.into_iter().chain(others) {
            let Some(rank) = spelling::rank(typed, &key.name) else { continue };
            candidates.push((rank, key));
            // No later name could make the list.
            good += usize::from(rank <= spelling::PREFIX);
            if good > MOST_COMPLETIONS {
                break;
            }
        }
    }
    candidates.sort_by_key(|&(rank, _)| rank);
    let is_incomplete = items.len() + candidates.len() > MOST_COMPLETIONS || !typed.is_empty();
    items.extend(
        candidates.iter().take(MOST_COMPLETIONS).filter_map(|(_, it)| offer(book, it, typed)),
    );
    items.truncate(MOST_COMPLETIONS);
    Some(Completions { range: range + item.start, items, is_incomplete })
}

fn offer(book: Book<'_>, key: &Key, typed: &str) -> Option<Completion> {
    book.semantics().is_valid_name(Some(key.kind), &key.name).then_some(())?;
    let kind = match book.semantics().kind_in(book, key) {
        SymbolKind::Function => CompletionKind::Function,
        SymbolKind::Constructor => CompletionKind::Constructor,
        SymbolKind::Type => CompletionKind::Type,
    };
    let Signature { label, docs, .. } = Signature::named(book, key)?;
    let mut completion = Completion::new(&book.label(key), kind, spelling::clip(&label, 100));
    if !typed.starts_with(book.semantics().sigil(key.kind)) {
        completion.filter = key.name.to_string();
    }
    Some(Completion { docs, ..completion })
}
