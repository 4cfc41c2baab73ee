//! The name under the cursor, and every other place that means the same.

use std::cmp::Ordering;

use crate::{
    Analysis, FileId, FilePosition, TextRange, TextSize, book::Book, db::Db, facts::Key,
    graph::reachable, item::Placed, languages::semantics, scope::Symbol, semantics::Redeclaration,
};

/// A name in the text.
#[derive(Clone, Copy)]
pub(super) struct Mention<'db> {
    pub(super) item: Placed<'db>,
    /// Within the item.
    pub(super) range: TextRange,
    pub(super) subject: Subject<'db>,
    /// Whether it declares or binds its subject.
    pub(super) is_declaration: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject<'db> {
    Symbol(&'db Key),
    /// One of the item's variables.
    Variable(u32),
}

impl<'db> Mention<'db> {
    pub(super) fn at(db: &'db dyn Db, position: FilePosition) -> Option<Mention<'db>> {
        let (item, offset) = Placed::at(db, position)?;
        Mention::within(item, offset)
    }

    /// The shortest name that holds an offset, or else one that ends there.
    pub(super) fn within(item: Placed<'db>, offset: TextSize) -> Option<Mention<'db>> {
        let touching = Mention::all(item).filter(|it| it.range.contains_inclusive(offset));
        touching.min_by_key(|it| (it.range.end() == offset, it.range.len()))
    }

    /// Every name in an item's code.
    pub(super) fn all(item: Placed<'db>) -> impl Iterator<Item = Mention<'db>> {
        let variables = item.facts().occurrences.iter().map(move |it| Mention {
            item,
            range: it.range,
            subject: Subject::Variable(it.variable),
            is_declaration: it.is_binder,
        });
        Mention::symbols(item).chain(variables)
    }

    /// The mentions of the same subject in some files, examples included, in the order of the text.
    pub(super) fn fellows(self, db: &'db dyn Db, files: &[FileId]) -> Vec<Mention<'db>> {
        let is_same = |other: &Mention<'db>| other.subject == self.subject;
        let mut found: Vec<_> = match self.subject {
            Subject::Variable(_) => Mention::all(self.item).filter(is_same).collect(),
            Subject::Symbol(_) => {
                let items = files.iter().flat_map(|&file| Placed::touching(db, file, None));
                items
                    .flat_map(Placed::with_fragments)
                    .flat_map(Mention::symbols)
                    .filter(is_same)
                    .collect()
            }
        };
        if let Subject::Symbol(key) = self.subject
            && semantics(self.item.language).redeclaration(key.kind) == Redeclaration::Shadows
        {
            let all: Vec<&Symbol> = Book::of(db, self.item.file).scope.all(key).collect();
            let meant =
                |mention: Mention<'db>| mention.nearest(&all).map(|it| (it.item, it.declaration));
            let own = meant(self);
            found.retain(|&other| meant(other) == own);
        }
        found.sort_by_key(|it| (it.item.file, it.absolute().start()));
        found
    }

    /// The declarations that this names: every rule of a function, and otherwise one at most.
    pub(super) fn declarations(self, book: Book<'db>) -> Vec<&'db Symbol> {
        let Subject::Symbol(key) = self.subject else { return Vec::new() };
        if book.semantics().redeclaration(key.kind) == Redeclaration::Shadows {
            return Vec::from_iter(self.nearest(&book.scope.all(key).collect::<Vec<_>>()));
        }
        book.meaning(key).collect()
    }

    /// Of declarations that hide each other, the last one before this, or else the last of all.
    fn nearest(self, all: &[&'db Symbol]) -> Option<&'db Symbol> {
        let is_before = |symbol: &&Symbol| {
            let declaration = || &self.item.facts().declarations[symbol.declaration as usize];
            match (symbol.item as usize).cmp(&self.item.index) {
                _ if self.item.is_expression => true,
                Ordering::Equal if self.is_declaration => {
                    declaration().name_range.start() <= self.range.start()
                }
                Ordering::Equal => declaration().range.end() <= self.range.start(),
                order => order.is_lt(),
            }
        };
        all[..all.partition_point(is_before)].last().or(all.last()).copied()
    }

    pub(super) fn absolute(self) -> TextRange {
        self.range + self.item.start
    }

    fn symbols(item: Placed<'db>) -> impl Iterator<Item = Mention<'db>> {
        let mention = move |key, range, is_declaration| Mention {
            item,
            range,
            subject: Subject::Symbol(key),
            is_declaration,
        };
        let declared = item
            .facts()
            .declarations
            .iter()
            .map(move |it| mention(&it.header.key, it.name_range, true));
        declared
            .chain(item.facts().references.iter().map(move |it| mention(&it.key, it.range, false)))
    }
}

impl Analysis {
    /// The files in which a mention's subject can be mentioned: those of every book that has its
    /// declaration.
    pub(super) fn audience(&self, db: &dyn Db, mention: Mention<'_>) -> Vec<FileId> {
        let file = mention.item.file;
        let Subject::Symbol(key) = mention.subject else { return vec![file] };
        let mut homes: Vec<FileId> = Book::of(db, file).scope.all(key).map(|it| it.file).collect();
        homes.push(file);
        let mut files = Vec::from_iter(reachable(self.with_importers(homes), |it| it.imports(db)));
        files.sort();
        files
    }
}
