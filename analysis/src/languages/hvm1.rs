//! HVM1: what its rules mean.
//!
//! Only the whole book can tell a function from a constructor, so every `Name` is keyed as a
//! function, and one that nothing declares is a constructor.

mod builtins;
mod constructors;
mod coverage;
mod explain;
mod fixes;
mod lower;
mod number;
mod reading;
mod refactor;
mod rule;
mod scopes;
#[cfg(test)]
mod tests;
mod writing;

use std::hash::{DefaultHasher, Hash, Hasher};

use hvmls_runtime::Program;
use hvmls_syntax::{
    Tree,
    hvm1::{self as syntax, ast, kind},
};

use self::{
    constructors::{Constructor, Constructors},
    reading::Reading,
};
use crate::{
    Block, Diagnostic, FileId, Signature, SymbolKind, TextEdit, TextRange, TextSize,
    book::Book,
    code,
    facts::{Declaration, Facts, Header, Key, Problem, Reference},
    item::{Item, Placed},
    program::{Reach, Start},
    semantics::{Builtin, Redeclaration, Rewrite, Semantics, Wanted},
    spelling::counted,
};

const ENTRY: &str = "Main";

pub(super) struct Hvm1;

impl Semantics for Hvm1 {
    fn entry_name(&self) -> &'static str {
        ENTRY
    }

    fn sigil(&self, _: SymbolKind) -> &'static str {
        ""
    }

    fn is_valid_name(&self, kind: Option<SymbolKind>, name: &str) -> bool {
        if kind.is_some() { syntax::is_name(name) } else { syntax::is_variable(name) }
    }

    fn variable_pattern(&self) -> &'static str {
        r"[a-z_$][A-Za-z0-9_.$]*"
    }

    fn redeclaration(&self, _: SymbolKind) -> Redeclaration {
        Redeclaration::AddsRule
    }

    fn needs_declaration(&self, _: &Key) -> bool {
        false
    }

    fn undeclared_names(&self, book: Book<'_>, word: &str) -> Vec<Key> {
        let known =
            Constructors::of(book).all.iter().filter(|it| it.is_repeated || it.name != word);
        known.map(|it| Key::function(&it.name)).collect()
    }

    fn undeclared_signature(&self, book: Book<'_>, key: &Key) -> Option<Signature> {
        Constructors::of(book).get(&key.name).map(Constructor::signature)
    }

    fn kind_in(&self, book: Book<'_>, key: &Key) -> SymbolKind {
        let is_data = builtins::is_constructor(&key.name) || constructors::is_undeclared(book, key);
        if is_data { SymbolKind::Constructor } else { SymbolKind::Function }
    }

    fn fixed_names(&self) -> &'static [&'static str] {
        &builtins::LIST
    }

    fn builtins(&self) -> &'static [Builtin] {
        builtins::BUILTINS
    }

    fn facts(&self, tree: &Tree) -> Facts {
        let Reading { rule, scopes, references, problems, .. } = Reading::new(tree);
        let occurrences = scopes.variables().occurrences();
        let mut facts = Facts { references, occurrences, problems, ..Facts::default() };
        facts.declarations.extend(declaration(tree));
        let is_malformed = facts.problems.iter().any(|it| it.code == code::MALFORMED_NUMBER);
        if tree.errors().is_empty() && !is_malformed && !rule.body.is_empty() {
            facts.body = Some(Box::new(rule));
        }
        facts
    }

    fn check_item(&self, book: Book<'_>, facts: &Facts, problems: &mut Vec<Problem>) {
        problems.extend(facts.declarations.iter().filter_map(|rule| head_problem(book, rule)));
        constructors::check(book, facts, problems);
    }

    fn check_book(&self, book: Book<'_>) -> Vec<(FileId, Diagnostic)> {
        coverage::check(book)
    }

    fn lower(&self, book: Book<'_>, reach: &Reach<'_>) -> Result<Program, (&'static str, String)> {
        lower::program(book, reach)
    }

    /// A constructor's first use, which settles its arity, may be in a rule that is not reached.
    fn fingerprint(&self, book: Book<'_>, reach: &Reach<'_>) -> u64 {
        let expression = match &reach.start {
            Start::Expression(item) => Some(item.facts()),
            Start::Definition(_) => None,
        };
        let (constructors, mut hasher) = (Constructors::of(book), DefaultHasher::new());
        for facts in reach.items.iter().map(|item| item.facts()).chain(expression) {
            for Reference { key, arity, .. } in &facts.references {
                let first = constructors.get(&key.name).and_then(|it| it.arity);
                first.filter(|&first| Some(first) != *arity).hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    fn wanted(&self, item: &Item, offset: TextSize) -> Option<Wanted> {
        writing::wanted(item, offset)
    }

    fn call_at(&self, item: &Item, offset: TextSize) -> Option<(Key, usize)> {
        writing::call_at(item, offset)
    }

    fn explain(&self, item: &Item, offset: TextSize) -> Option<(TextRange, Vec<Block>)> {
        explain::explain(item, offset)
    }

    /// No name is undefined: one without rules is a constructor.
    fn skeleton(&self, _: &Item, _: &Reference) -> Option<String> {
        None
    }

    fn rewrites(&self, book: Book<'_>, item: Placed<'_>, selection: TextRange) -> Vec<Rewrite> {
        let mut rewrites = fixes::fixes(book, item, selection);
        rewrites.extend(refactor::refactorings(book, item, selection));
        rewrites
    }
}

fn declaration(tree: &Tree) -> Option<Declaration> {
    let rule = ast::Rule::of(tree.root())?;
    let call = rule.call()?;
    let (name, signature) = (call.name.text, call.whole.range());
    let parameters: Vec<_> = call.arguments().map(|parameter| parameter.range()).collect();
    let is_head_whole = tree.errors().iter().all(|error| error.range.start() > signature.end());
    let is_runnable = parameters.is_empty() && !builtins::is_builtin(name);
    let is_lambda = rule.body().is_some_and(|body| body.kind() == kind::LAMBDA);
    let arity = is_head_whole.then_some(parameters.len() as u32);
    Some(Declaration {
        header: Header { key: Key::function(name), arity, parent: None },
        range: rule.0.range(),
        name_range: call.name.range,
        signature,
        parameters,
        is_runnable,
        is_closed: is_runnable && (!is_lambda || name == ENTRY),
    })
}

/// What is wrong with a rule's left side, given the other rules.
fn head_problem(book: Book<'_>, rule: &Declaration) -> Option<Problem> {
    let (key, given) = (&rule.header.key, rule.header.arity?);
    let name = &key.name;
    let (arity, origin) = match book.builtin(key) {
        Some(builtin) => (builtin.parameters.len() as u32, "is built in and takes"),
        None => (book.resolve(key)?.header.arity?, "has a first rule with"),
    };
    if given != arity {
        let message =
            format!("`{name}` {origin} {}, not {given}", counted(arity as usize, "argument"));
        return Some(Problem::error(code::WRONG_ARITY, rule.name_range, message));
    }
    book.builtin(key).map(|_| {
        let message = format!("`{name}` is built in, so this rule is ignored");
        Problem::warning(code::UNREACHABLE_RULE, rule.signature, message)
            .repair("Remove the rule", TextEdit::replace(rule.range, ""))
    })
}
