//! A file's items joined into its one term.

use hvmls_runtime::{Program, term};

use super::{
    items::{Body, Extent, MAIN},
    suspects::Suspects,
};
use crate::{
    Diagnostic, FileId, RenameError, TextRange, TextSize,
    book::Book,
    code,
    facts::Problem,
    item::Placed,
    languages::term::{
        building::{Building, Labels},
        scopes::{Scopes, Strays, is_global},
        shape::Shape,
    },
    program::Start,
};

/// An item that has code, and where it starts.
type Part<'db> = (&'db Body, TextSize);

fn parts(book: Book<'_>) -> impl Iterator<Item = Part<'_>> {
    book.items().filter_map(part)
}

fn part(item: Placed<'_>) -> Option<Part<'_>> {
    Some((item.facts().body()?, item.start))
}

/// Adds so much of an item, and says where its binders and its uses start.
fn join(scopes: &mut Scopes, (body, start): Part<'_>, extent: Extent) -> (u32, u32) {
    let bases = (scopes.variables.binders.len() as u32, scopes.variables.uses.len() as u32);
    scopes.absorb(
        &body.variables.binders[..extent.binders],
        &body.variables.uses[..extent.uses],
        start,
    );
    body.defined.iter().for_each(|&id| scopes.open(bases.0 + id));
    bases
}

pub(super) fn check(book: Book<'_>) -> Vec<(FileId, Diagnostic)> {
    let (mut scopes, mut broken) = (Scopes::default(), Vec::new());
    let (mut term, mut after_term, mut last) = (None, None, None);
    let suspects = Suspects::of(book);
    for (body, start) in suspects.items(book).filter_map(part) {
        join(&mut scopes, (body, start), body.whole());
        broken.extend((!body.is_whole).then(|| body.range + start));
        after_term = after_term.or(term.map(|_| body.range + start));
        term = term.or(body.term.filter(|_| body.is_whole).map(|range| range + start));
        last = Some(body.range.end() + start);
    }
    let mut variables = scopes.finish();
    variables.uses.retain(|it| it.binder.is_some() || suspects.is_loose(&it.name));
    let mut problems = variables.resolve(Strays::Adopted);
    // What a broken item lacks may be just what would make its variables right.
    problems.retain(|problem| {
        let index = broken.partition_point(|item| item.end() < problem.range.end());
        !broken.get(index).is_some_and(|item| item.contains_range(problem.range))
    });
    match (term, after_term, last) {
        (Some(term), Some(after), _) => {
            let message =
                "a file holds one term, and nothing may follow it; put lets and dups before it";
            problems.push(
                Problem::error(code::SYNTAX, after, message).related(term, "the file's term"),
            );
        }
        (None, _, Some(end)) if broken.is_empty() => {
            problems.push(Problem::error(
                code::SYNTAX,
                TextRange::empty(end),
                "expected the term to evaluate, after the definitions",
            ));
        }
        _ => {}
    }
    problems.iter().map(|problem| (book.file, problem.place(book.file, 0.into()))).collect()
}

/// The editor ties a plain name to no lambda but one that encloses it. So such a name cannot be
/// changed or taken; nor can a `$` name be taken twice, or a name gain or lose its `$`.
pub(super) fn may_rename(book: Book<'_>, old: &str, new: &str) -> Result<(), RenameError> {
    let (mut scopes, mut defined) = (Scopes::default(), Vec::new());
    for part in parts(book) {
        let (base, _) = join(&mut scopes, part, part.0.whole());
        defined.extend(part.0.defined.iter().map(|id| base + id));
    }
    let variables = scopes.finish();
    let is_stray =
        |name: &str| variables.uses.iter().any(|it| it.binder.is_none() && it.name == name);
    let mut namesakes = (0..).zip(&variables.binders).filter(|(_, it)| it.name == old);
    let is_untied =
        !is_global(old) && is_stray(old) && namesakes.any(|(id, _)| !defined.contains(&id));
    let is_bound = variables.binders.iter().any(|it| it.name == new);
    let is_taken = if is_global(new) { is_bound } else { is_bound && is_stray(new) };
    if is_global(old) != is_global(new) {
        Err(RenameError::Unsafe("adding or removing `$` changes a variable's scope"))
    } else if is_untied {
        Err(RenameError::Unsafe(
            "this name is used outside its binder; put `$` before both to tie them together",
        ))
    } else if is_taken {
        Err(RenameError::Clash(new.to_owned()))
    } else {
        Ok(())
    }
}

/// Whether a run is of the file as it stands.
pub(super) fn is_main(start: &Start) -> bool {
    matches!(start, Start::Definition(key) if key.name == MAIN)
}

pub(super) fn lower(book: Book<'_>, start: &Start) -> Result<Program, String> {
    let is_main = is_main(start);
    let mut scopes = Scopes::default();
    let mut joined = Vec::new();
    let expression =
        if let Start::Expression(item) = start { item.facts().body::<Body>() } else { None };
    let extents =
        parts(book).map(|part| (part, if is_main { part.0.whole() } else { part.0.before_term }));
    for (part, extent) in extents.chain(expression.map(|body| ((body, 0.into()), body.whole()))) {
        joined.push((part.0, extent, join(&mut scopes, part, extent)));
    }
    let named = match start {
        Start::Definition(key) if !is_main => {
            Some(Shape::Use(scopes.mention(&key.name, TextRange::default())))
        }
        _ => None,
    };
    // The file has been checked. A binder that went with its term leaves its variable without value.
    let mut variables = scopes.finish();
    variables.resolve(Strays::Adopted);

    let mut building = Building::new(&variables, &[], Labels::Zero);
    let build = || {
        for &(body, extent, (binders, uses)) in &joined {
            building.add(body.shapes[..extent.shapes].iter().copied(), binders, uses)?;
        }
        building.add(named, 0, 0)?;
        for &(body, _, (binders, uses)) in joined.iter().rev() {
            building.add(body.closing.iter().copied(), binders, uses)?;
        }
        building.finish()
    };
    let entry = build().ok_or("the file was not checked")?;
    let book = term::Book::new(term::Language::Ic, Vec::new(), Vec::new(), entry);
    book.map(Program::Term).map_err(|error| error.to_string())
}
