//! Going to a definition, and finding, highlighting and editing together the uses of a name.

use super::mention::{Mention, Subject};
use crate::{
    Analysis, Cancellable, FileId, FilePosition, FileRange, TextRange, book::Book, db::Db,
    item::Placed, languages::semantics,
};

/// Where a name leads.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Navigation {
    /// The name.
    pub origin: TextRange,
    /// At least one.
    pub targets: Vec<Target>,
}

/// A place to go to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Target {
    /// The file.
    pub file: FileId,
    /// What to show.
    pub range: TextRange,
    /// Where to put the cursor.
    pub name_range: TextRange,
}

/// A mention of the name under the cursor.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Highlight {
    /// Where.
    pub range: TextRange,
    /// Whether it declares or binds the name.
    pub is_declaration: bool,
}

/// Places that are to change together.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LinkedRanges {
    /// They all hold the same text.
    pub ranges: Vec<TextRange>,
    /// What that text may become, as a JavaScript regular expression.
    pub pattern: &'static str,
}

impl Target {
    fn of(mention: Mention<'_>) -> Target {
        Target {
            file: mention.item.file,
            range: mention.absolute(),
            name_range: mention.absolute(),
        }
    }
}

impl Analysis {
    /// From a reference to its declarations; from a variable to its binder; from a binder, or one
    /// end of a wire, to the other ends; from an import to its file.
    pub fn goto_definition(&self, position: FilePosition) -> Cancellable<Option<Navigation>> {
        self.query(|db| {
            let Some(mention) = Mention::at(db, position) else {
                return follow_import(db, position);
            };
            let book = Book::of(db, position.file);
            let targets: Vec<Target> = match mention.subject {
                Subject::Symbol(key)
                    if book.resolve(key).is_none()
                        && book.builtin(key).is_none()
                        && !book.semantics().needs_declaration(key) =>
                {
                    // Its first use is what the others have to agree with.
                    let fellows = mention.fellows(db, &[position.file]);
                    fellows
                        .into_iter()
                        .filter(|it| !it.item.is_expression)
                        .take(1)
                        .map(Target::of)
                        .collect()
                }
                Subject::Symbol(_) => {
                    let declarations =
                        mention.declarations(book).into_iter().map(|it| it.locate(db));
                    declarations
                        .map(|(item, it)| Target {
                            file: item.file,
                            range: it.range + item.start,
                            name_range: it.name_range + item.start,
                        })
                        .collect()
                }
                Subject::Variable(_) => {
                    let mut others = mention.fellows(db, &[]);
                    others.retain(|other| other.range != mention.range);
                    if others.iter().any(|other| other.is_declaration) {
                        others.retain(|other| other.is_declaration);
                    }
                    others.into_iter().map(Target::of).collect()
                }
            };
            (!targets.is_empty()).then(|| Navigation { origin: mention.absolute(), targets })
        })
    }

    /// The uses of the name at a position, in every file that is known and can see it.
    pub fn references(
        &self,
        position: FilePosition,
        include_declaration: bool,
    ) -> Cancellable<Vec<FileRange>> {
        self.query(|db| {
            let fellows =
                Mention::at(db, position).map(|it| it.fellows(db, &self.audience(db, it)));
            let wanted = fellows
                .into_iter()
                .flatten()
                .filter(|it| include_declaration || !it.is_declaration);
            wanted.map(|it| it.item.locate(it.range)).collect()
        })
    }

    /// The mentions of the name at a position, in its own file.
    pub fn highlights(&self, position: FilePosition) -> Cancellable<Vec<Highlight>> {
        self.query(|db| {
            let fellows = Mention::at(db, position).map(|it| it.fellows(db, &[position.file]));
            let highlight = |it: Mention<'_>| Highlight {
                range: it.absolute(),
                is_declaration: it.is_declaration,
            };
            fellows.into_iter().flatten().map(highlight).collect()
        })
    }

    /// The two ends of the wire or variable at a position. One with any other number of ends is
    /// being mended, and must be edited singly.
    pub fn linked_ranges(&self, position: FilePosition) -> Cancellable<Option<LinkedRanges>> {
        self.query(|db| {
            let mention = Mention::at(db, position)
                .filter(|it| matches!(it.subject, Subject::Variable(_)))?;
            let ranges: Vec<_> =
                mention.fellows(db, &[]).into_iter().map(Mention::absolute).collect();
            let pattern = semantics(mention.item.language).variable_pattern();
            (ranges.len() == 2).then_some(LinkedRanges { ranges, pattern })
        })
    }
}

fn follow_import(db: &dyn Db, position: FilePosition) -> Option<Navigation> {
    let (item, offset) = Placed::at(db, position)?;
    let mut links = position.file.0.links(db).iter();
    let link = links.find(|link| {
        link.item == item.index && !item.is_expression && link.range.contains_inclusive(offset)
    })?;
    let start = TextRange::default();
    let target = Target { file: *link.target.as_ref().ok()?, range: start, name_range: start };
    Some(Navigation { origin: link.range + item.start, targets: vec![target] })
}
