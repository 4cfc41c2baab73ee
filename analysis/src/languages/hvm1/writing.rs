//! What fits at the cursor, and which call it is in. Both work on half-typed text.

use hvmls_syntax::{
    Element, Kind, Token,
    hvm1::{ast, is_name_byte, kind::*},
};
use rustc_hash::FxHashSet;

use super::reading::Reading;
use crate::{
    Completion, CompletionKind, SymbolKind, TextSize,
    facts::{Key, Name},
    item::Item,
    languages::term::{
        scopes::is_global,
        writing::{lambda_completion, operator_completions, word_at},
    },
    semantics::Wanted,
};

const KEYWORDS: [(&str, &str); 4] = [
    ("let", "let x = value; body"),
    ("dup", "dup x y = value; body"),
    ("ask", "ask x = function; body"),
    ("if", "if condition { then } else { otherwise }"),
];

pub(super) fn wanted(item: &Item, offset: TextSize) -> Option<Wanted> {
    let word = word_at(&item.text, offset, |it| u8::try_from(it).is_ok_and(is_name_byte));
    let last = token_before(item, offset);
    match last.filter(|token| token.range.end() >= offset) {
        Some(token) if matches!(token.kind, STRING | CHARACTER | NUMBER | SYMBOL) => return None,
        Some(Token { kind: OPERATOR, range, .. }) => {
            return Some(Wanted { range, others: operator_completions(), ..Wanted::default() });
        }
        _ => {}
    }

    if let Some(lambda) = lambda_completion(&item.text, offset) {
        return Some(lambda);
    }

    let previous = token_before(item, word.start());
    let kind = previous.map_or(Kind::ROOT, |token| token.kind);
    let is_second_copy = || {
        previous
            .and_then(|it| token_before(item, it.range.start()))
            .is_some_and(|it| it.kind == DUP_WORD)
    };
    if matches!(kind, LAMBDA_SIGN | LET_WORD | DUP_WORD) || is_second_copy() {
        return None;
    }
    let mut wanted = Wanted { range: word, symbols: &[SymbolKind::Function], ..Wanted::default() };
    let equals = ast::Rule::of(item.tree().root()).and_then(|rule| rule.0.child(EQUALS));
    let is_name = item.text[word].starts_with(|first: char| first.is_ascii_uppercase());
    if !item.is_expression && equals.is_none_or(|equals| offset <= equals.range().start()) {
        // A small letter starts a new variable here, which no name should replace.
        return (is_name || word.is_empty()).then_some(wanted);
    }
    if is_name {
        return Some(wanted);
    }

    // A rule that is still being typed ends at its last token, and so do its scopes.
    let is_cut_short = !item.tree().errors().is_empty();
    let place =
        previous.filter(|_| is_cut_short && word.is_empty()).map_or(offset, |it| it.range.end());
    wanted.variables = variables(&Reading::new(item.tree()), place, &item.text[word]);
    wanted
        .others
        .extend(KEYWORDS.map(|(word, form)| Completion::new(word, CompletionKind::Keyword, form)));
    if kind == L_PAREN && word.is_empty() {
        wanted.others.extend(operator_completions());
    }
    Some(wanted)
}

fn variables(reading: &Reading<'_>, offset: TextSize, typed: &str) -> Vec<(Name, &'static str)> {
    let mut seen = FxHashSet::default();
    let visible =
        reading.scopes.visible_at(offset).filter(|it| it.name != "_" && seen.insert(&it.name));
    visible
        .filter_map(|it| match it.count.saturating_sub((it.name == typed).into()) {
            0 => Some((it.name.clone(), "not used yet")),
            _ if is_global(&it.name) => None,
            _ => Some((it.name.clone(), "another use copies it")),
        })
        .collect()
}

pub(super) fn call_at(item: &Item, offset: TextSize) -> Option<(Key, usize)> {
    let path = item.tree().root().path_to(token_before(item, offset)?.range.start());
    let is_open = |call: &ast::Call<'_>| {
        let closer = call.whole.node().and_then(|node| node.child(R_PAREN));
        closer.is_none_or(|closer| offset <= closer.range().start())
    };
    let calls = path.into_iter().rev().filter(|element| element.kind() == CALL);
    let call = calls.filter_map(ast::Call::of).find(is_open)?;
    let is_finished =
        |argument: &Element<'_>| argument.range().end() < offset && !is_unclosed(*argument);
    Some((Key::function(call.name.text), call.arguments().take_while(is_finished).count()))
}

fn is_unclosed(term: Element<'_>) -> bool {
    let mut children = term.node().into_iter().flat_map(|node| node.children()).map(Element::kind);
    children.next().is_some_and(is_opener) && !children.last().is_some_and(is_closer)
}

/// The last token of code that starts before an offset.
fn token_before(item: &Item, offset: TextSize) -> Option<Token<'_>> {
    let earlier = item.tree().root().tokens().take_while(|token| token.range.start() < offset);
    earlier.filter(|token| !token.kind.is_trivia()).last()
}
