//! Finds definitions that call each other before anything can stop them.

use super::{
    Body,
    reading::{Reading, Shape},
};
use crate::{
    Diagnostic, FileId,
    book::Book,
    code,
    db::{Db, Page, Source},
    facts::Problem,
    graph::components,
};

/// The references that meet a node. Even a duplicator expands one that is on a cycle, since that
/// reference reaches the duplicator's own definition.
pub(super) fn eager_references(reading: &Reading<'_>) -> Vec<u32> {
    let eager =
        |(side, met): (usize, usize)| match (reading.parts[side].shape, reading.parts[met].shape) {
            (Shape::Reference(index), Shape::Node(_)) => Some(index),
            _ => None,
        };
    reading.meetings().filter_map(eager).collect()
}

/// An eager reference, between two indices of the scope's symbols.
#[derive(Clone, Copy, PartialEq)]
struct Call {
    caller: usize,
    callee: usize,
    reference: u32,
}

#[salsa::tracked]
fn eager_calls(db: &dyn Db, page: Page) -> Vec<Call> {
    let book = Book::of(db, page.file(db));
    let mut calls = Vec::new();
    for facts in page.items(db).iter().map(|item| item.facts()) {
        let Some(body) = facts.body::<Body>().filter(|body| !body.eager.is_empty()) else {
            continue;
        };
        // Which of two definitions is meant is unknown, and is an error already.
        let ends = facts.declarations.first().and_then(|it| book.scope.ends(&it.header.key));
        let Some((caller, _)) = ends.filter(|(first, last)| first == last) else { continue };
        calls.extend(body.eager.iter().filter_map(|&reference| {
            let callee = book.index_of(&facts.references[reference as usize].key)?;
            Some(Call { caller, callee, reference })
        }));
    }
    calls
}

#[salsa::tracked]
fn calls_on_cycles(db: &dyn Db, file: Source) -> Vec<Call> {
    let mut calls: Vec<Call> =
        file.pages(db).iter().flat_map(|&page| eager_calls(db, page)).copied().collect();
    let component =
        components(&calls.iter().map(|call| (call.caller, call.callee)).collect::<Vec<_>>());
    calls.retain(|call| component[call.caller] == component[call.callee]);
    calls.shrink_to_fit();
    calls
}

pub(super) fn check(book: Book<'_>) -> Vec<(FileId, Diagnostic)> {
    let warn = |call: &Call| {
        let (item, caller) = book.scope.symbols[call.caller].locate(book.db);
        let reference = &item.facts().references[call.reference as usize];
        let name = &caller.header.key.name;
        let how = if call.caller == call.callee {
            format!("`@{name}` calls itself at once")
        } else {
            format!("`@{name}` calls `@{}` at once, which leads straight back", reference.key.name)
        };
        let message = format!(
            "{how}, so evaluation cannot end; move the call into a definition of its own, as a branch of a switch"
        );
        (
            item.file,
            Problem::warning(code::UNGUARDED_RECURSION, reference.range, message)
                .place(item.file, item.start),
        )
    };
    calls_on_cycles(book.db, book.file.0).iter().map(warn).collect()
}
