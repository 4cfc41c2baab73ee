//! The Interaction Calculus: what its one term means.
//!
//! The lets and dups that open a file are its items, and their names are the book's. As a variable
//! may be bound anywhere, each item keeps its own binders and uses, and [`file`] joins them.

mod file;
mod items;
mod suspects;
#[cfg(test)]
mod tests;

use hvmls_runtime::Program;
use hvmls_syntax::{Tree, ic as syntax, term::kind};

use self::items::{Body, MAIN};
use super::term::{
    explain::explain,
    writing::{Place, lambda_completion, restore_lambdas, word_at},
};
use crate::{
    Block, Completion, CompletionKind, Diagnostic, FileId, RenameError, SymbolKind, TextEdit,
    TextRange, TextSize,
    book::Book,
    facts::{Facts, Key, Problem, Reference},
    item::{Item, Placed},
    program::{Reach, Start},
    semantics::{Redeclaration, Semantics, Wanted},
};

pub(super) struct Ic;

impl Semantics for Ic {
    fn entry_name(&self) -> &'static str {
        MAIN
    }

    fn sigil(&self, _: SymbolKind) -> &'static str {
        ""
    }

    fn is_valid_name(&self, _: Option<SymbolKind>, name: &str) -> bool {
        syntax::is_name(name)
    }

    fn variable_pattern(&self) -> &'static str {
        r"[A-Za-z_$][A-Za-z0-9_$]*"
    }

    fn redeclaration(&self, _: SymbolKind) -> Redeclaration {
        Redeclaration::Shadows
    }

    /// A name may be bound by a lambda of another item, so `check_book` finds the unbound ones.
    fn needs_declaration(&self, _: &Key) -> bool {
        false
    }

    fn may_rename(&self, book: Book<'_>, old: &str, new: &str) -> Result<(), RenameError> {
        file::may_rename(book, old, new)
    }

    fn facts(&self, tree: &Tree) -> Facts {
        items::facts(tree)
    }

    fn check_item(&self, book: Book<'_>, facts: &Facts, problems: &mut Vec<Problem>) {
        problems.extend(items::check_expression(book, facts));
    }

    fn check_book(&self, book: Book<'_>) -> Vec<(FileId, Diagnostic)> {
        file::check(book)
    }

    /// Every let costs its interaction, needed or not. The entry takes the place of the term.
    fn surroundings<'db>(&self, book: Book<'db>, start: &Start) -> Vec<Placed<'db>> {
        let defines = |item: &Placed<'_>| item.facts().body().is_some_and(Body::has_definitions);
        book.items().filter(|item| file::is_main(start) || defines(item)).collect()
    }

    fn lower(&self, book: Book<'_>, reach: &Reach<'_>) -> Result<Program, (&'static str, String)> {
        file::lower(book, &reach.start).map_err(|reason| (crate::code::INTERNAL_ERROR, reason))
    }

    fn wanted(&self, item: &Item, offset: TextSize) -> Option<Wanted> {
        lambda_completion(&item.text, offset).or_else(|| {
            let range = word_at(&item.text, offset, syntax::is_name_character);
            let place = Place::new(item.tree(), range.start());
            let is_label = place.previous.is_some_and(|it| it.kind == kind::LABEL_SIGN);
            let is_number = item.text[range].starts_with(|first: char| first.is_ascii_digit());
            (!place.wants_new_name() && !is_label && !is_number).then(|| Wanted {
                range,
                symbols: &[SymbolKind::Function],
                variables: place.variables(),
                others: vec![Completion::new(
                    "λ",
                    CompletionKind::Keyword,
                    "a function of one variable",
                )],
            })
        })
    }

    fn call_at(&self, item: &Item, offset: TextSize) -> Option<(Key, usize)> {
        let place = Place::new(item.tree(), offset);
        let call = place.within.iter().rfind(|node| node.kind() == kind::APPLICATION)?;
        let callee = call.children().nth(1)?.range();
        let reference = item.facts().references.iter().find(|it| it.range == callee)?;
        Some((reference.key.clone(), place.terms_before(*call).checked_sub(1)?))
    }

    fn explain(&self, item: &Item, offset: TextSize) -> Option<(TextRange, Vec<Block>)> {
        explain(item, offset)
    }

    fn sweeping_fix(
        &self,
        book: Book<'_>,
        diagnostic: &Diagnostic,
    ) -> Option<(String, Vec<TextEdit>)> {
        restore_lambdas(book, diagnostic)
    }

    fn skeleton(&self, _: &Item, _: &Reference) -> Option<String> {
        None
    }
}
