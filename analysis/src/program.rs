//! From an entry to a program: what it reaches, whether that is sound, and its lowering.

use std::hash::{DefaultHasher, Hash, Hasher};

use hvmls_runtime::{Program, Report};
use rustc_hash::FxHashSet;

use crate::{
    Analysis, Cancellable, Diagnostic, FileId, Severity,
    book::Book,
    code,
    diagnostics::{MOST_DIAGNOSTICS, book_diagnostics, item_problems, suggest_names},
    facts::{Facts, Key},
    item::{Item, Placed},
    lines,
    spelling::{clip, counted},
};

/// Where a run starts.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Entry {
    /// `@main`, or what the language has in its place.
    Main,
    /// A definition, named with or without its sigil.
    Definition(String),
    /// An expression over the file's definitions.
    Expression(String),
}

/// Why an entry cannot run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refusal {
    /// Whose fault it is.
    pub kind: RefusalKind,
    /// One of [`code`]: that of the first error, if there are errors.
    pub code: &'static str,
    /// The reason, in one line that stands by itself.
    pub message: String,
    /// The errors in files that stand in the way.
    pub diagnostics: Vec<(FileId, Diagnostic)>,
}

/// Whose fault a [`Refusal`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RefusalKind {
    /// The file has no main definition.
    NoEntry,
    /// No definition that can run has the name asked for.
    UnknownDefinition,
    /// The expression has errors.
    InvalidExpression,
    /// The entry reaches errors.
    Errors,
}

impl Refusal {
    fn new(kind: RefusalKind, code: &'static str, message: String) -> Refusal {
        Refusal { kind, code, message, diagnostics: Vec::new() }
    }

    /// The report of the run that did not start.
    pub fn report(&self) -> Report {
        Report::refused(self.code, &self.message)
    }
}

/// An entry, and all that it can get to.
pub(crate) struct Reach<'db> {
    pub(crate) start: Start,
    /// Each item once, in the order found; a named entry's own come first.
    pub(crate) items: Vec<Placed<'db>>,
}

pub(crate) enum Start {
    Definition(Key),
    Expression(Box<Item>),
}

impl Analysis {
    /// The program for an entry. It holds only what the entry reaches, and errors elsewhere in the
    /// file do not matter.
    pub fn program(&self, file: FileId, entry: &Entry) -> Cancellable<Result<Program, Refusal>> {
        self.query(|db| {
            let book = Book::of(db, file);
            let reach = Reach::new(book, start(book, entry)?);
            refuse_errors(book, &reach)?;
            let refuse = |(code, reason)| Refusal::new(RefusalKind::Errors, code, reason);
            book.semantics().lower(book, &reach).map_err(refuse)
        })
    }

    /// A hash of the code that an entry reaches. It is much cheaper than [`Analysis::program`],
    /// and while it stays the same, so does the program.
    pub fn fingerprint(&self, file: FileId, entry: &Entry) -> Cancellable<u64> {
        self.query(|db| {
            let book = Book::of(db, file);
            let mut hasher = DefaultHasher::new();
            book.language.hash(&mut hasher);
            match start(book, entry) {
                Err(refusal) => refusal.message.hash(&mut hasher),
                Ok(start) => {
                    match &start {
                        Start::Definition(key) => key.hash(&mut hasher),
                        Start::Expression(item) => item.digest().hash(&mut hasher),
                    }
                    let reach = Reach::new(book, start);
                    for item in &reach.items {
                        item.digest().hash(&mut hasher);
                        // A second definition of a name is an error that no reached text shows.
                        if !book.scope.repeats.is_empty() {
                            let mut keys =
                                item.facts().declarations.iter().map(|it| &it.header.key);
                            if keys.any(|key| book.scope.all(key).nth(1).is_some()) {
                                hasher.write_u8(2);
                            }
                        }
                    }
                    book.semantics().fingerprint(book, &reach).hash(&mut hasher);
                }
            }
            hasher.finish()
        })
    }
}

impl<'db> Reach<'db> {
    fn new(book: Book<'db>, start: Start) -> Reach<'db> {
        let (mut items, mut places) = (Vec::new(), FxHashSet::default());
        let mut add = |item: Placed<'db>, items: &mut Vec<Placed<'db>>| {
            items.extend(places.insert((item.file, item.index)).then_some(item));
        };
        let mut names = FxHashSet::default();
        let mut news = |key: &Key| {
            let is_new = book.index_of(key).is_some_and(|index| names.insert(index));
            is_new
                .then(|| book.meaning(key))
                .into_iter()
                .flatten()
                .map(|symbol| symbol.locate(book.db).0)
        };
        let mut roots: Vec<Placed<'db>> = match &start {
            Start::Definition(key) => news(key).collect(),
            Start::Expression(item) => {
                item.facts().references.iter().flat_map(|it| news(&it.key)).collect()
            }
        };
        roots.extend(book.semantics().surroundings(book, &start));
        roots.into_iter().for_each(|item| add(item, &mut items));
        let mut next = 0;
        while let Some(&item) = items.get(next) {
            let reached = item.facts().references.iter().flat_map(|it| news(&it.key));
            reached.for_each(|item| add(item, &mut items));
            next += 1;
        }
        Reach { start, items }
    }
}

fn start(book: Book<'_>, entry: &Entry) -> Result<Start, Refusal> {
    let name = match entry {
        Entry::Main => book.semantics().entry_name(),
        Entry::Definition(name) => name,
        Entry::Expression(text) => {
            let item = Item::expression(book.language, text);
            refuse_expression(book, text, item.facts())?;
            return Ok(Start::Expression(Box::new(item)));
        }
    };
    let key = book.function_named(name);
    let (kind, code) = match entry {
        Entry::Main => (RefusalKind::NoEntry, code::NO_ENTRY),
        _ => (RefusalKind::UnknownDefinition, code::UNKNOWN_DEFINITION),
    };
    // The entry may well be in what was too large to read.
    let document = book.file.document(book.db);
    if book.resolve(&key).is_none()
        && let Some(index) = (0..document.item_count()).find(|&it| document.excess(it).is_some())
    {
        let items = vec![Placed::new(book.db, book.file, index)];
        refuse_errors(book, &Reach { start: Start::Definition(key.clone()), items })?;
    }
    let (path, label) = (book.file.0.path(book.db).display(), book.label(&key));
    let message = match book.resolve(&key) {
        Some(symbol) if symbol.locate(book.db).1.is_runnable => return Ok(Start::Definition(key)),
        Some(_) => format!("`{label}` takes arguments; run an expression that calls it"),
        None if book.scope.symbols.is_empty() => {
            format!("{path} has no definitions, so no `{label}` to run")
        }
        None => format!("{path} has no `{label}` to run{}", suggestion(book, &key)),
    };
    Err(Refusal::new(kind, code, message))
}

fn suggestion(book: Book<'_>, key: &Key) -> String {
    book.nearest(key)
        .map(|key| format!("; did you mean `{}`?", book.label(&key)))
        .unwrap_or_default()
}

fn refuse_expression(book: Book<'_>, text: &str, facts: &Facts) -> Result<(), Refusal> {
    let Some(error) =
        item_problems(book, facts).into_iter().find(|it| it.severity == Severity::Error)
    else {
        return Ok(());
    };
    let unknown = facts
        .references
        .iter()
        .find(|it| it.range == error.range && book.resolve(&it.key).is_none());
    let advice = unknown
        .filter(|_| error.repairs.is_empty())
        .map(|reference| suggestion(book, &reference.key))
        .unwrap_or_default();
    let column = text[..error.range.start().into()].chars().count() + 1;
    let message = format!(
        "in the expression `{}`, at column {column}: {}{advice}",
        clip(text, 80),
        error.message
    );
    Err(Refusal::new(RefusalKind::InvalidExpression, error.code, message))
}

fn refuse_errors(book: Book<'_>, reach: &Reach<'_>) -> Result<(), Refusal> {
    let mut errors = book_diagnostics(book);
    errors.retain(|(_, diagnostic)| diagnostic.severity == Severity::Error);
    if !errors.is_empty() {
        let reached: FxHashSet<_> =
            reach.items.iter().map(|item| (item.file, item.index)).collect();
        errors.retain(|(file, error)| {
            let item = file.document(book.db).items_touching(error.range).find(|&index| {
                file.document(book.db).item_range(index).contains_range(error.range)
            });
            item.is_some_and(|index| reached.contains(&(*file, index)))
        });
    }
    for item in &reach.items {
        book.db.unwind_if_revision_cancelled();
        let problems = item_problems(book, item.facts());
        let own = problems.iter().filter(|problem| problem.severity == Severity::Error);
        errors.extend(own.map(|problem| (item.file, problem.place(item.file, item.start))));
    }
    let count = errors.len();
    errors.sort_by_key(|(file, error)| (*file, error.range.start()));
    errors.truncate(MOST_DIAGNOSTICS);
    suggest_names(book, errors.iter_mut().map(|(file, error)| (*file, error)));
    let Some((file, first)) = errors.first() else { return Ok(()) };

    let line = lines::breaks(&file.document(book.db).text()[..first.range.start().into()]) + 1;
    let more = if count > 1 {
        format!(" (and {})", counted(count - 1, "more error"))
    } else {
        String::new()
    };
    let message = format!("{}:{line}: {}{more}", file.0.path(book.db).display(), first.message);
    Err(Refusal { kind: RefusalKind::Errors, code: first.code, message, diagnostics: errors })
}
