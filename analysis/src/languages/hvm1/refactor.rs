//! Inlining a call and extracting a function, where the result stays the same.
//!
//! Both change how dups are numbered, which only a written superposition can observe, and neither
//! can move a `$` name out of its rule.

use hvmls_syntax::{
    Element,
    hvm1::{ast, kind::*},
};
use rustc_hash::FxHashSet;

use super::{
    constructors::Constructors,
    fixes::{below_function, call_named_at},
    rule::{Rule, Term},
};
use crate::{
    ActionKind, Severity, TextEdit, TextRange,
    book::Book,
    diagnostics::item_problems,
    facts::Key,
    item::{Item, Placed},
    languages::term::scopes::is_global,
    semantics::Rewrite,
    spelling::numbered,
};

pub(super) fn refactorings(book: Book<'_>, item: Placed<'_>, selection: TextRange) -> Vec<Rewrite> {
    if item.is_expression || !is_sound(book, &item) {
        return Vec::new();
    }
    let rewrites: Vec<_> = [inline(book, item, selection), extract(book, item, selection)]
        .into_iter()
        .flatten()
        .collect();
    let has_superposition = |item: Placed<'_>| {
        item.facts().body::<Rule>().is_some_and(|rule| rule.body.contains(&Term::Superpose))
    };
    if rewrites.is_empty() || book.items().any(has_superposition) { Vec::new() } else { rewrites }
}

fn is_sound(book: Book<'_>, item: &Item) -> bool {
    item_problems(book, item.facts()).iter().all(|problem| problem.severity != Severity::Error)
}

/// The variables that are mentioned within a range.
fn mentioned(item: &Item, range: TextRange) -> impl Iterator<Item = &str> {
    item.facts().occurrences_in(range).iter().map(|it| &item.text[it.range])
}

/// A call of a function with one rule that matches anything becomes its body, under `let`s.
fn inline(book: Book<'_>, item: Placed<'_>, selection: TextRange) -> Option<Rewrite> {
    let reference = item.facts().references.iter().find(|it| it.range.contains_range(selection))?;
    let (call, false) = call_named_at(item, reference.range.start())? else { return None };
    let mut rules = book.meaning(&reference.key);
    let (callee, _) = rules.next().filter(|_| rules.next().is_none())?.locate(book.db);
    if book.builtin(&reference.key).is_some() || !is_sound(book, &callee) {
        return None;
    }
    let rule = ast::Rule::of(callee.item.tree().root())?;
    let body = rule.body()?;
    if mentioned(&callee, body.range()).chain(mentioned(&item, call.whole.range())).any(is_global) {
        return None;
    }

    let (mut text, mut bound) = (String::new(), FxHashSet::default());
    let used: FxHashSet<_> = mentioned(&callee, body.range()).collect();
    for (parameter, argument) in rule.call()?.arguments().zip(call.arguments()) {
        let name = parameter.token().filter(|token| token.kind == VARIABLE)?.text;
        if mentioned(&item, argument.range()).any(|variable| bound.contains(variable)) {
            return None;
        }
        let value = &item.text[argument.range()];
        if used.contains(name) && value != name {
            text += &format!("let {name} = {value}; ");
            bound.insert(name);
        }
    }
    text += &callee.text[body.range()];

    // Right after `(`, a name would become a call and a symbol a remainder.
    let is_applied = item.tree().root().path_to(call.whole.range().start()).iter().any(|element| {
        let first = element
            .node()
            .filter(|node| node.kind() == APPLICATION)
            .and_then(|node| ast::terms(node).next());
        first.is_some_and(|first| first.range() == call.whole.range())
    });
    match body.kind() {
        NAME if is_applied && bound.is_empty() => text = format!("({text})"),
        SYMBOL if is_applied => return None,
        _ => {}
    }
    let edits = vec![TextEdit::replace(call.whole.range(), text)];
    let title = format!("Inline `{}`", call.name.text);
    parses(&item, &edits).then_some(Rewrite { title, kind: ActionKind::Inline, edits, mends: None })
}

/// A selected term becomes a function of the variables that it takes from outside.
fn extract(book: Book<'_>, item: Placed<'_>, selection: TextRange) -> Option<Rewrite> {
    let range = item.trimmed(selection);
    let rule = ast::Rule::of(item.tree().root())?;
    let is_selected = |term: &Element<'_>| {
        term.range() == range
            && term.node().is_some()
            && is_term(term.kind())
            && term.kind() != BLOCK
    };
    rule.0.path_to(range.start()).into_iter().find(is_selected)?;
    if !rule.body()?.range().contains_range(range) || mentioned(&item, range).any(is_global) {
        return None;
    }

    let mut seen = FxHashSet::default();
    let inside = item.facts().occurrences_in(range).iter().filter(|it| seen.insert(it.variable));
    let parameters: String =
        inside.filter(|it| !it.is_binder).map(|it| format!(" {}", &item.text[it.range])).collect();
    let is_free = |name: &String| {
        book.resolve(&Key::function(name)).is_none() && Constructors::of(book).get(name).is_none()
    };
    let name = numbered(&format!("{}.part", rule.call()?.name.text)).find(is_free)?;

    let call = format!("({name}{parameters})");
    let definition = below_function(book, item, &format!("{call} = {}", &item.text[range]));
    let edits = vec![TextEdit::replace(range, call), definition];
    let title = format!("Extract into `{name}`");
    parses(&item, &edits[..1]).then_some(Rewrite {
        title,
        kind: ActionKind::Extract,
        edits,
        mends: None,
    })
}

/// New text can run into a word that touched the old.
fn parses(item: &Item, edits: &[TextEdit]) -> bool {
    let is_name_byte =
        |byte: Option<&u8>| byte.is_some_and(|&byte| hvmls_syntax::hvm1::is_name_byte(byte));
    let runs_together = |edit: &TextEdit| {
        let (before, after) =
            (&item.text[..edit.range.start().into()], &item.text[edit.range.end().into()..]);
        let new = edit.text.as_bytes();
        (is_name_byte(before.as_bytes().last()) && is_name_byte(new.first()))
            || (is_name_byte(new.last()) && is_name_byte(after.as_bytes().first()))
    };
    !edits.iter().any(runs_together)
        && item.language.parse_item(&TextEdit::apply(&item.text, edits)).errors().is_empty()
}
