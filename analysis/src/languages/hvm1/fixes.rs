//! The quick fixes that need the book, or more than one edit.

use hvmls_syntax::{
    Element, Kind,
    hvm1::{
        ast::{self, Call, terms},
        is_variable,
        kind::*,
    },
};
use rustc_hash::FxHashSet;

use super::{
    constructors::{Constructors, field_names},
    reading::Reading,
};
use crate::{
    ActionKind, TextEdit, TextRange, TextSize,
    book::Book,
    code,
    diagnostics::item_problems,
    facts::Key,
    item::Placed,
    languages::term::scopes::Variables,
    semantics::{MOST_FIXED, Rewrite},
    spelling::numbered,
};

/// A title, and the edits that it stands for.
type Fix = (String, Vec<TextEdit>);

pub(super) fn fixes(book: Book<'_>, item: Placed<'_>, selection: TextRange) -> Vec<Rewrite> {
    let problems = item_problems(book, item.facts());
    let selected = problems.iter().filter(|problem| problem.range.intersect(selection).is_some());
    let mut rewrites = Vec::new();
    for problem in selected.take(MOST_FIXED) {
        let range = problem.range;
        let fixes = match problem.code {
            code::SYNTAX => Vec::from_iter(parenthesise(item, range)),
            code::WRONG_ARITY => arity(book, item, range).unwrap_or_default(),
            code::UNBOUND_VARIABLE => Vec::from_iter(capitalise(book, item, range)),
            code::OVERUSED_VARIABLE => Vec::from_iter(share(item, range)),
            code::DUPLICATE_BINDER => {
                let name = fresh_variable(&Reading::new(item.tree()), &item.text[range]);
                vec![(
                    format!("Rename this binder to `{name}`"),
                    vec![TextEdit::replace(range, name)],
                )]
            }
            code::LIKELY_TYPO => Vec::from_iter(create(book, item, range)),
            _ => continue,
        };
        let mends = Some((problem.code, range));
        rewrites.extend(fixes.into_iter().map(|(title, edits)| Rewrite {
            title,
            kind: ActionKind::QuickFix,
            edits,
            mends,
        }));
    }
    rewrites
}

/// The edit that adds a rule below the last of the rules that go together with an item.
pub(super) fn below_function(book: Book<'_>, item: Placed<'_>, rule: &str) -> TextEdit {
    let key = |item: Placed<'_>| item.facts().declarations.first().map(|it| it.header.key.clone());
    let later = Placed::among(book.db, item.file, item.index + 1..usize::MAX);
    let last = later.take_while(|&other| key(other) == key(item)).last().unwrap_or(item);
    last.append(rule).shifted(last.start - item.start)
}

/// For `F x = …` and `… = F x`.
fn parenthesise(item: Placed<'_>, error: TextRange) -> Option<Fix> {
    let outermost = item.tree().root().children().next()?.node()?;
    let head = ast::Rule(outermost)
        .head()
        .filter(|head| head.range() == error && head.child(Kind::ERROR).is_some());
    let body = || {
        let mut all = terms(outermost);
        let (first, second) = (all.next()?, all.next()?);
        let is_call =
            matches!(first.kind(), NAME | VARIABLE) && second.range().start() == error.start();
        is_call.then(|| first.range().cover(all.last().unwrap_or(second).range()))
    };
    let range = head.map(|head| head.range()).or_else(body)?;
    Some((
        "Add parentheses".into(),
        vec![TextEdit::insert(range.start(), "("), TextEdit::insert(range.end(), ")")],
    ))
}

/// The call of the name that starts at an offset, and whether it is part of a left side.
pub(super) fn call_named_at<'db>(item: Placed<'db>, offset: TextSize) -> Option<(Call<'db>, bool)> {
    let path = item.item.tree().root().path_to(offset);
    let [.., parent, Element::Token(name)] = path[..] else { return None };
    let call =
        Call::of(parent).filter(|call| call.name == name).or(Call::of(Element::Token(name)))?;
    Some((call, path.iter().any(|element| element.kind() == HEAD)))
}

fn arity(book: Book<'_>, item: Placed<'_>, name: TextRange) -> Option<Vec<Fix>> {
    let (call, is_pattern) = call_named_at(item, name.start())?;
    let key = Key::function(call.name.text);
    let declared = || book.resolve(&key)?.header.arity;
    let builtin = book.builtin(&key).map(|it| it.parameters.len() as u32);
    let arity = builtin
        .or_else(declared)
        .or_else(|| Constructors::of(book).get(&key.name)?.arity)? as usize;
    let ends: Vec<_> =
        [name.end()].into_iter().chain(call.arguments().map(|it| it.range().end())).collect();
    let (given, whole) = (ends.len() - 1, call.whole.range());

    if let Some(&kept) = ends.get(arity) {
        let title = if given == arity + 1 {
            "Remove the last argument"
        } else {
            "Remove the extra arguments"
        };
        let remove = (title.into(), vec![TextEdit::replace(TextRange::new(kept, ends[given]), "")]);
        let edits = vec![TextEdit::insert(whole.start(), "("), TextEdit::insert(kept, ")")];
        let apply = (format!("Apply the result of `{}` to the rest", key.name), edits);
        let can_apply = !is_pattern && book.resolve(&key).is_some();
        return Some(can_apply.then_some(apply).into_iter().chain([remove]).collect());
    }
    let complete = |before: &str, added: &str| match call.whole {
        Element::Token(_) => {
            vec![TextEdit::replace(whole, format!("{before}({}{added})", key.name))]
        }
        Element::Node(_) => {
            vec![TextEdit::insert(whole.start(), before), TextEdit::insert(ends[given], added)]
        }
    };
    let filler = if is_pattern { "_" } else { "0" };
    let fill = (
        format!("Fill in the rest with `{filler}`"),
        complete("", &format!(" {filler}").repeat(arity - given)),
    );
    if is_pattern {
        return Some(vec![fill]);
    }
    let stem = fresh_stem(&Reading::new(item.tree()), arity - given);
    let names = || (1..=arity - given).map(|number| format!("{stem}{number}"));
    let lambdas: String = names().map(|name| format!("λ{name} ")).collect();
    let wrap = (
        "Take the rest from a lambda".into(),
        complete(&lambdas, &names().map(|name| format!(" {name}")).collect::<String>()),
    );
    // A bare name is most likely passed as a value.
    Some(if given == 0 { vec![wrap, fill] } else { vec![fill, wrap] })
}

/// For `double` in place of `Double`.
fn capitalise(book: Book<'_>, item: Placed<'_>, variable: TextRange) -> Option<Fix> {
    let (initial, rest) = item.text[variable].split_at(1);
    let key = Key::function(&(initial.to_ascii_uppercase() + rest));
    let is_known = book.resolve(&key).is_some()
        || book.builtin(&key).is_some()
        || Constructors::of(book).get(&key.name).is_some();
    is_known.then(|| {
        (format!("Change to `{}`", key.name), vec![TextEdit::replace(variable, key.name.as_str())])
    })
}

/// Gives a `$` name's one use to a `let`, whose variable can have any number.
fn share(item: Placed<'_>, used: TextRange) -> Option<Fix> {
    let (reading, name) = (Reading::new(item.tree()), &item.text[used]);
    let plain = fresh_variable(
        &reading,
        Some(name.trim_start_matches('$')).filter(|it| is_variable(it)).unwrap_or("x"),
    );
    let body = terms(item.tree().root().children().next()?.node()?).next()?;
    let uses = reading.scopes.variables().uses.iter().filter(|it| it.name == name);
    let edits = uses.map(|it| TextEdit::replace(it.range, &plain));
    let edits = [TextEdit::insert(body.range().start(), format!("let {plain} = {name}; "))]
        .into_iter()
        .chain(edits);
    Some((format!("Copy `{name}` through a `let`"), edits.collect()))
}

/// A first rule for a name that has none.
fn create(book: Book<'_>, item: Placed<'_>, name: TextRange) -> Option<Fix> {
    let (call, is_pattern) = call_named_at(item, name.start())?;
    let parameters: String =
        field_names(call.arguments().count()).map(|field| format!(" {field}")).collect();
    let rule = below_function(book, item, &format!("({}{parameters}) = 0", call.name.text));
    (!is_pattern && !item.is_expression)
        .then(|| (format!("Create a rule for `{}`", call.name.text), vec![rule]))
}

fn names<'a>(reading: &'a Reading<'_>) -> FxHashSet<&'a str> {
    let Variables { binders, uses } = reading.scopes.variables();
    binders.iter().map(|it| &*it.name).chain(uses.iter().map(|it| &*it.name)).collect()
}

/// The name itself if the rule does not have it, else with a number.
fn fresh_variable(reading: &Reading<'_>, name: &str) -> String {
    let taken = names(reading);
    numbered(name).find(|it| !taken.contains(it.as_str())).unwrap_or_default()
}

/// A start for this many numbered variables that the rule does not have.
fn fresh_stem(reading: &Reading<'_>, count: usize) -> String {
    let taken = names(reading);
    let is_free = |stem: &String| {
        (1..=count).all(|number| !taken.contains(format!("{stem}{number}").as_str()))
    };
    (1..).map(|length| "x".repeat(length)).find(is_free).unwrap_or_default()
}
