//! The definitions of a file and of the workspace, for outlines, lenses and hints.

use rustc_hash::FxHashSet;

use super::signature::Signature;
use crate::{
    Analysis, Cancellable, Entry, FileId, FilePosition, SymbolKind, TextRange,
    book::Book,
    db::Db,
    facts::{Declaration, Key},
    item::Placed,
    languages::semantics,
    scope::{Symbol, own_symbols},
    spelling,
};

/// A definition, a type or a constructor. Consecutive rules of one function are one definition.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Definition {
    /// Its file.
    pub file: FileId,
    /// Its name, without a sigil.
    pub name: String,
    /// Its name as it is written, such as `@main`.
    pub label: String,
    /// What it is.
    pub kind: SymbolKind,
    /// All of it, without the comments above.
    pub range: TextRange,
    /// The name and its sigil.
    pub name_range: TextRange,
    /// Its signature, on one short line.
    pub detail: String,
    /// Whether a run starts from it by default.
    pub is_entry: bool,
    /// Whether a run can start from it.
    pub is_runnable: bool,
    /// Whether it is a value, and not a function that waits for arguments.
    pub is_closed: bool,
}

impl Definition {
    /// The entry that runs it.
    pub fn entry(&self) -> Entry {
        Entry::Definition(self.name.clone())
    }

    /// A declaration, together with the rules of its function that follow it directly.
    pub(super) fn new(db: &dyn Db, item: Placed<'_>, declaration: &Declaration) -> Definition {
        let (key, semantics) = (&declaration.header.key, semantics(item.language));
        let mut range = declaration.range + item.start;
        if semantics.has_rules(key.kind) {
            let later = Placed::among(db, item.file, item.index + 1..usize::MAX);
            let rules = later.map_while(|item| Some(rule_of(item, key)?.range + item.start));
            range = rules.fold(range, TextRange::cover);
        }
        Definition {
            file: item.file,
            name: key.name.to_string(),
            label: [semantics.sigil(key.kind), &key.name].concat(),
            kind: key.kind,
            range,
            name_range: declaration.name_range + item.start,
            detail: spelling::clip(&Signature::of(item.item, declaration).label, 100).into(),
            is_entry: key.kind == SymbolKind::Function && key.name == semantics.entry_name(),
            is_runnable: declaration.is_runnable,
            is_closed: declaration.is_closed,
        }
    }

    pub(super) fn of_symbol(db: &dyn Db, symbol: &Symbol) -> Definition {
        let (item, declaration) = symbol.locate(db);
        Definition::new(db, item, declaration)
    }

    /// The definition that a declaration is part of.
    pub(super) fn around(db: &dyn Db, item: Placed<'_>, declaration: &Declaration) -> Definition {
        let first = earlier_rules(db, item, &declaration.header.key).last();
        let (item, declaration) = first.unwrap_or((item, declaration));
        Definition::new(db, item, declaration)
    }
}

fn rule_of<'db>(item: Placed<'db>, key: &Key) -> Option<&'db Declaration> {
    item.facts().declarations.first().filter(|it| it.header.key == *key)
}

/// The rules of a function right above an item, nearest first.
fn earlier_rules<'db>(
    db: &'db dyn Db,
    item: Placed<'_>,
    key: &'db Key,
) -> impl Iterator<Item = (Placed<'db>, &'db Declaration)> {
    let above = if semantics(item.language).has_rules(key.kind) { 0..item.index } else { 0..0 };
    above
        .rev()
        .map(move |index| Placed::new(db, item.file, index))
        .map_while(move |item| Some((item, rule_of(item, key)?)))
}

/// The innermost declaration of an item that holds a reference.
pub(super) fn enclosing(item: Placed<'_>, range: TextRange) -> Option<&Declaration> {
    let declarations = &item.facts().declarations;
    let before = declarations.partition_point(|it| it.name_range.start() <= range.start());
    declarations[..before].iter().rfind(|it| it.range.contains_range(range))
}

impl Analysis {
    /// How many names a file declares, together with the files that it imports.
    pub fn definition_count(&self, file: FileId) -> Cancellable<usize> {
        self.query(|db| {
            let scope = Book::of(db, file).scope;
            scope.symbols.len() - scope.repeats.len()
        })
    }

    /// The definitions that touch a range, or all of them. A constructor lies within its type.
    pub fn definitions(
        &self,
        file: FileId,
        range: Option<TextRange>,
    ) -> Cancellable<Vec<Definition>> {
        self.query(|db| {
            let mut definitions: Vec<Definition> = Vec::new();
            for item in Placed::touching(db, file, range) {
                for declaration in &item.facts().declarations {
                    let (key, place) = (&declaration.header.key, declaration.range + item.start);
                    let is_listed = definitions.last().is_some_and(|it| {
                        it.name == key.name && it.kind == key.kind && it.range.contains_range(place)
                    });
                    if !is_listed && range.is_none_or(|range| range.intersect(place).is_some()) {
                        definitions.push(Definition::around(db, item, declaration));
                    }
                }
            }
            definitions
        })
    }

    /// The definition that holds a position.
    pub fn definition_at(&self, position: FilePosition) -> Cancellable<Option<Definition>> {
        Ok(self.definitions(position.file, Some(TextRange::empty(position.offset)))?.pop())
    }

    /// The function that a name, with or without its sigil, stands for in a file. It may lie in an
    /// imported one.
    pub fn definition_named(&self, file: FileId, name: &str) -> Cancellable<Option<Definition>> {
        self.query(|db| {
            let book = Book::of(db, file);
            Some(Definition::of_symbol(db, book.resolve(&book.function_named(name))?))
        })
    }

    /// The definition that a run starts from, if it is in this very file.
    pub fn entry(&self, file: FileId) -> Cancellable<Option<Definition>> {
        let name = semantics(self.language(file)).entry_name();
        Ok(self.definition_named(file, name)?.filter(|definition| definition.file == file))
    }

    /// The definitions of all known files whose names hold the letters of a query, best first.
    pub fn workspace_symbols(&self, query: &str, limit: usize) -> Cancellable<Vec<Definition>> {
        self.query(|db| {
            let mut found = Vec::new();
            for file in self.files() {
                // A scope would hold all that each file imports, over and over.
                let (semantics, mut seen) = (semantics(file.language(db)), FxHashSet::default());
                for (id, symbol) in own_symbols(db, file) {
                    let key = &symbol.header.key;
                    let query = query.strip_prefix(semantics.sigil(key.kind)).unwrap_or(query);
                    if let Some(rank) = spelling::rank(query, &key.name)
                        && (!semantics.has_rules(key.kind) || seen.insert(id))
                    {
                        found.push((rank, symbol));
                    }
                }
            }
            found.sort_by_key(|&(rank, _)| rank);
            found
                .into_iter()
                .take(limit)
                .map(|(_, symbol)| Definition::of_symbol(db, &symbol))
                .collect()
        })
    }
}
