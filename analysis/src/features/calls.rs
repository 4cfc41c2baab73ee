//! The call hierarchy.

use rustc_hash::FxHashMap;

use super::{
    mention::{Mention, Subject},
    symbols::enclosing,
};
use crate::{Analysis, Cancellable, Definition, FilePosition, SymbolKind, TextRange, book::Book};

/// The references from one definition to another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Call {
    /// The caller of an incoming call; the callee of an outgoing one.
    pub definition: Definition,
    /// The references, in the caller's file.
    pub ranges: Vec<TextRange>,
}

impl Analysis {
    /// The definition that the name at a position stands for.
    pub fn callable_at(&self, position: FilePosition) -> Cancellable<Option<Definition>> {
        self.query(|db| {
            let Subject::Symbol(key) = Mention::at(db, position)?.subject else { return None };
            Some(Definition::of_symbol(db, Book::of(db, position.file).resolve(key)?))
        })
    }

    /// The definitions that refer to the name at a position.
    pub fn incoming_calls(&self, position: FilePosition) -> Cancellable<Vec<Call>> {
        self.query(|db| {
            let callee =
                Mention::at(db, position).filter(|it| matches!(it.subject, Subject::Symbol(_)));
            let mentions = callee.into_iter().flat_map(|it| it.fellows(db, &self.audience(db, it)));
            let mut calls: Vec<Call> = Vec::new();
            for mention in mentions.filter(|it| !it.is_declaration) {
                let range = mention.absolute();
                if let Some(Call { definition, ranges }) = calls.last_mut()
                    && definition.file == mention.item.file
                    && definition.range.contains_range(range)
                    && !mention.item.is_expression
                {
                    ranges.push(range);
                } else if let Some(caller) = enclosing(mention.item, mention.range) {
                    let definition = Definition::around(db, mention.item, caller);
                    calls.push(Call { definition, ranges: vec![range] });
                }
            }
            calls
        })
    }

    /// The functions that the definition named at a position refers to.
    pub fn outgoing_calls(&self, position: FilePosition) -> Cancellable<Vec<Call>> {
        self.query(|db| {
            let Some(Mention { subject: Subject::Symbol(key), .. }) = Mention::at(db, position)
            else {
                return Vec::new();
            };
            let book = Book::of(db, position.file);
            let (mut calls, mut positions) = (Vec::<Call>::new(), FxHashMap::default());
            for (item, caller) in book.meaning(key).map(|symbol| symbol.locate(db)) {
                let references = item.facts().references.iter();
                for reference in references.filter(|it| {
                    it.key.kind == SymbolKind::Function && caller.range.contains_range(it.range)
                }) {
                    let Some(callee) = book.resolve(&reference.key) else { continue };
                    let position = *positions.entry(&reference.key).or_insert_with(|| {
                        calls.push(Call {
                            definition: Definition::of_symbol(db, callee),
                            ranges: Vec::new(),
                        });
                        calls.len() - 1
                    });
                    calls[position].ranges.push(reference.range + item.start);
                }
            }
            calls
        })
    }
}
