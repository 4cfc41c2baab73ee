//! A file's diagnostics: the checks that all languages share, and the gathering of the rest.

mod imports;
mod tally;

use self::tally::Tally;
use crate::{
    Analysis, Cancellable, FileId, FilePosition, Repair, SymbolKind, TextRange, TextSize,
    book::Book,
    code,
    db::{Db, Page},
    facts::{Facts, KeyId, Problem, Reference},
    item::{Item, Placed},
    languages::semantics,
    semantics::Redeclaration,
    spelling::counted,
};

/// More than this many in one file help nobody, and slow every keystroke down.
pub(crate) const MOST_DIAGNOSTICS: usize = 200;

/// A mistake, or something that is likely to be one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    /// Where; empty where something is missing.
    pub range: TextRange,
    /// One of [`code`].
    pub code: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong and how to mend it, in plain text.
    pub message: String,
    /// Other places that explain it.
    pub related: Vec<Related>,
    /// Some of its quick fixes; [`Analysis::code_actions`] has them all.
    pub repairs: Vec<Repair>,
}

/// How much a diagnostic matters, gravest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Whatever reaches it cannot run.
    Error,
    /// It runs, but probably not as meant.
    Warning,
    /// Information.
    Hint,
}

/// A place that explains a diagnostic.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Related {
    /// The file.
    pub file: FileId,
    /// The place.
    pub range: TextRange,
    /// Its part in the matter.
    pub message: String,
}

impl Severity {
    /// `error`, `warning` or `hint`.
    pub fn name(self) -> &'static str {
        ["error", "warning", "hint"][self as usize]
    }
}

impl Problem {
    /// This problem, for an item that starts at an offset of a file.
    pub(crate) fn place(&self, file: FileId, start: TextSize) -> Diagnostic {
        let relate = |(range, message): &(TextRange, String)| Related {
            file,
            range: range + start,
            message: message.clone(),
        };
        let shift = |Repair { title, edit }| Repair { title, edit: edit.shifted(start) };
        Diagnostic {
            range: self.range + start,
            code: self.code,
            severity: self.severity,
            message: self.message.clone(),
            related: self.related.iter().map(relate).collect(),
            repairs: self.repairs.iter().cloned().map(shift).collect(),
        }
    }
}

impl Analysis {
    /// The diagnostics of a file, in the order of the text. When there are very many, errors are
    /// kept before warnings, and a last hint says how many were left out.
    pub fn diagnostics(&self, file: FileId) -> Cancellable<Vec<Diagnostic>> {
        self.query(|db| {
            let book = Book::of(db, file);
            let mut tally = Tally::default();
            for (page, first) in file.pages(db) {
                tally.absorb(page_problems(db, page), |(index, problem)| {
                    problem.place(file, file.document(db).item_range(first + index).start())
                });
            }
            let (own, imported): (Vec<_>, _) =
                book_diagnostics(book).into_iter().partition(|(at, _)| *at == file);
            let own = own.into_iter().map(|(_, diagnostic)| diagnostic);
            for diagnostic in own.chain(imports::faulty(book, imported)) {
                tally.add(diagnostic.severity, diagnostic);
            }
            let mut diagnostics = tally.finish();
            suggest_names(book, diagnostics.iter_mut().map(|diagnostic| (file, diagnostic)));
            diagnostics
        })
    }
}

/// What a page asks of the scope, laid out flat: every page is checked again when a header changes.
#[derive(Default, PartialEq)]
struct Demands {
    /// Each reference: its item, its name and its arity.
    references: Vec<(u32, KeyId, Option<u32>)>,
    /// The items that need a visit whatever the scope holds.
    suspects: Vec<u32>,
}

#[salsa::tracked]
fn demands(db: &dyn Db, page: Page) -> Demands {
    let mut demands = Demands::default();
    for (index, item) in (0..).zip(page.items(db)) {
        let facts = item.facts();
        demands.references.extend(facts.references.iter().map(|it| (index, it.key.id(), it.arity)));
        let is_plain = facts.problems.is_empty() && item.comments().examples.is_empty();
        if !is_plain || semantics(item.language).has_item_checks(facts) {
            demands.suspects.push(index);
        }
    }
    demands.references.shrink_to_fit();
    demands
}

/// The problems of a page, each with the index of its item there.
#[salsa::tracked]
fn page_problems(db: &dyn Db, page: Page) -> Tally<(usize, Problem)> {
    problems_in(Book::of(db, page.file(db)), page)
}

/// [`page_problems`], as part of any book that has the page.
fn problems_in(book: Book<'_>, page: Page) -> Tally<(usize, Problem)> {
    let Demands { references, suspects } = demands(book.db, page);
    let is_met = |id, arity: Option<u32>| {
        let fits =
            |index: usize| arity.is_none() || book.scope.symbols[index].header.arity == arity;
        book.scope.ends_of(id).is_some_and(|(first, last)| fits(first) && fits(last))
    };
    let mut suspects = suspects.clone();
    suspects.extend(references.iter().filter(|&&(_, id, arity)| !is_met(id, arity)).map(|it| it.0));
    suspects.sort();
    suspects.dedup();

    let mut tally = Tally::default();
    for index in suspects.into_iter().map(|index| index as usize) {
        let item = &page.items(book.db)[index];
        for problem in
            item_problems(book, item.facts()).into_iter().chain(example_problems(book, item))
        {
            tally.add(problem.severity, (index, problem));
        }
    }
    tally
}

/// All that is wrong with an item's code, in the order of the text.
pub(crate) fn item_problems(book: Book<'_>, facts: &Facts) -> Vec<Problem> {
    let mut problems = facts.problems.clone();
    problems.extend(facts.references.iter().filter_map(|it| reference_problem(book, it)));
    book.semantics().check_item(book, facts, &mut problems);
    problems.sort_by_key(|problem| problem.range.start());
    problems
}

/// A faulty example stops no run, so its errors are warnings.
fn example_problems(book: Book<'_>, item: &Item) -> impl Iterator<Item = Problem> {
    item.comments().examples.iter().filter_map(move |example| {
        let mut problems = item_problems(book, example.expression.item.facts()).into_iter();
        let error = problems.find(|problem| problem.severity == Severity::Error)?;
        let message = format!("this example cannot run: {}", error.message);
        Some(Problem::warning(
            code::INVALID_EXAMPLE,
            error.range + example.expression.start,
            message,
        ))
    })
}

fn reference_problem(book: Book<'_>, reference: &Reference) -> Option<Problem> {
    let Reference { key, range, arity } = reference;
    let declared = match (book.builtin(key), book.index_of(key)) {
        (Some(builtin), _) => builtin.parameters.len() as u32,
        (None, Some(index)) => arity.and_then(|_| book.scope.symbols[index].header.arity)?,
        (None, None) => {
            let (code, state) = match key.kind {
                SymbolKind::Constructor => (code::UNKNOWN_CONSTRUCTOR, "declared"),
                SymbolKind::Function | SymbolKind::Type => (code::UNDEFINED_REFERENCE, "defined"),
            };
            let problem =
                || Problem::error(code, *range, format!("`{}` is not {state}", book.label(key)));
            return book.semantics().needs_declaration(key).then(problem);
        }
    };
    let given = arity.filter(|&given| given != declared)?;
    let noun = if key.kind == SymbolKind::Constructor { "field" } else { "argument" };
    let message =
        format!("`{}` takes {}, not {given}", book.label(key), counted(declared as usize, noun));
    Some(Problem::error(code::WRONG_ARITY, *range, message))
}

/// The diagnostics that concern more than one item, in any file of the book.
pub(crate) fn book_diagnostics(book: Book<'_>) -> Vec<(FileId, Diagnostic)> {
    let mut found = book.semantics().check_book(book);
    if !book.semantics().has_rules(SymbolKind::Function) {
        let repeats = book.scope.repeats.iter();
        found.extend(repeats.filter_map(|&(later, earlier)| repeat(book, later, earlier)));
    }
    found.extend(imports::missing(book));
    found
}

fn repeat(book: Book<'_>, later: usize, earlier: usize) -> Option<(FileId, Diagnostic)> {
    let (later, earlier) = (&book.scope.symbols[later], &book.scope.symbols[earlier]);
    let key = &later.header.key;
    let (severity, advice) = match book.semantics().redeclaration(key.kind) {
        Redeclaration::Error => (Severity::Error, "rename or remove one of the two"),
        Redeclaration::Replaces if later.file == earlier.file => {
            (Severity::Warning, "this one replaces the other")
        }
        Redeclaration::Replaces | Redeclaration::AddsRule | Redeclaration::Shadows => return None,
    };
    let [here, there] = [later, earlier].map(|symbol| {
        let (item, declaration) = symbol.locate(book.db);
        item.locate(declaration.name_range)
    });
    let related = vec![Related {
        file: there.file,
        range: there.range,
        message: "the earlier definition".into(),
    }];
    let message = format!("`{}` is already defined; {advice}", book.label(key));
    let code = code::DUPLICATE_DEFINITION;
    Some((
        here.file,
        Diagnostic { range: here.range, code, severity, message, related, repairs: Vec::new() },
    ))
}

/// The reference that a diagnostic calls undefined, and its item.
pub(crate) fn undefined_reference<'db>(
    db: &'db dyn Db,
    file: FileId,
    diagnostic: &Diagnostic,
) -> Option<(Placed<'db>, &'db Reference)> {
    if ![code::UNDEFINED_REFERENCE, code::UNKNOWN_CONSTRUCTOR].contains(&diagnostic.code) {
        return None;
    }
    let (item, _) = Placed::at(db, FilePosition { file, offset: diagnostic.range.start() })?;
    Some((
        item,
        item.facts().references.iter().find(|it| it.range + item.start == diagnostic.range)?,
    ))
}

/// Adds the nearest name to the first diagnostics of undefined ones. Each costs a pass over all
/// names, so a huge book gets none here, and has them as quick fixes only.
pub(crate) fn suggest_names<'a>(
    book: Book<'_>,
    diagnostics: impl Iterator<Item = (FileId, &'a mut Diagnostic)>,
) {
    const COMPARISONS: usize = 10_000;
    let undefined =
        diagnostics.filter_map(|(file, it)| Some((undefined_reference(book.db, file, it)?.1, it)));
    for (reference, diagnostic) in undefined.take(COMPARISONS / book.scope.symbols.len().max(1)) {
        if let Some(nearest) = book.nearest(&reference.key) {
            diagnostic.message += &format!("; did you mean `{}`?", book.label(&nearest));
        }
    }
}
