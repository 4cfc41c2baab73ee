//! The checks of an item that need to know the book's types.

use rustc_hash::FxHashSet;

use super::{Body, LIST_TYPE, is_list_constructor};
use crate::{
    SymbolKind, TextEdit,
    book::Book,
    code,
    diagnostics::MOST_DIAGNOSTICS,
    facts::{Facts, Key, Problem},
    languages::term::reading::{FullArm, FullMatch},
    scope::Symbol,
    spelling::clip,
};

const MOST_NAMED: usize = 8;

pub(super) fn check(book: Book<'_>, facts: &Facts, problems: &mut Vec<Problem>) {
    let mut undeclared: Vec<_> = facts
        .references
        .iter()
        .filter(|it| is_list_constructor(&it.key) && book.index_of(&it.key).is_none())
        .collect();
    undeclared.dedup_by_key(|reference| reference.range);
    problems.extend(undeclared.into_iter().take(MOST_DIAGNOSTICS).map(|reference| {
        let label = book.label(&reference.key);
        let message = format!("`{label}` is not declared; lists and strings need `{LIST_TYPE}`");
        Problem::error(code::UNKNOWN_CONSTRUCTOR, reference.range, message)
    }));

    for full_match in facts.body::<Body>().into_iter().flat_map(|body| &body.full_matches) {
        let Some(coverage) = Coverage::of(book, facts, full_match) else { continue };
        let type_name = coverage.type_name;
        for arm in &coverage.foreign {
            let message = format!(
                "this is no constructor of `{type_name}`; only a match with a default arm can mix types"
            );
            let problem = Problem::error(code::INVALID_ARM, arm.tag, message);
            problems.push(problem.repair("Remove the arm", TextEdit::replace(arm.removal, "")));
        }
        let named = coverage.missing(MOST_NAMED);
        let names: Vec<_> =
            named.map(|it| format!("`#{}`", clip(&it.header.key.name, 80))).collect();
        if !names.is_empty() {
            let more = match coverage.family.len() - coverage.covered.len() - names.len() {
                rest @ 1.. if names.len() == MOST_NAMED => format!(" and {rest} more"),
                _ => String::new(),
            };
            let names = names.join(", ");
            let message = format!("this match on `{type_name}` has no arm for {names}{more}");
            problems.push(Problem::error(code::INCOMPLETE_MATCH, full_match.sign, message));
        }
    }
}

/// How the arms of a full match fit the type of the first. It costs the arms, not the type.
pub(super) struct Coverage<'db> {
    /// The type's constructors, in rank order.
    family: &'db [Symbol],
    /// Those of them that have an arm.
    covered: FxHashSet<&'db Key>,
    /// The arms of other types.
    foreign: Vec<FullArm>,
    type_name: &'db str,
}

impl<'db> Coverage<'db> {
    /// There is nothing to say while a constructor is unknown.
    pub(super) fn of(
        book: Book<'db>,
        facts: &Facts,
        full_match: &FullMatch,
    ) -> Option<Coverage<'db>> {
        let index_of = |arm: &FullArm| {
            let found =
                facts.references.binary_search_by_key(&arm.tag.start(), |it| it.range.start());
            book.index_of(&facts.references[found.ok()?].key)
        };
        let (first, symbols) = (index_of(full_match.arms.first()?)?, &book.scope.symbols);
        let home = |symbol: &Symbol| (symbol.file, symbol.item);
        let is_sibling = |symbol: &Symbol| {
            symbol.header.key.kind == SymbolKind::Constructor
                && home(symbol) == home(&symbols[first])
        };
        let start = symbols[..first].partition_point(|it| !is_sibling(it));
        let mut coverage = Coverage {
            family: &symbols[start..first + symbols[first..].partition_point(is_sibling)],
            covered: FxHashSet::default(),
            foreign: Vec::new(),
            type_name: symbols[first].header.parent.as_deref()?,
        };
        for arm in &full_match.arms {
            match &symbols[index_of(arm)?] {
                own if is_sibling(own) => _ = coverage.covered.insert(&own.header.key),
                _ => coverage.foreign.push(*arm),
            }
        }
        Some(coverage)
    }

    /// The first constructors that have no arm.
    pub(super) fn missing(&self, most: usize) -> impl Iterator<Item = &'db Symbol> {
        let candidates = self.family.iter().take(most.saturating_add(self.covered.len()));
        candidates.filter(|it| !self.covered.contains(&it.header.key)).take(most)
    }
}
