//! Tells apart the languages that share the extension `.hvm`.
//!
//! A sign takes several characters in the right places, so that a typo seldom makes one, and signs
//! are weighed against each other, so that one seldom matters.

use crate::{Language, grammar::trivia, lines, term::errors::garbled_lambda};

/// A file that was HVM2 stays so until it has a sign of HVM3 for every so many definitions.
const DEFINITIONS_PER_SIGN: usize = 8;

/// The language of a text, given what it was before the latest edit.
pub(crate) fn detect(text: &str, previous: Option<Language>) -> Language {
    let signs = Signs::of(text);
    let starts_as_hvm1 =
        skip_trivia(text).starts_with(|first: char| first == '(' || first.is_ascii_uppercase());
    let hvm1 = Language::from_name("hvm1").unwrap_or(Language::Hvm2);
    match previous {
        None if starts_as_hvm1 => hvm1,
        Some(it) if it.name() == "hvm1" && (starts_as_hvm1 || signs.heads == 0) => hvm1,
        Some(_) if starts_as_hvm1 && signs.heads == 0 => hvm1,
        Some(Language::Hvm3) if signs.hvm2 <= signs.hvm3 => Language::Hvm3,
        Some(Language::Hvm3) if signs.hvm2 == 1 && signs.heads > 1 => Language::Hvm3,
        Some(Language::Hvm2) if signs.hvm3 * DEFINITIONS_PER_SIGN < signs.heads => Language::Hvm2,
        _ if signs.hvm3 > signs.hvm2 => Language::Hvm3,
        _ => Language::Hvm2,
    }
}

/// Whether a text starts as only a file of the Interaction Calculus can.
pub(crate) fn starts_as_ic(text: &str) -> bool {
    let code = skip_trivia(text);
    let is_let =
        code.strip_prefix('!').is_some_and(|rest| skip_trivia(rest).starts_with(|c| c != '@'));
    is_let || code.starts_with(['λ', '&', '{'])
}

#[derive(Default)]
struct Signs {
    hvm2: usize,
    hvm3: usize,
    /// The lines that start a definition, a type or an import. HVM1 has none.
    heads: usize,
}

/// What the signs so far leave open in the current definition.
#[derive(Default)]
struct Open {
    brackets: usize,
    /// Whether an `&` awaits its `~`.
    redex: bool,
    /// The `~` and `data` that await their `{`.
    blocks: usize,
    has_match: bool,
}

impl Signs {
    fn of(text: &str) -> Signs {
        let (mut signs, mut open) = (Signs::default(), Open::default());
        let (mut rest, mut previous) = (skip_trivia(text), ' ');
        while let Some(first) = rest.chars().next() {
            let starts_line = previous == ' ' || lines::starts_line(text, text.len() - rest.len());
            let after = &rest[first.len_utf8()..];
            let after_word = after.trim_start_matches(is_word);
            let has_word = after_word.len() < after.len();
            let mut next = after;
            let mut is_hvm3 = false;
            match first {
                'λ' | '↑' | '↓' => is_hvm3 = true,
                _ if garbled_lambda(rest).is_some() => is_hvm3 = true,
                '"' | '\'' => {
                    let closed = after_quoted(after, first);
                    (is_hvm3, next) = (closed.is_some(), closed.unwrap_or(after));
                }
                '@' => {
                    let is_call = has_word && after_word.starts_with('(');
                    if starts_line && (is_call || skip_trivia(after_word).starts_with('=')) {
                        (signs.heads, open) = (signs.heads + 1, Open::default());
                    }
                    (is_hvm3, next) = (is_call, after_word);
                }
                '#' if has_word => {
                    open.blocks += usize::from(skip_trivia(after_word).starts_with('{'));
                    (is_hvm3, next) =
                        (!after.starts_with(|c: char| c.is_ascii_digit()), after_word);
                }
                '&' => {
                    let is_label = after_word.starts_with('{')
                        || previous == '!' && skip_trivia(after_word).starts_with('{');
                    let may_start_redex = open.brackets == 0 && !"=!λ".contains(previous);
                    open.blocks += usize::from(is_label);
                    open.redex |= may_start_redex && !(is_label && has_word);
                    is_hvm3 = is_label && (has_word || !may_start_redex) || previous == '(';
                }
                '~' if std::mem::take(&mut open.redex) => signs.hvm2 += 1,
                '~' => (open.blocks, open.has_match) = (open.blocks + 1, true),
                ':' => is_hvm3 = open.has_match && previous != '[',
                '!' if !"&[".contains(previous) => {
                    let after_name = skip_trivia(
                        skip_trivia(after).trim_start_matches(|c| c == '&' || is_word(c)),
                    );
                    is_hvm3 = after_name.starts_with(['=', '!', '@']);
                }
                '$' | '?' if after.starts_with('(') => signs.hvm2 += 1,
                '?' | '\\' => is_hvm3 = has_word || after.starts_with('&'),
                '(' => {
                    let operands = after.trim_start_matches(|c| "+-/%=<>|^".contains(c));
                    is_hvm3 = operands.len() < after.len()
                        && operands.starts_with([' ', '('])
                        && !after.starts_with("//");
                }
                '[' => {
                    signs.hvm2 += usize::from(
                        after.starts_with(|c| "+-/%=<>|^:".contains(c)) && !after.starts_with("//"),
                    )
                }
                '{' if open.blocks > 0 => open.blocks -= 1,
                '{' => signs.hvm2 += 1,
                _ if is_word(first) => {
                    let word = &rest[..rest.len() - after_word.len()];
                    let is_named = after_word.starts_with(' ')
                        && after_word
                            .trim_start_matches(' ')
                            .starts_with(|c| c == '/' || is_word(c));
                    is_hvm3 = starts_line && is_named && matches!(word, "data" | "import");
                    next = after_word;
                    if is_hvm3 {
                        (signs.heads, open) =
                            (signs.heads + 1, Open { blocks: 1, ..Open::default() });
                    }
                }
                _ => {}
            }
            signs.hvm3 += usize::from(is_hvm3);
            open.brackets += usize::from("({[".contains(first));
            open.brackets = open.brackets.saturating_sub(")}]".contains(first).into());
            (rest, previous) = (skip_trivia(next), first);
        }
        signs
    }
}

/// Whether a character is part of a name in one of the languages.
fn is_word(character: char) -> bool {
    character != 'λ' && character.is_alphanumeric() || "_.".contains(character)
}

fn skip_trivia(mut text: &str) -> &str {
    while let Some((_, length)) = trivia(text) {
        text = &text[length..];
    }
    text
}

/// What follows the closing quote, if that is on the same line.
fn after_quoted(text: &str, quote: char) -> Option<&str> {
    let mut rest = text.chars();
    loop {
        match rest.next()? {
            '\\' => _ = rest.next(),
            '\n' | '\r' => return None,
            closer if closer == quote => return Some(rest.as_str()),
            _ => {}
        }
    }
}
