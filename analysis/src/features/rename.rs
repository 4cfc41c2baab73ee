//! Renaming that keeps the meaning of the program.

use super::mention::{Mention, Subject};
use crate::{
    Analysis, Cancellable, FileEdit, FilePosition, TextEdit, TextRange,
    book::Book,
    db::Db,
    facts::{Facts, Key},
    item::Item,
    languages::semantics,
};

/// Why a name cannot be changed so.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum RenameError {
    /// The cursor is on no name.
    #[error("there is no name here to rename")]
    NoName,
    /// The language itself gives this name its meaning.
    #[error("`{0}` has a meaning in the language itself, and cannot be renamed")]
    Fixed(String),
    /// The new name is not one.
    #[error("`{0}` is not a valid name here")]
    Invalid(String),
    /// The new name means something else already.
    #[error("`{0}` is already in use")]
    Clash(String),
    /// The change would alter what the program means, for this reason.
    #[error("{0}")]
    Unsafe(&'static str),
}

impl Analysis {
    /// The name at a position, without its sigil, if it can be renamed.
    pub fn prepare_rename(
        &self,
        position: FilePosition,
    ) -> Cancellable<Result<TextRange, RenameError>> {
        self.query(|db| {
            let mention = renameable(db, position)?;
            Ok(spelling(mention)? + mention.item.start)
        })
    }

    /// The edits that give the name at a position a new one, with or without its sigil, in every
    /// file that is known and in examples too.
    pub fn rename(
        &self,
        position: FilePosition,
        name: &str,
    ) -> Cancellable<Result<Vec<FileEdit>, RenameError>> {
        self.query(|db| {
            let mention = renameable(db, position)?;
            let semantics = semantics(mention.item.language);
            let kind = match mention.subject {
                Subject::Symbol(key) => Some(key.kind),
                Subject::Variable(_) => None,
            };
            let name =
                kind.and_then(|kind| name.strip_prefix(semantics.sigil(kind))).unwrap_or(name);
            if !semantics.is_valid_name(kind, name) {
                return Err(RenameError::Invalid(name.to_owned()));
            }
            let old = &mention.item.text[spelling(mention)?];
            if old == name {
                return Ok(Vec::new());
            }
            let book = Book::of(db, position.file);
            semantics.may_rename(book, old, name)?;
            let files = self.audience(db, mention);
            if let Some(kind) = kind {
                let key = Key { kind, name: name.into() };
                let namesake = Mention { subject: Subject::Symbol(&key), ..mention };
                // Using a name that needs no declaration is as good as declaring it.
                let is_taken = |other: &Mention<'_>| {
                    other.is_declaration || !semantics.needs_declaration(&key)
                };
                if is_fixed(book, &key)
                    || book.resolve(&key).is_some()
                    || namesake.fellows(db, &files).iter().any(is_taken)
                {
                    return Err(RenameError::Clash(book.label(&key)));
                }
            }

            let mut changes: Vec<FileEdit> = Vec::new();
            let mut fellows = mention.fellows(db, &files);
            // Examples within a definition part its mentions, which have to change together.
            fellows.sort_by_key(|it| (it.item.file, it.item.index, it.item.start));
            for group in fellows.chunk_by(|a, b| std::ptr::eq(a.item.item, b.item.item)) {
                let item = group[0].item;
                let edits = group.iter().map(|&it| Ok(TextEdit::replace(spelling(it)?, name)));
                let mut edits = edits.collect::<Result<Vec<_>, _>>()?;
                edits.dedup();
                if !keeps_bindings(item.item, &edits) {
                    return Err(RenameError::Clash(name.to_owned()));
                }
                let edits = edits.into_iter().map(|edit| edit.shifted(item.start));
                match changes.last_mut().filter(|change| change.file == item.file) {
                    Some(change) => change.edits.extend(edits),
                    None => changes.push(FileEdit { file: item.file, edits: edits.collect() }),
                }
            }
            changes.iter_mut().for_each(|it| it.edits.sort_by_key(|edit| edit.range.start()));
            Ok(changes)
        })
    }
}

fn renameable(db: &dyn Db, position: FilePosition) -> Result<Mention<'_>, RenameError> {
    let mention = Mention::at(db, position).ok_or(RenameError::NoName)?;
    let book = Book::of(db, position.file);
    match mention.subject {
        Subject::Symbol(key) if is_fixed(book, key) => Err(RenameError::Fixed(book.label(key))),
        _ => Ok(mention),
    }
}

fn is_fixed(book: Book<'_>, key: &Key) -> bool {
    book.builtin(key).is_some() || book.semantics().fixed_names().contains(&key.name.as_str())
}

/// The name without its sigil. Sugar depends on a name without spelling it.
fn spelling(mention: Mention<'_>) -> Result<TextRange, RenameError> {
    let Subject::Symbol(key) = mention.subject else { return Ok(mention.range) };
    key.spelled_in(&mention.item.text, mention.range)
        .ok_or_else(|| RenameError::Fixed(key.name.to_string()))
}

/// Whether every variable of an item still means the same one after some edits. Reading the new
/// text settles that under any language's rules of scope.
fn keeps_bindings(item: &Item, edits: &[TextEdit]) -> bool {
    fn shape(facts: &Facts) -> ([usize; 3], Vec<u32>) {
        (
            [facts.declarations.len(), facts.references.len(), facts.problems.len()],
            facts.occurrences.iter().map(|it| it.variable).collect(),
        )
    }
    let read = if item.is_expression { Item::expression } else { Item::new };
    shape(read(item.language, &TextEdit::apply(&item.text, edits)).facts()) == shape(item.facts())
}
