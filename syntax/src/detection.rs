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

    match previous {
        None if starts_as_hvm1 => Language::Hvm1,
        Some(Language::Hvm1) if starts_as_hvm1 || signs.heads == 0 => Language::Hvm1,
        Some(_) if starts_as_hvm1 && signs.heads == 0 => Language::Hvm1,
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
                _ if !first.is_ascii() && garbled_lambda(rest).is_some() => is_hvm3 = true,
                '\\' if after.starts_with(['"', '\'', '\\']) => next = &after[1..],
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
                    let operands = after.trim_start_matches(|c| "+-/%=!<>|^".contains(c));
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

#[cfg(test)]
mod tests {
    use std::path::Path;

    use crate::Language::{self, Hvm1, Hvm2, Hvm3, Ic};

    const NETS: &str = "// λ in a comment\n@twice = ({(a b) (b r)} (a r))\n@inc = ($([+1] r) r)\n@main = r\n  & @twice ~ (@inc (1 r))\n";
    const TERMS: &str = "data Nat { #Z #S{n} }\n@half(n) = ~n {\n  0: #Z\n  1+p: #S{@half(p)}\n}\n@main = λ&f (f (+ 1 2))\n";

    fn detect(text: &str, previous: Option<Language>) -> Language {
        Language::detect(Path::new("main.hvm"), text, previous)
    }

    #[test]
    fn one_sign_is_enough_for_hvm3() {
        let bodies = [
            "λx x",
            "'a'",
            "\"{\"",
            "#Nil",
            "@f(1)",
            "&1{a b}",
            "&{1 2}",
            "~0{0:1 _:2}",
            "! x = 1 x",
            "!! 1 2",
            "(+ 1 2)",
            "(& 1 2)",
            "(!= 1 2)",
            "↑1",
            "?x x",
        ];
        for text in bodies
            .map(|body| format!("@main = {body}"))
            .iter()
            .map(String::as_str)
            .chain(["data T { }", "import a.hvm"])
        {
            assert_eq!([detect(text, None), detect(text, Some(Hvm2))], [Hvm3; 2], "{text}");
        }
    }

    #[test]
    fn doubt_means_hvm2() {
        let bodies = [
            "1",
            "(* a)",
            "(a a) // λ",
            "r &{a b} ~ (a b)",
            "r &! @f ~ r",
            "r &@f ~ r",
            "(?((0 @f) r) r)",
            "$([!1] r)",
            "r & [:-1] ~ r",
            "(-1 +1)",
        ];
        for body in bodies {
            assert_eq!(detect(&format!("@main = {body}"), None), Hvm2, "{body}");
        }
        assert_eq!([detect("", None), detect("@main = 1", Some(Hvm3))], [Hvm2, Hvm3]);
    }

    #[test]
    fn no_single_typo_changes_the_language() {
        for (text, language) in [(NETS, Hvm2), (TERMS, Hvm3)] {
            for (at, old) in text.char_indices() {
                let insertions = "λ\"'#~!&{}([?$@F"
                    .chars()
                    .map(|typo| format!("{}{typo}{}", &text[..at], &text[at..]));
                for typed in
                    insertions.chain([[&text[..at], &text[at + old.len_utf8()..]].concat()])
                {
                    assert_eq!(detect(&typed, Some(language)), language, "{typed}");
                }
            }
        }
    }

    #[test]
    fn a_file_that_is_being_typed_settles_once() {
        for (text, language) in [(NETS, Hvm2), (TERMS, Hvm3)] {
            let mut seen = vec![Hvm2];
            for (end, _) in text.char_indices() {
                seen.push(detect(&text[..end], seen.last().copied()));
            }
            seen.dedup();
            assert_eq!(seen, if language == Hvm2 { vec![Hvm2] } else { vec![Hvm2, Hvm3] });
        }
    }

    #[test]
    fn pasting_another_language_changes_it() {
        assert_eq!([detect(NETS, Some(Hvm3)), detect(TERMS, Some(Hvm2))], [Hvm2, Hvm3]);
    }

    #[test]
    fn the_first_token_gives_hvm1_away() {
        let rules = "// Old.\n(Id x) = λy x\nMain = (Id 1)\n";
        assert_eq!([None, Some(Hvm2), Some(Hvm3)].map(|it| detect(rules, it)), [Hvm1; 3]);
        assert_eq!(detect(&rules.replacen('(', "x", 1), Some(Hvm1)), Hvm1);
        assert_eq!(detect(NETS, Some(Hvm1)), Hvm2);
    }

    #[test]
    fn an_extension_of_its_own_decides() {
        let of = |name: &str, text| Language::detect(Path::new(name), text, None);
        assert_eq!(
            [of("a.hvm2", TERMS), of("a.hvm3", NETS), of("a.IC", "1"), of("untitled", "λx.x")],
            [Hvm2, Hvm3, Ic, Ic]
        );
    }
}
