//! Signatures, and help with the call at the cursor.

use crate::{
    Analysis, Cancellable, FilePosition, TextRange, TextSize,
    book::Book,
    facts::{Declaration, Key},
    item::{Item, Placed},
    scope::Symbol,
    semantics::Builtin,
    spelling::clip,
};

/// How a definition is called.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signature {
    /// Its head, on one line.
    pub label: String,
    /// The parameters, as byte ranges of the label.
    pub parameters: Vec<TextRange>,
    /// The one that is being written.
    pub active: Option<usize>,
    /// Its documentation, as plain text.
    pub docs: Option<String>,
}

impl Analysis {
    /// The signature of what is called around a position.
    pub fn signature_help(&self, position: FilePosition) -> Cancellable<Option<Signature>> {
        self.query(|db| {
            let (item, offset) = Placed::at(db, position)?;
            let book = Book::of(db, position.file);
            let (key, argument) = book.semantics().call_at(item.item, offset)?;
            let signature = Signature::named(book, &key)?;
            let last = signature.parameters.len().checked_sub(1);
            Some(Signature { active: last.map(|last| last.min(argument)), ..signature })
        })
    }
}

impl Signature {
    /// The signature and documentation of a name.
    pub(super) fn named(book: Book<'_>, key: &Key) -> Option<Signature> {
        if let Some(builtin) = book.builtin(key) {
            return Some(Signature::of_builtin(builtin));
        }
        match book.resolve(key) {
            Some(symbol) => Some(Signature::documented(book, symbol)),
            None => book.semantics().undeclared_signature(book, key),
        }
    }

    /// The signature and documentation of one declaration.
    pub(super) fn documented(book: Book<'_>, symbol: &Symbol) -> Signature {
        let (item, declaration) = symbol.locate(book.db);
        let docs = item.comments().docs(&item.text, declaration.range.start());
        Signature {
            docs: docs.map(|docs| clip(&docs, 4000).into()),
            ..Signature::of(item.item, declaration)
        }
    }

    /// The signature alone.
    pub(super) fn of(item: &Item, declaration: &Declaration) -> Signature {
        let mut signature =
            Signature { label: String::new(), parameters: Vec::new(), active: None, docs: None };
        let mut copied = declaration.signature.start();
        for &parameter in &declaration.parameters {
            signature.append(&item.text[TextRange::new(copied, parameter.start())], 200);
            let range = signature.append(&item.text[parameter], 60);
            signature.parameters.push(range);
            copied = parameter.end();
        }
        signature.append(&item.text[TextRange::new(copied, declaration.signature.end())], 200);
        signature
    }

    fn of_builtin(builtin: &Builtin) -> Signature {
        let mut searched =
            builtin.signature.find(builtin.name).map_or(0, |start| start + builtin.name.len());
        let locate = |parameter: &&str| {
            let start = searched + builtin.signature[searched..].find(parameter)?;
            searched = start + parameter.len();
            Some(TextRange::at(TextSize::new(start as u32), TextSize::of(*parameter)))
        };
        let parameters = builtin.parameters.iter().filter_map(locate).collect();
        Signature {
            label: builtin.signature.into(),
            parameters,
            active: None,
            docs: Some(builtin.docs.into()),
        }
    }

    /// Adds the start of some code, without its comments and line breaks, and says where.
    fn append(&mut self, code: &str, most: usize) -> TextRange {
        let start = TextSize::of(&self.label);
        let mut is_comment = false;
        let code = clip(code, most);
        for (offset, character) in code.char_indices() {
            let starts_word = offset == 0 || self.label.ends_with([' ', '(', ')', '{', '}']);
            is_comment |= starts_word && code[offset..].starts_with("//");
            is_comment &= !matches!(character, '\n' | '\r');
            if !is_comment && !character.is_ascii_whitespace() {
                self.label.push(character);
            } else if !self.label.ends_with(' ') {
                self.label.push(' ');
            }
        }
        TextRange::new(start, TextSize::of(&self.label))
    }
}
