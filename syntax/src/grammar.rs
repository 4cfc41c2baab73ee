//! What a language provides to this crate.

use std::{ops::Range, path::Path};

use crate::{
    Kind, Language, Node, TokenClass, Tree, format::Gap, kind::KindInfo, lines, parser::Parser,
};

/// The syntax of one language.
pub(crate) struct Grammar {
    /// As in `--language`.
    pub(crate) name: &'static str,
    /// As in prose.
    pub(crate) title: &'static str,
    /// Without the dot. Languages may share one.
    pub(crate) extensions: &'static [&'static str],
    pub(crate) has_imports: bool,
    pub(crate) can_collapse: bool,
    /// The table that [`kinds!`](crate::kind::kinds) makes.
    pub(crate) kinds: &'static [KindInfo],
    /// The length of the first item of a text that is not empty; see [`item_boundary`]. It may
    /// look into the next two items and no further, which is what bounds the cost of an edit.
    pub(crate) item_length: fn(&str) -> usize,
    /// The kind and length of each token of an item or an expression.
    pub(crate) lex: fn(&str) -> Vec<(Kind, usize)>,
    /// Parses an item, which may be comments alone.
    pub(crate) item: fn(&mut Parser<'_>),
    /// Parses the text of `--expr` or of an example.
    pub(crate) expression: fn(&mut Parser<'_>),
    /// What the formatter puts before each token, trivia aside, of an item without errors.
    pub(crate) layout: fn(Node<'_>) -> Vec<Gap>,
}

impl Language {
    /// The name used in flags and settings, such as `hvm2`.
    pub fn name(self) -> &'static str {
        self.grammar().name
    }

    /// The name used in prose, such as `HVM2`.
    pub fn title(self) -> &'static str {
        self.grammar().title
    }

    /// The language with this [name](Language::name).
    pub fn from_name(name: &str) -> Option<Language> {
        Language::ALL.iter().copied().find(|language| language.name() == name)
    }

    /// Whether one file can import another.
    pub fn has_imports(self) -> bool {
        self.grammar().has_imports
    }

    /// Whether `--collapse` applies to its results.
    pub fn can_collapse(self) -> bool {
        self.grammar().can_collapse
    }

    /// Whether a path has the extension of any language.
    pub fn is_source(path: &Path) -> bool {
        Language::ALL.iter().any(|language| language.claims(path))
    }

    pub(crate) fn claims(self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.grammar().extensions.iter().any(|own| extension.eq_ignore_ascii_case(own))
    }

    /// Parses one item of a [`Document`](crate::Document).
    pub fn parse_item(self, text: &str) -> Tree {
        Parser::run(text, (self.grammar().lex)(text), self.grammar().item)
    }

    /// Parses something to evaluate that stands outside any definition.
    pub fn parse_expression(self, text: &str) -> Tree {
        Parser::run(text, (self.grammar().lex)(text), self.grammar().expression)
    }

    /// How a token of this kind is highlighted, before names are resolved.
    pub fn token_class(self, kind: Kind) -> Option<TokenClass> {
        kind.info(self.grammar().kinds).class
    }

    /// The name of a kind, for tests and debugging.
    pub fn kind_name(self, kind: Kind) -> &'static str {
        kind.info(self.grammar().kinds).name
    }
}

/// Where to cut the trivia between an item's last token, which ends at `code_end`, and the next
/// item's first, which starts at `next` (the end of the text, if there is none).
///
/// An item keeps the rest of its last line and the indented comments right below it. All other
/// comments introduce what follows.
pub(crate) fn item_boundary(text: &str, code_end: usize, next: usize) -> usize {
    let mut rest = lines::inclusive(&text[code_end..next]);
    let mut boundary = code_end + rest.next().map_or(0, str::len);
    if next == text.len() || lines::starts_line(text, next) {
        let is_indented_comment =
            |line: &&str| line.starts_with([' ', '\t']) && line.trim_start().starts_with("//");
        boundary += rest.take_while(is_indented_comment).map(str::len).sum::<usize>();
    }
    boundary
}

/// Splits a text into tokens. `token` gives the first of a text that is not empty, and is told the
/// last token before it that was no trivia.
pub(crate) fn tokens_by(
    mut text: &str,
    token: impl Fn(&str, Kind) -> (Kind, usize) + Clone,
) -> impl Iterator<Item = (Kind, usize)> + Clone {
    let mut previous = Kind::END;
    std::iter::from_fn(move || {
        (!text.is_empty()).then(|| {
            let (kind, length) = token(text, previous);
            text = &text[length..];
            previous = if kind.is_trivia() { previous } else { kind };
            (kind, length)
        })
    })
}

/// Tokens as a list, with room from the start for those of an ordinary item.
pub(crate) fn listed(tokens: impl Iterator<Item = (Kind, usize)>) -> Vec<(Kind, usize)> {
    let mut list = Vec::with_capacity(64);
    list.extend(tokens);
    list
}

/// The kind and place of each token that is not trivia.
pub(crate) fn code(
    tokens: impl Iterator<Item = (Kind, usize)> + Clone,
) -> impl Iterator<Item = (Kind, Range<usize>)> + Clone {
    let spans = tokens.scan(0, |end, (kind, length)| {
        *end += length;
        Some((kind, *end - length..*end))
    });
    spans.filter(|(kind, _)| !kind.is_trivia())
}

/// The white space or comment at the start of a text, which all the languages write alike.
pub(crate) fn trivia(text: &str) -> Option<(Kind, usize)> {
    if text.starts_with("//") {
        return Some((Kind::COMMENT, run_length(text, |byte| !matches!(byte, b'\n' | b'\r'))));
    }
    // Editors may pass a byte-order mark on, and joining files leaves one in the middle.
    let rest = text.trim_start_matches(|c: char| c.is_ascii_whitespace() || c == '\u{feff}');
    (rest.len() < text.len()).then(|| (Kind::WHITESPACE, text.len() - rest.len()))
}

/// How many bytes at the start of a text pass a test.
pub(crate) fn run_length(text: &str, accepts: impl Fn(u8) -> bool) -> usize {
    text.bytes().position(|byte| !accepts(byte)).unwrap_or(text.len())
}
