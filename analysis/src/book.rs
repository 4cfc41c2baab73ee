//! A file together with all that it imports.

use crate::{
    FileId, Language, SymbolKind,
    db::Db,
    facts::Key,
    item::Placed,
    languages::semantics,
    scope::{Scope, Symbol, reading_order, scope},
    semantics::{Builtin, Semantics},
    spelling,
};

/// The context in which a file's names are resolved.
#[derive(Clone, Copy)]
pub(crate) struct Book<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) file: FileId,
    pub(crate) language: Language,
    pub(crate) scope: &'db Scope,
}

impl<'db> Book<'db> {
    pub(crate) fn of(db: &'db dyn Db, file: FileId) -> Book<'db> {
        Book { db, file, language: file.language(db), scope: scope(db, file.0) }
    }

    pub(crate) fn semantics(self) -> &'static dyn Semantics {
        semantics(self.language)
    }

    /// The declaration that a name stands for, as an index of the scope's symbols: a function's
    /// first rule, or else the last declaration.
    pub(crate) fn index_of(self, key: &Key) -> Option<usize> {
        let (first, last) = self.scope.ends(key)?;
        Some(if first != last && self.semantics().has_rules(key.kind) { first } else { last })
    }

    /// The symbol at [`Book::index_of`].
    pub(crate) fn resolve(self, key: &Key) -> Option<&'db Symbol> {
        self.index_of(key).map(|index| &self.scope.symbols[index])
    }

    /// All the declarations that give a name its meaning.
    pub(crate) fn meaning(self, key: &Key) -> impl Iterator<Item = &'db Symbol> + use<'db> {
        let rules = self.semantics().has_rules(key.kind).then(|| self.scope.all(key));
        let single = if rules.is_none() { self.resolve(key) } else { None };
        rules.into_iter().flatten().chain(single)
    }

    pub(crate) fn builtin(self, key: &Key) -> Option<&'static Builtin> {
        self.semantics().builtins().iter().find(|it| it.kind == key.kind && it.name == key.name)
    }

    /// The function that a user names, with or without its sigil.
    pub(crate) fn function_named(self, name: &str) -> Key {
        Key::function(
            name.strip_prefix(self.semantics().sigil(SymbolKind::Function)).unwrap_or(name),
        )
    }

    /// A name as it is written, with its sigil.
    pub(crate) fn label(self, key: &Key) -> String {
        [self.semantics().sigil(key.kind), &key.name].concat()
    }

    /// The declared name that an unknown one is most likely a slip for.
    pub(crate) fn nearest(self, key: &Key) -> Option<Key> {
        let declared = self.scope.names().map(|symbol| &symbol.header.key);
        let names = declared.filter(|it| it.kind == key.kind).map(|it| it.name.as_str());
        let builtins = self.semantics().builtins().iter().filter(|it| it.kind == key.kind);
        let name = spelling::nearest(&key.name, names.chain(builtins.map(|it| it.name)))?;
        Some(Key { kind: key.kind, name: name.into() })
    }

    /// Every item, in the order in which the text is read.
    pub(crate) fn items(self) -> impl Iterator<Item = Placed<'db>> {
        let runs = reading_order(self.db, self.file.0).iter();
        runs.flat_map(move |(file, run)| Placed::among(self.db, *file, run.clone()))
    }
}
