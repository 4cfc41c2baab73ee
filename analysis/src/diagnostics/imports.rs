//! The diagnostics of imports: those that lead nowhere, and those that lead to errors.

use rustc_hash::FxHashMap;

use super::problems_in;
use crate::{
    Diagnostic, FileId, Related, Severity,
    book::Book,
    code,
    db::{Db, Link, Page, Source},
    facts::Problem,
    scope::{files, reading_order},
    spelling::counted,
};

/// The imports that could not be followed, in any file of a book.
pub(super) fn missing(book: Book<'_>) -> impl Iterator<Item = (FileId, Diagnostic)> {
    files(book.db, book.file.0).flat_map(move |file| {
        file.0.links(book.db).iter().filter_map(move |link| {
            let reason = link.target.as_ref().err()?;
            Some((file, error_at(book.db, file, link, code::MISSING_IMPORT, reason)))
        })
    })
}

/// An error at each of a file's imports that brings errors in. They are judged as part of this
/// book, as an imported file may use its importer's names. `shared` has the book's diagnostics that
/// lie in other files.
pub(super) fn faulty(book: Book<'_>, shared: Vec<(FileId, Diagnostic)>) -> Vec<Diagnostic> {
    let (db, links) = (book.db, book.file.0.links(book.db));
    // What is read between two runs of the root came in by the import that ended the first.
    let (mut origins, mut import) = (FxHashMap::default(), 0);
    let mut errors = Vec::new();
    for (file, run) in reading_order(db, book.file.0) {
        if *file == book.file {
            import = links.partition_point(|link| link.item < run.end);
        } else if origins.insert(*file, import).is_none() {
            errors.extend(file.pages(db).filter_map(|(page, first)| {
                let ((index, problem), count) = page_errors(db, book.file.0, page).as_ref()?;
                let start = file.document(db).item_range(first + index).start();
                Some((*file, problem.place(*file, start), *count))
            }));
        }
    }
    let shared = shared.into_iter().filter(|(_, it)| it.severity == Severity::Error);
    errors.extend(shared.map(|(file, error)| (file, error, 1)));
    errors.sort_by_key(|(file, ..)| origins[file]);

    let groups = errors.chunk_by(|a, b| origins[&a.0] == origins[&b.0]);
    let report = |group: &[(FileId, Diagnostic, usize)]| {
        let (file, error, _) = &group[0];
        let count = group.iter().map(|(.., count)| count).sum();
        let message = format!(
            "this import brings in {}; in {}: {}",
            counted(count, "error"),
            file.0.path(db).display(),
            error.message
        );
        let link = &links[origins[file]];
        let related = Related { file: *file, range: error.range, message: "the error".into() };
        Diagnostic {
            related: vec![related],
            ..error_at(db, book.file, link, code::FAULTY_IMPORT, &message)
        }
    };
    groups.map(report).collect()
}

/// The first error of an imported page with the index of its item there, and how many it has.
#[salsa::tracked]
fn page_errors(db: &dyn Db, root: Source, page: Page) -> Option<((usize, Problem), usize)> {
    problems_in(Book::of(db, FileId(root)), page).first_error()
}

fn error_at(
    db: &dyn Db,
    file: FileId,
    link: &Link,
    code: &'static str,
    message: &str,
) -> Diagnostic {
    let start = file.document(db).item_range(link.item).start();
    Problem::error(code, link.range, message).place(file, start)
}
