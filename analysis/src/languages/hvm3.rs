//! HVM3: what its definitions mean.

mod checks;
mod items;
mod labels;
mod lower;
mod rewrites;
#[cfg(test)]
mod tests;
mod writing;

use hvmls_runtime::Program;
use hvmls_syntax::{Tree, hvm3 as syntax};

use super::term::{
    explain::explain,
    reading::{CONS, FullMatch, NIL},
    scopes::Variables,
    shape::Shape,
    writing::restore_lambdas,
};
use crate::{
    Block, Diagnostic, SymbolKind, TextEdit, TextRange, TextSize,
    book::Book,
    facts::{Facts, Key, Problem, Reference},
    item::{Item, Placed},
    program::Reach,
    semantics::{Builtin, Redeclaration, Rewrite, Semantics, Wanted},
};

const BUILTINS: [Builtin; 3] = [
    Builtin {
        kind: SymbolKind::Function,
        name: "SUP",
        signature: "@SUP(label left right)",
        parameters: &["label", "left", "right"],
        docs: "A superposition whose label is computed. The label has to be a number below 65536.",
    },
    Builtin {
        kind: SymbolKind::Function,
        name: "DUP",
        signature: "@DUP(label value function)",
        parameters: &["label", "value", "function"],
        docs: "Duplicates a value under a computed label, and applies the function to the two copies.",
    },
    Builtin {
        kind: SymbolKind::Function,
        name: "LOG",
        signature: "@LOG(term)",
        parameters: &["term"],
        docs: "Normalises a term, prints it, and gives 0.",
    },
];

/// The type that lists and strings need.
const LIST_TYPE: &str = "data List { #Nil #Cons{head tail} }";

pub(super) struct Hvm3;

/// What is kept of a definition or an expression that has no syntax errors.
struct Body {
    /// For each parameter, whether it is strict. The parameters are the first binders.
    strict: Vec<bool>,
    shapes: Vec<Shape>,
    variables: Variables,
    full_matches: Vec<FullMatch>,
    labels: labels::Counts,
}

impl Semantics for Hvm3 {
    fn entry_name(&self) -> &'static str {
        "main"
    }

    fn sigil(&self, kind: SymbolKind) -> &'static str {
        match kind {
            SymbolKind::Function => "@",
            SymbolKind::Constructor => "#",
            SymbolKind::Type => "",
        }
    }

    fn is_valid_name(&self, kind: Option<SymbolKind>, name: &str) -> bool {
        match kind {
            None | Some(SymbolKind::Type) => syntax::is_variable_name(name),
            Some(_) => !name.is_empty() && name.chars().all(syntax::is_name_character),
        }
    }

    fn variable_pattern(&self) -> &'static str {
        r"[\w$\u00C0-\u03BA\u03BC-\u1FFF\u3040-\uD7FF]+"
    }

    fn redeclaration(&self, kind: SymbolKind) -> Redeclaration {
        if kind == SymbolKind::Constructor { Redeclaration::Error } else { Redeclaration::Replaces }
    }

    /// A list needs two constructors, and `check_item` reports them as one mistake.
    fn needs_declaration(&self, key: &Key) -> bool {
        !is_list_constructor(key)
    }

    fn fixed_names(&self) -> &'static [&'static str] {
        &[CONS, NIL]
    }

    fn builtins(&self) -> &'static [Builtin] {
        &BUILTINS
    }

    fn facts(&self, tree: &Tree) -> Facts {
        items::facts(tree)
    }

    fn check_item(&self, book: Book<'_>, facts: &Facts, problems: &mut Vec<Problem>) {
        checks::check(book, facts, problems);
    }

    fn lower(&self, book: Book<'_>, reach: &Reach<'_>) -> Result<Program, (&'static str, String)> {
        lower::program(book, reach)
    }

    fn fingerprint(&self, book: Book<'_>, reach: &Reach<'_>) -> u64 {
        labels::fingerprint(book, reach)
    }

    fn bare_result<'a>(&self, result: &'a str) -> &'a str {
        let term = result.strip_prefix("! a = ").and_then(|rest| rest.strip_suffix("\na"));
        term.filter(|term| !term.contains("\n! &")).unwrap_or(result)
    }

    fn wanted(&self, item: &Item, offset: TextSize) -> Option<Wanted> {
        writing::wanted(item, offset)
    }

    fn call_at(&self, item: &Item, offset: TextSize) -> Option<(Key, usize)> {
        writing::call_at(item, offset)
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

    fn skeleton(&self, item: &Item, reference: &Reference) -> Option<String> {
        writing::skeleton(item, reference)
    }

    fn rewrites(&self, book: Book<'_>, item: Placed<'_>, selection: TextRange) -> Vec<Rewrite> {
        rewrites::rewrites(book, item, selection)
    }
}

fn is_list_constructor(key: &Key) -> bool {
    key.kind == SymbolKind::Constructor && [CONS, NIL].contains(&key.name.as_str())
}
