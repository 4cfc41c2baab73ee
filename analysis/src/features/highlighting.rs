//! Semantic tokens.

use hvmls_syntax::Kind;

use super::mention::{Mention, Subject};
use crate::{
    Analysis, Cancellable, FileId, SymbolKind, TextRange, TextSize, TokenClass, book::Book,
    item::Placed, lines,
};

/// A piece of text to highlight.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SemanticToken {
    /// Not empty, and on one line.
    pub range: TextRange,
    /// What it is.
    pub class: TokenClass,
    /// Whether it declares or binds a name.
    pub is_declaration: bool,
}

impl Analysis {
    /// The tokens that touch a range, or all of them, in order. Examples are highlighted as code.
    pub fn semantic_tokens(
        &self,
        file: FileId,
        range: Option<TextRange>,
    ) -> Cancellable<Vec<SemanticToken>> {
        self.query(|db| {
            let (book, mut tokens) = (Book::of(db, file), Vec::new());
            Placed::touching(db, file, range).for_each(|item| highlight(book, item, &mut tokens));
            tokens.retain(|token| range.is_none_or(|range| range.intersect(token.range).is_some()));
            tokens
        })
    }
}

fn highlight(book: Book<'_>, item: Placed<'_>, tokens: &mut Vec<SemanticToken>) {
    let mut mentions: Vec<Mention<'_>> = Mention::all(item).filter(is_spelled).collect();
    mentions.sort_by_key(|mention| mention.range.start());
    let mut mentions = mentions.into_iter().peekable();
    let mut fragments = item.with_fragments().skip(1).peekable();
    item.with_tree(|tree| {
        for token in tree.root().tokens().filter(|token| token.kind != Kind::WHITESPACE) {
            while mentions.next_if(|it| it.range.end() <= token.range.start()).is_some() {}
            let mention =
                mentions.peek().filter(|mention| mention.range.contains_range(token.range));
            let class = mention
                .map(|it| class_of(book, it))
                .or_else(|| item.language.token_class(token.kind));
            let Some(class) = class else { continue };
            let is_declaration = mention.is_some_and(|mention| mention.is_declaration);

            let range = token.range + item.start;
            let fragment = fragments.next_if(|fragment| range.contains_range(fragment.range()));
            let own =
                fragment.map_or(token.text, |it| &token.text[..(it.start - range.start()).into()]);
            let mut start = range.start();
            for line in lines::inclusive(own) {
                let range = TextRange::at(start, TextSize::of(line.trim_end_matches(['\n', '\r'])));
                tokens.extend((!range.is_empty()).then_some(SemanticToken {
                    range,
                    class,
                    is_declaration,
                }));
                start += TextSize::of(line);
            }
            // A fragment has no fragments, so this goes one level deep.
            if let Some(fragment) = fragment {
                highlight(book, fragment, tokens);
            }
        }
    });
}

fn is_spelled(mention: &Mention<'_>) -> bool {
    match mention.subject {
        Subject::Symbol(key) => key.spelled_in(&mention.item.text, mention.range).is_some(),
        Subject::Variable(_) => true,
    }
}

fn class_of(book: Book<'_>, mention: &Mention<'_>) -> TokenClass {
    match mention.subject {
        Subject::Variable(_) => TokenClass::Variable,
        Subject::Symbol(key) => match book.semantics().kind_in(book, key) {
            SymbolKind::Function => TokenClass::Function,
            SymbolKind::Constructor => TokenClass::Constructor,
            SymbolKind::Type => TokenClass::Type,
        },
    }
}
