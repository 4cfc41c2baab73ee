//! The cursor over tokens and the tree builder that every grammar drives.
//!
//! A grammar never sees trivia, and keeps its own stack instead of recursing.

mod errors;

use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind};

use crate::{Kind, SyntaxError, TextEdit, TextRange, TextSize, Token, Tree, limits::MOST_ERRORS};

/// Builds one tree. rowan's own builder is not used: its cache hashes nodes by recursion.
pub(crate) struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Kind, usize)>,
    /// The index and offset of the first token that is not in the tree yet.
    built: (usize, usize),
    /// The index and offset of the current token, which is `built` but for trivia.
    current: (usize, usize),
    previous_end: TextSize,
    /// The kind of each unfinished node, and where its children start.
    open: Vec<(Kind, usize)>,
    children: Vec<NodeOrToken<GreenNode, GreenToken>>,
    /// One-byte tokens are most of a text, and are shared.
    punctuation: [Option<GreenToken>; 32],
    errors: Vec<SyntaxError>,
    is_recovering: bool,
}

impl<'a> Parser<'a> {
    /// Runs a grammar. Tokens that it leaves are kept in an error node.
    pub(crate) fn run(
        text: &'a str,
        tokens: Vec<(Kind, usize)>,
        grammar: impl FnOnce(&mut Parser<'_>),
    ) -> Tree {
        let mut parser = Parser {
            text,
            tokens,
            built: (0, 0),
            current: (0, 0),
            previous_end: TextSize::new(0),
            open: Vec::with_capacity(16),
            children: Vec::with_capacity(32),
            punctuation: Default::default(),
            errors: Vec::new(),
            is_recovering: false,
        };
        parser.skip_trivia();
        grammar(&mut parser);
        while !parser.open.is_empty() {
            parser.finish();
        }
        if !parser.at(Kind::END) {
            parser.error(|parser| parser.expected("nothing more"));
            parser.skip_until(|_| false);
        }
        parser.build_up_to(parser.tokens.len());
        Tree::new(GreenNode::new(SyntaxKind(Kind::ROOT.0), parser.children), parser.errors)
    }

    /// The kind of the current token, or [`Kind::END`].
    pub(crate) fn kind(&self) -> Kind {
        self.tokens.get(self.current.0).map_or(Kind::END, |token| token.0)
    }

    /// The kind of the token this many after the current one.
    pub(crate) fn kind_ahead(&self, distance: usize) -> Kind {
        let kinds = self.tokens[self.current.0..].iter().map(|token| token.0);
        kinds.filter(|kind| !kind.is_trivia()).nth(distance).unwrap_or(Kind::END)
    }

    pub(crate) fn at(&self, kind: Kind) -> bool {
        self.kind() == kind
    }

    /// The current token. At the end it is empty, and lies right after the last one.
    pub(crate) fn token(&self) -> Token<'a> {
        let (index, start) = self.current;
        let Some(&(kind, length)) = self.tokens.get(index) else {
            return Token { kind: Kind::END, text: "", range: TextRange::empty(self.previous_end) };
        };
        let text = &self.text[start..start + length];
        Token { kind, text, range: TextRange::at(TextSize::new(start as u32), TextSize::of(text)) }
    }

    /// Where the last token taken ends.
    pub(crate) fn previous_end(&self) -> TextSize {
        self.previous_end
    }

    /// Adds the current token to the open node.
    pub(crate) fn bump(&mut self) {
        self.build_up_to(self.tokens.len().min(self.current.0 + 1));
        self.current = self.built;
        self.previous_end = TextSize::new(self.built.1 as u32);
        self.skip_trivia();
    }

    /// Takes the current token if it is of this kind.
    pub(crate) fn eat(&mut self, kind: Kind) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.bump();
        }
        is_there
    }

    /// Opens a node at the current token.
    pub(crate) fn start(&mut self, kind: Kind) {
        if !self.at(Kind::END) {
            self.build_up_to(self.current.0);
        }
        self.open.push((kind, self.children.len()));
    }

    /// Closes the innermost open node.
    pub(crate) fn finish(&mut self) {
        if let Some((kind, first)) = self.open.pop() {
            let node = GreenNode::new(SyntaxKind(kind.0), self.children.drain(first..));
            self.children.push(node.into());
        }
    }

    /// Puts tokens in an error node, up to one that `stops` or the end.
    pub(crate) fn skip_until(&mut self, stops: impl Fn(Kind) -> bool) {
        self.start(Kind::ERROR);
        while !self.at(Kind::END) && !stops(self.kind()) {
            self.bump();
        }
        self.finish();
    }

    /// Reports an error, unless it may merely follow from the last one.
    pub(crate) fn error(&mut self, describe: impl FnOnce(&Self) -> SyntaxError) {
        if !self.is_recovering && self.errors.len() < MOST_ERRORS {
            self.is_recovering = true;
            self.errors.push(describe(self));
        }
    }

    /// Marks a point from which errors are news again.
    pub(crate) fn recovered(&mut self) {
        self.is_recovering = false;
    }

    /// Takes a sign that has to be there.
    pub(crate) fn expect(&mut self, kind: Kind, sign: &str, place: &str) {
        if !self.eat(kind) {
            self.error(|p| {
                let space = if matches!(sign, "=" | "~") { " " } else { "" };
                let edit = TextEdit::insert(p.previous_end, [space, sign].concat());
                p.missing(&format!("`{sign}` {place}")).repair(format!("Insert `{sign}`"), edit)
            });
        }
    }

    /// The trivia before the current token.
    pub(crate) fn gap(&self) -> (TextRange, &'a str) {
        let range = TextRange::new(self.previous_end, self.token().range.start());
        (range, &self.text[range])
    }

    fn skip_trivia(&mut self) {
        while self.kind().is_trivia() {
            self.current = (self.current.0 + 1, self.current.1 + self.tokens[self.current.0].1);
        }
    }

    fn build_up_to(&mut self, end: usize) {
        for &(kind, length) in &self.tokens[self.built.0..end] {
            let text = &self.text[self.built.1..][..length];
            let kind = SyntaxKind(kind.0);
            let token = match text.as_bytes() {
                &[byte] => match &mut self.punctuation[usize::from(byte) % 32] {
                    Some(token) if token.kind() == kind && token.text() == text => token.clone(),
                    slot => slot.insert(GreenToken::new(kind, text)).clone(),
                },
                _ => GreenToken::new(kind, text),
            };
            self.children.push(token.into());
            self.built = (self.built.0 + 1, self.built.1 + length);
        }
    }
}
