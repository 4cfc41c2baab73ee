//! What a language makes of one item. Every range here counts from the start of that item.

use std::{
    any::Any,
    hash::{DefaultHasher, Hasher},
};

use hvmls_syntax::Repair;
use smol_str::SmolStr;

use crate::{Severity, TextEdit, TextRange, TextSize};

/// A name without its sigil.
pub(crate) type Name = SmolStr;

/// The namespaces of a book.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    /// A definition, or the rules of one name.
    Function,
    /// A constructor.
    Constructor,
    /// A data type.
    Type,
}

/// The identity of something that a whole book can refer to.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub(crate) kind: SymbolKind,
    pub(crate) name: Name,
}

/// A [`Key`] as a 64-bit hash. Whole-book passes go through flat lists of these, which is many
/// times faster than visiting each item's names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct KeyId(u64);

/// All that can be known of an item without looking at any other. Lists are in text order.
#[derive(Default)]
pub(crate) struct Facts {
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) references: Vec<Reference>,
    pub(crate) occurrences: Vec<Occurrence>,
    pub(crate) imports: Vec<Import>,
    /// Syntax errors are added for the language.
    pub(crate) problems: Vec<Problem>,
    /// Whatever the language keeps for its own checks and lowering; see [`Facts::body`].
    pub(crate) body: Option<Box<dyn Any + Send + Sync>>,
}

/// What other items need to know of a declaration. While these stay the same, they are not checked
/// again.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) key: Key,
    /// How many arguments every reference must have, in a language that counts them.
    pub(crate) arity: Option<u32>,
    /// A constructor's type, as messages name it.
    pub(crate) parent: Option<Name>,
}

/// A definition, one rule of a function, a type or a constructor.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) header: Header,
    /// All of it, without the comments above.
    pub(crate) range: TextRange,
    /// The name and its sigil.
    pub(crate) name_range: TextRange,
    /// The start of it, as far as a caller needs to read.
    pub(crate) signature: TextRange,
    /// Within the signature.
    pub(crate) parameters: Vec<TextRange>,
    /// Whether it can be the entry of a run.
    pub(crate) is_runnable: bool,
    /// Whether it is a value rather than a function, so that a hint should show it.
    pub(crate) is_closed: bool,
}

/// A use of something that the book declares.
#[derive(Debug)]
pub(crate) struct Reference {
    pub(crate) key: Key,
    /// The name and its sigil, or the sugar that stands for it, as a list does for constructors.
    pub(crate) range: TextRange,
    /// How many arguments it is given, in a language that counts them.
    pub(crate) arity: Option<u32>,
}

/// A mention of a wire or a variable.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Occurrence {
    /// The name alone.
    pub(crate) range: TextRange,
    /// The same for all the mentions of one variable, and independent of names.
    pub(crate) variable: u32,
    /// A wire's two ends are alike: neither binds it.
    pub(crate) is_binder: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Import {
    pub(crate) path: String,
    pub(crate) range: TextRange,
}

/// A diagnostic that does not know where its item is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Problem {
    pub(crate) range: TextRange,
    pub(crate) code: &'static str,
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) related: Vec<(TextRange, String)>,
    /// The quick fixes that are cheap to prepare, best first.
    pub(crate) repairs: Vec<Repair>,
}

impl Key {
    pub(crate) fn function(name: &str) -> Key {
        Key { kind: SymbolKind::Function, name: name.into() }
    }

    pub(crate) fn id(&self) -> KeyId {
        // Two names with one id would be taken for one, so this hash has to be a strong one.
        let mut hasher = DefaultHasher::new();
        hasher.write(self.name.as_bytes());
        KeyId(hasher.finish() ^ self.kind as u64)
    }

    /// The part of a mention that spells this name, unless the mention is sugar.
    pub(crate) fn spelled_in(&self, text: &str, mention: TextRange) -> Option<TextRange> {
        let length = TextSize::of(self.name.as_str());
        text[mention]
            .ends_with(self.name.as_str())
            .then(|| TextRange::at(mention.end() - length, length))
    }
}

impl Facts {
    /// The language's own data, if it is of this type.
    pub(crate) fn body<T: Any>(&self) -> Option<&T> {
        self.body.as_ref()?.downcast_ref()
    }

    /// The mentions of variables within a range.
    pub(crate) fn occurrences_in(&self, range: TextRange) -> &[Occurrence] {
        let first = self.occurrences.partition_point(|it| it.range.start() < range.start());
        let rest = &self.occurrences[first..];
        &rest[..rest.partition_point(|it| it.range.end() <= range.end())]
    }
}

impl Problem {
    pub(crate) fn error(
        code: &'static str,
        range: TextRange,
        message: impl Into<String>,
    ) -> Problem {
        let (message, severity) = (message.into(), Severity::Error);
        Problem { range, code, severity, message, related: Vec::new(), repairs: Vec::new() }
    }

    pub(crate) fn warning(
        code: &'static str,
        range: TextRange,
        message: impl Into<String>,
    ) -> Problem {
        Problem { severity: Severity::Warning, ..Problem::error(code, range, message) }
    }

    pub(crate) fn related(mut self, range: TextRange, message: impl Into<String>) -> Problem {
        self.related.push((range, message.into()));
        self
    }

    pub(crate) fn repair(mut self, title: impl Into<String>, edit: TextEdit) -> Problem {
        self.repairs.push(Repair { title: title.into(), edit });
        self
    }
}
