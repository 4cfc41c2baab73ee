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
    facts::{KeyId, Problem},
    graph::components,
    scope::scope,
    spelling::clip,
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

/// An eager reference, between two names or two indices of the scope's symbols.
#[derive(Clone, Copy, PartialEq)]
struct Call<T> {
    caller: T,
    callee: T,
    reference: u32,
}

#[salsa::tracked]
fn eager_calls(db: &dyn Db, page: Page) -> Vec<Call<KeyId>> {
    let mut calls = Vec::new();
    for facts in page.items(db).iter().map(|item| item.facts()) {
        let (Some(body), [declaration]) = (facts.body::<Body>(), &facts.declarations[..]) else {
            continue;
        };
        let caller = declaration.header.key.id();
        calls.extend(body.eager.iter().map(|&reference| Call {
            caller,
            callee: facts.references[reference as usize].key.id(),
            reference,
        }));
    }
    calls
}

#[salsa::tracked]
fn calls_on_cycles(db: &dyn Db, file: Source) -> Vec<Call<usize>> {
    let scope = scope(db, file);
    // Which of two definitions is meant is unknown, and is an error already.
    let index =
        |id| scope.ends_of(id).filter(|(first, last)| first == last).map(|(first, _)| first);
    let resolve = |it: &Call<KeyId>| {
        Some(Call { caller: index(it.caller)?, callee: index(it.callee)?, reference: it.reference })
    };
    let mut calls: Vec<_> =
        file.pages(db).iter().flat_map(|&page| eager_calls(db, page)).filter_map(resolve).collect();
    let component =
        components(&calls.iter().map(|call| (call.caller, call.callee)).collect::<Vec<_>>());
    calls.retain(|call| component[call.caller] == component[call.callee]);
    calls.shrink_to_fit();
    calls
}

pub(super) fn check(book: Book<'_>) -> Vec<(FileId, Diagnostic)> {
    let warn = |call: &Call<usize>| {
        let (item, caller) = book.scope.symbols[call.caller].locate(book.db);
        let reference = &item.facts().references[call.reference as usize];
        let name = clip(&caller.header.key.name, 80);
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
