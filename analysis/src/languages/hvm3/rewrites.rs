//! The fix for an incomplete match, and the refactorings.
//!
//! Generated labels depend on where code stands and can show in a result, so only code that takes
//! none is moved.

use hvmls_syntax::{Element, Event, Node, term::kind::*};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Body, checks::Coverage, labels};
use crate::{
    ActionKind, Language, TextEdit, TextRange, TextSize,
    book::Book,
    code,
    comments::indentation,
    facts::{Key, Occurrence},
    item::{Item, Placed},
    languages::term::{
        reading::{FullMatch, subterms},
        scopes::is_global,
    },
    semantics::{MOST_FIXED, Rewrite},
    spelling::numbered,
};

pub(super) fn rewrites(book: Book<'_>, item: Placed<'_>, selection: TextRange) -> Vec<Rewrite> {
    let Some(body) = item.facts().body::<Body>() else { return Vec::new() };
    let selected = body.full_matches.iter().filter(|it| it.sign.intersect(selection).is_some());
    let mut rewrites: Vec<_> =
        selected.take(MOST_FIXED).flat_map(|it| complete(book, item.item, it)).flatten().collect();
    if !item.is_expression && item.facts().problems.is_empty() {
        rewrites.extend(inline(book, item.item, selection));
        rewrites.extend(extract(book, item.item, selection));
    }
    rewrites
}

/// Adds the arms that a match lacks, or a default.
fn complete(book: Book<'_>, item: &Item, full_match: &FullMatch) -> Option<[Rewrite; 2]> {
    let missing: Vec<_> =
        Coverage::of(book, item.facts(), full_match)?.missing(usize::MAX).collect();
    let last = full_match.arms.last().filter(|_| !missing.is_empty())?.range;
    let separator = indentation(&item.text, last.start())
        .map_or(" ".to_owned(), |indent| format!("\n{indent}"));
    let arms = missing.iter().map(|symbol| {
        let (home, declaration) = symbol.locate(book.db);
        let fields: Vec<&str> =
            declaration.parameters.iter().map(|&it| &home.item.text[it]).collect();
        let fields =
            if fields.is_empty() { String::new() } else { format!("{{{}}}", fields.join(" ")) };
        format!("{separator}{}{fields}: *", book.label(&symbol.header.key))
    });
    let fix = |(title, text): (&str, String)| Rewrite {
        title: title.into(),
        kind: ActionKind::QuickFix,
        edits: vec![TextEdit::insert(last.end(), text)],
        mends: Some((code::INCOMPLETE_MATCH, full_match.sign)),
    };
    Some(
        [
            ("Add the missing arms", arms.collect()),
            ("Add a default arm", format!("{separator}_: *")),
        ]
        .map(fix),
    )
}

/// Puts the body of a definition without parameters in place of a call.
fn inline(book: Book<'_>, item: &Item, selection: TextRange) -> Option<Rewrite> {
    let reference = item.facts().references.iter().find(|it| it.range.contains_range(selection))?;
    let (home, declaration) = book.resolve(&reference.key)?.locate(book.db);
    let facts = home.facts();
    let is_movable = declaration.is_runnable && facts.body.is_some() && facts.problems.is_empty();
    if !is_movable
        || reference.arity != Some(0)
        || book.builtin(&reference.key).is_some()
        || labels::counts(facts) != labels::Counts::default()
    {
        return None;
    }
    let call = item
        .tree()
        .root()
        .path_to(reference.range.start())
        .into_iter()
        .rfind(|it| it.kind() == CALL)?;
    let body = subterms(home.item.tree().root().child(DEFINITION)?.node()?).next()?;
    let text = &home.text[body.range()];
    let is_delimited = body.token().is_some_and(|it| it.kind != ERASER)
        || matches!(body.kind(), APPLICATION | OPERATION | LIST | CALL);
    let text = match text.chars().next()? {
        _ if is_delimited => text.to_owned(),
        '!' | '&' | '*' => format!("( {text})"),
        _ => format!("({text})"),
    };
    let edits = vec![TextEdit::replace(call.range(), text)];
    let title = format!("Inline `{}`", book.label(&reference.key));
    (!has_free_or_global(home.item, body) && keeps_the_rest(item, &edits, call.range()))
        .then_some(Rewrite { title, kind: ActionKind::Inline, edits, mends: None })
}

/// Moves a closed term into a definition of its own.
fn extract(book: Book<'_>, item: &Item, selection: TextRange) -> Option<Rewrite> {
    let range = item.trimmed(selection);
    let is_selected = |it: &Element<'_>| {
        it.range() == range
            && is_term(it.kind())
            && !matches!(it.kind(), CALL if it.node().is_some_and(|call| subterms(call).next().is_none()))
    };
    let term = item
        .tree()
        .root()
        .path_to(range.start())
        .into_iter()
        .find(|it| it.node().is_some() && is_selected(it))?;
    let moved = Item::expression(Language::Hvm3, &item.text[range]);
    if has_free_or_global(item, term)
        || !moved.facts().problems.is_empty()
        || labels::counts(moved.facts()) != labels::Counts::default()
    {
        return None;
    }
    // With one name for all, a file that imports this one could replace the new definition unseen.
    let stem = format!("{}_part", item.facts().declarations.first()?.header.key.name);
    let name = numbered(&stem).find(|name| book.index_of(&Key::function(name)).is_none())?;
    // A `(` right after the name would become its arguments.
    let next = item.text[range.end().into()..].chars().next();
    let gap = if next.is_none_or(|next| " \n\r)}];,".contains(next)) { "" } else { " " };
    let call = TextEdit::replace(range, format!("@{name}{gap}"));
    let is_safe = keeps_the_rest(item, std::slice::from_ref(&call), range);
    let edits = vec![call, item.append(&format!("@{name} = {}", moved.text))];
    is_safe.then(|| Rewrite {
        title: format!("Extract into `@{name}`"),
        kind: ActionKind::Extract,
        edits,
        mends: None,
    })
}

/// Whether a term shares a variable with the rest of its item, or could come to.
fn has_free_or_global(item: &Item, term: Element<'_>) -> bool {
    let (inside, outside): (Vec<&Occurrence>, Vec<_>) =
        item.facts().occurrences.iter().partition(|it| term.range().contains_range(it.range));
    let own: FxHashSet<u32> = inside.iter().map(|it| it.variable).collect();
    inside.iter().any(|it| is_global(&item.text[it.range]))
        || outside.iter().any(|it| own.contains(&it.variable))
}

/// Whether an item is still sound after one edit, with the same variables and nodes around it.
fn keeps_the_rest(item: &Item, edits: &[TextEdit], replaced: TextRange) -> bool {
    fn around(item: &Item, hole: TextRange) -> (usize, Vec<usize>) {
        let root: Node<'_> = item.tree().root();
        let nodes = root.walk().filter(
            |event| matches!(event, Event::Enter(node) if !hole.contains_range(node.range())),
        );
        let mut numbers = FxHashMap::default();
        let outside = item.facts().occurrences.iter().filter(|it| !hole.contains_range(it.range));
        let variables = outside.map(|it| {
            let next = numbers.len();
            *numbers.entry(it.variable).or_insert(next)
        });
        (nodes.count(), variables.collect())
    }
    let edited = Item::new(Language::Hvm3, &TextEdit::apply(&item.text, edits));
    let hole = TextRange::at(replaced.start(), TextSize::of(&edits[0].text));
    edited.facts().problems.is_empty() && around(&edited, hole) == around(item, replaced)
}
