//! The checks of an item that need to know the book's types.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Body, is_list_constructor};
use crate::{
    SymbolKind, TextEdit, TextRange,
    book::Book,
    code,
    facts::{Facts, Problem},
    languages::term::reading::FullMatch,
    scope::Symbol,
};

const MOST_NAMED: usize = 8;

pub(super) fn check(book: Book<'_>, facts: &Facts, problems: &mut Vec<Problem>) {
    let mut undeclared: Vec<_> = facts
        .references
        .iter()
        .filter(|it| is_list_constructor(&it.key) && book.index_of(&it.key).is_none())
        .collect();
    undeclared.dedup_by_key(|reference| reference.range);
    problems.extend(undeclared.into_iter().map(|reference| {
        let message = format!("`{}` is not declared; lists and strings need `data List {{ #Nil #Cons{{head tail}} }}`", book.label(&reference.key));
        Problem::error(code::UNKNOWN_CONSTRUCTOR, reference.range, message)
    }));

    for full_match in facts.body::<Body>().into_iter().flat_map(|body| &body.full_matches) {
        let Some(Coverage { missing, foreign, type_name }) = Coverage::of(book, facts, full_match)
        else {
            continue;
        };
        for &index in &foreign {
            let (arm, tag) = full_match.arms[index];
            let message = format!(
                "this is no constructor of `{type_name}`; only a match with a default arm can mix types"
            );
            let removal = TextEdit::replace(
                TextRange::new(full_match.arms[index - 1].0.end(), arm.end()),
                "",
            );
            problems.push(
                Problem::error(code::INVALID_ARM, tag, message).repair("Remove the arm", removal),
            );
        }
        if !missing.is_empty() {
            let names: Vec<_> = missing
                .iter()
                .take(MOST_NAMED)
                .map(|it| format!("`{}`", book.label(&it.header.key)))
                .collect();
            let more = missing
                .len()
                .checked_sub(MOST_NAMED + 1)
                .map(|rest| format!(" and {} more", rest + 1));
            let message = format!(
                "this match on `{type_name}` has no arm for {}{}",
                names.join(", "),
                more.unwrap_or_default()
            );
            problems.push(Problem::error(code::INCOMPLETE_MATCH, full_match.sign, message));
        }
    }
}

/// How the arms of a full match fit the type of the first.
pub(super) struct Coverage<'db> {
    pub(super) missing: Vec<&'db Symbol>,
    /// The indices of the arms of other types.
    foreign: Vec<usize>,
    type_name: &'db str,
}

impl<'db> Coverage<'db> {
    /// There is nothing to say while a constructor is unknown.
    pub(super) fn of(
        book: Book<'db>,
        facts: &Facts,
        full_match: &FullMatch,
    ) -> Option<Coverage<'db>> {
        let symbol = |(_, tag): &(TextRange, TextRange)| {
            let found = facts.references.binary_search_by_key(&tag.start(), |it| it.range.start());
            book.index_of(&facts.references[found.ok()?].key)
        };
        let arms: Vec<usize> = full_match.arms.iter().map(symbol).collect::<Option<_>>()?;
        let (first, symbols) = (*arms.first()?, &book.scope.symbols);
        let family = family(book, first);
        let covered: FxHashSet<_> = arms.iter().map(|&arm| &symbols[arm].header.key).collect();
        Some(Coverage {
            missing: symbols[family.clone()]
                .iter()
                .filter(|it| !covered.contains(&it.header.key))
                .collect(),
            foreign: (0..arms.len()).filter(|&index| !family.contains(&arms[index])).collect(),
            type_name: symbols[first].header.parent.as_deref()?,
        })
    }
}

/// The constructors of the same type as one, in rank order, as indices of the scope's symbols.
pub(super) fn family(book: Book<'_>, constructor: usize) -> Range<usize> {
    let (before, after) = book.scope.symbols.split_at(constructor);
    let is_sibling = |it: &&Symbol| {
        it.header.key.kind == SymbolKind::Constructor
            && (it.file, it.item) == (after[0].file, after[0].item)
    };
    constructor - before.iter().rev().take_while(is_sibling).count()
        ..constructor + after.iter().take_while(is_sibling).count()
}
