//! Hovers: a name's signature and documentation, or a lesson on the construct under the cursor.

use super::{
    mention::{Mention, Subject},
    signature::Signature,
};
use crate::{Analysis, Cancellable, Entry, FilePosition, TextRange, book::Book, item::Placed};

/// What there is to say about a place.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hover {
    /// The place.
    pub range: TextRange,
    /// What to show, in order.
    pub blocks: Vec<Block>,
    /// An entry of the hovered file whose result should be shown as well.
    pub evaluates: Option<Entry>,
}

/// A paragraph of a [`Hover`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Block {
    /// Code in the file's language.
    Code(String),
    /// Markdown that holds none of the user's text.
    Markdown(String),
    /// The user's text, to be shown as it is.
    Text(String),
}

impl Analysis {
    /// The hover at a position.
    pub fn hover(&self, position: FilePosition) -> Cancellable<Option<Hover>> {
        self.query(|db| {
            let (item, offset) = Placed::at(db, position)?;
            let book = Book::of(db, position.file);
            let lesson = || {
                let (range, blocks) = book.semantics().explain(item.item, offset)?;
                Some(Hover { range: range + item.start, blocks, evaluates: None })
            };
            let Some(mention) = Mention::within(item, offset) else { return lesson() };
            let Mention { range, subject: Subject::Symbol(key), .. } = mention else {
                return lesson();
            };
            // The pointer is on a character, so a name that merely ends here comes second.
            if range.end() == offset
                && let Some(hover) = lesson()
            {
                return Some(hover);
            }
            let meant =
                mention.declarations(book).first().copied().filter(|_| book.builtin(key).is_none());
            let signature = meant
                .map(|it| Signature::documented(book, it))
                .or_else(|| Signature::named(book, key));
            let Some(Signature { label, docs, .. }) = signature else { return lesson() };
            // An entry cannot name a declaration that a later one hides.
            let standing =
                book.resolve(key).filter(|&it| meant.is_some_and(|meant| std::ptr::eq(it, meant)));
            let is_runnable = standing.is_some_and(|symbol| symbol.locate(db).1.is_runnable);
            Some(Hover {
                range: range + item.start,
                blocks: std::iter::once(Block::Code(label)).chain(docs.map(Block::Text)).collect(),
                evaluates: is_runnable.then(|| Entry::Definition(key.name.to_string())),
            })
        })
    }
}
