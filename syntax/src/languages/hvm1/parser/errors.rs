//! What the parser says about each mistake, and how it would mend it.

use super::Group;
use crate::{
    SyntaxError, TextEdit, TextRange, TextSize, Token,
    hvm1::{ast::quoted, kind::*},
    lines,
    parser::Parser,
};

const A_TERM: &str = "a term, such as `x`, `1`, `(F x)` or `λx x`";

pub(super) fn no_rule(p: &Parser<'_>) -> SyntaxError {
    let token = p.token();
    if token.kind != VARIABLE || !token.text.starts_with(char::is_alphabetic) {
        return p.expected("a rule, such as `Main = 1` or `(Double x) = (* x 2)`");
    }
    let initial = token.text[..1].to_ascii_uppercase();
    SyntaxError::new(token.range, "the name of a function starts with a capital")
        .repair("Start with a capital", TextEdit::replace(first_byte(token), initial))
}

pub(super) fn capital_binder(p: &Parser<'_>) -> SyntaxError {
    let token = p.token();
    let initial = token.text[..1].to_ascii_lowercase();
    SyntaxError::new(token.range, "a variable starts with a small letter, `_` or `$`")
        .repair("Start with a small letter", TextEdit::replace(first_byte(token), initial))
}

/// For a name and the terms after it, which have been skipped.
pub(super) fn bare_head(p: &Parser<'_>, name: Token<'_>) -> SyntaxError {
    if !p.at(EQUALS) {
        return equals_after(name.range.end(), "after the left side of a rule");
    }
    let message = "a left side with patterns is written in parentheses, as in `(Double x) = …`";
    SyntaxError::new(TextRange::new(name.range.start(), p.previous_end()), message)
}

pub(super) fn missing_equals(p: &Parser<'_>, place: &str) -> SyntaxError {
    if is_closer(p.kind()) { stray(p) } else { equals_after(p.previous_end(), place) }
}

fn equals_after(offset: TextSize, place: &str) -> SyntaxError {
    SyntaxError::new(TextRange::empty(offset), format!("expected `=` {place}"))
        .repair("Insert `=`", TextEdit::insert(offset, " ="))
}

pub(super) fn no_pattern(range: TextRange) -> SyntaxError {
    SyntaxError::new(
        range,
        "this is no pattern; a pattern is a variable, a number, or a name over patterns, such as `(Cons x xs)`",
    )
}

pub(super) fn scopeless(p: &Parser<'_>) -> SyntaxError {
    let message = "only a lambda or a `dup` can bind a `$` name; use a plain name here";
    SyntaxError::new(p.token().range, message)
}

pub(super) fn no_term(p: &Parser<'_>) -> SyntaxError {
    let Token { kind, text, range } = p.token();
    match kind {
        OPERATOR if text == "-" && p.kind_ahead(1) == NUMBER => {
            SyntaxError::new(range, "numbers have no sign; subtract instead, as in `(- 0.0 1.5)`")
        }
        OPERATOR => SyntaxError::new(
            range,
            format!("an operator comes first in its parentheses, as in `({text} a b)`"),
        ),
        COMMA => SyntaxError::new(range, "a comma can only follow an element of a list")
            .repair("Remove the comma", TextEdit::replace(range, " ")),
        _ => p.expected(A_TERM),
    }
}

pub(super) fn second_term(p: &Parser<'_>) -> SyntaxError {
    let message = "only one term can stand here; a call is written in parentheses, as in `(F a b)`";
    SyntaxError::new(p.token().range, message)
}

pub(super) fn stray(p: &Parser<'_>) -> SyntaxError {
    let Token { kind, range, .. } = p.token();
    match kind {
        _ if is_closer(kind) => p.stray_closer(),
        SEMICOLON => {
            SyntaxError::new(range, "`;` can only follow the value of a `let`, `dup` or `ask`")
                .repair("Remove `;`", TextEdit::replace(range, ""))
        }
        OPERATOR | COMMA => no_term(p),
        _ => p.expected("nothing more after this term"),
    }
}

pub(super) fn unclosed_string(p: &Parser<'_>) -> SyntaxError {
    let token = p.token();
    let line = lines::inclusive(token.text).next().unwrap_or_default().trim_ascii_end();
    let range = TextRange::at(token.range.start(), TextSize::of(line));
    // The brackets that end the line most likely belong to the code around the string.
    let end = range.start() + TextSize::of(line.trim_end_matches([')', ']', '}']));
    let quote = &token.text[..1];
    let advice = if quote == "\"" { " before the next rule" } else { "" };
    SyntaxError::new(range, format!("this string is not closed{advice}"))
        .repair("Close the string", TextEdit::insert(end, quote))
}

pub(super) fn no_character(p: &Parser<'_>) -> SyntaxError {
    let token = p.token();
    let error = SyntaxError::new(
        token.range,
        "expected one character in single quotes; there are no escapes",
    );
    let code = match quoted(token) {
        Some("\\n") => "10",
        Some("\\r") => "13",
        Some("\\t") => "9",
        Some("\\0") => "0",
        Some("\\\\") => "'\\'",
        Some(text) => {
            return error
                .repair("Make it a string", TextEdit::replace(token.range, format!("\"{text}\"")));
        }
        None => return error,
    };
    error.repair(format!("Change to `{code}`"), TextEdit::replace(token.range, code))
}

pub(super) fn too_many(p: &Parser<'_>, group: &Group<'_>) -> SyntaxError {
    let (rule, closer) = (group.size().map_or("", |(_, rule)| rule), group.closer().1);
    opened_at(group, SyntaxError::new(p.token().range, format!("{rule}; expected `{closer}`")))
        .repair(format!("Insert `{closer}`"), TextEdit::insert(p.previous_end(), closer))
}

pub(super) fn too_few(p: &Parser<'_>, group: &Group<'_>) -> SyntaxError {
    let rule = group.size().map_or("", |(_, rule)| rule);
    let message = format!("{rule}, and this has {}", if group.terms == 0 { "none" } else { "one" });
    opened_at(group, SyntaxError::new(p.token().range, message))
}

pub(super) fn wrong_closer(p: &Parser<'_>, group: &Group<'_>) -> SyntaxError {
    opened_at(group, p.wrong_closer(group.bracket.text, group.closer().1))
}

pub(super) fn unclosed<'a>(
    p: &Parser<'_>,
    innermost: &'a Group<'a>,
    outer: impl Iterator<Item = &'a Group<'a>>,
) -> SyntaxError {
    let closers = [innermost].into_iter().chain(outer).map(|it| it.closer().1).collect();
    opened_at(innermost, p.unclosed(innermost.bracket.text, closers))
}

fn opened_at(group: &Group<'_>, error: SyntaxError) -> SyntaxError {
    error.related(group.bracket.range, "the bracket opens here")
}

fn first_byte(token: Token<'_>) -> TextRange {
    TextRange::at(token.range.start(), TextSize::new(1))
}
