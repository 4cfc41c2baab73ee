//! Follows imports to their files. Queries cannot read the disk, so this is done with each change.

use std::path::{Component, Path, Prefix};

use salsa::Setter;

use super::Host;
use crate::{
    FileId, SourceText,
    db::{Db, Link, Page},
    facts::Import,
    spelling::clip,
};

/// Opening one file must not fill the memory with whatever it names, so imports share this many
/// bytes. A small file counts for more than its size, so that there are at most [`MOST_FILES`].
pub(super) const BUDGET: u64 = 8 << 20;
const MOST_FILES: u64 = 8192;

/// The imports of a page, each with the index of its item there.
#[salsa::tracked]
fn page_imports(db: &dyn Db, page: Page) -> Vec<(usize, Import)> {
    let items = page.items(db).iter().enumerate();
    items
        .flat_map(|(index, item)| item.facts().imports.iter().map(move |it| (index, it.clone())))
        .collect()
}

impl Host {
    /// Resolves the imports of some files, and of all that they bring in.
    pub(super) fn link(&mut self, mut pending: Vec<FileId>) {
        while let Some(file) = pending.pop() {
            let mut imports = Vec::new();
            if file.language(&self.db).has_imports() {
                for (page, base) in file.pages(&self.db) {
                    let found = page_imports(&self.db, page).iter();
                    imports.extend(found.map(|(index, import)| (base + index, import.clone())));
                }
            }
            if let Some(state) = self.states.get_mut(&file) {
                state.sought.clear();
            }
            let link = |(number, (item, Import { path, range }))| {
                // Each is looked for on disk with every keystroke.
                let target = match number {
                    ..MOST_FILES => self.follow(file, &path, &mut pending),
                    _ => Err(format!("a file may have {MOST_FILES} imports, and no more are read")),
                };
                Link { item, range, target }
            };
            let links: Vec<Link> = (0..).zip(imports).map(link).collect();
            if links != file.0.links(&self.db) {
                file.0.set_links(&mut self.db).to(links);
            }
        }
    }

    /// Resolves every import again, after a file has come or gone.
    pub(super) fn link_importers(&mut self) {
        let importers = self.files.iter().filter(|file| !file.0.links(&self.db).is_empty());
        self.link(importers.copied().collect());
    }

    /// Looks beside the importer, then in the working folder. A file read anew joins `pending`.
    fn follow(
        &mut self,
        importer: FileId,
        written: &str,
        pending: &mut Vec<FileId>,
    ) -> Result<FileId, String> {
        let (path, shown) = (Path::new(written), clip(written, 200));
        // On Windows, a mere look at `\\host\share` signs the user in there.
        if let Some(Component::Prefix(prefix)) = path.components().next()
            && !matches!(prefix.kind(), Prefix::Disk(_) | Prefix::VerbatimDisk(_))
        {
            return Err(format!("`{shown}` is on a network or a device, and is not read"));
        }
        let language = importer.language(&self.db);
        let beside = importer.0.path(&self.db).parent().unwrap_or(Path::new("")).join(path);
        // Only a regular file is read: a pipe or a device might never answer.
        let found =
            [&beside, path].into_iter().find(|path| self.file(path).is_some() || path.is_file());
        if let Some(state) = self.states.get_mut(&importer) {
            state.sought.push(beside.clone());
            state.sought.extend((found != Some(&beside)).then(|| path.to_owned()));
        }
        let found = found.ok_or_else(|| {
            format!("there is no file `{shown}`, beside this one or in the working folder")
        })?;
        let (file, text) = match self.file(found) {
            Some(file) => (file, None),
            None => {
                let (text, cost) = self.read_import(found)?;
                let file = self.admit(found);
                self.states.entry(file).or_default().imported_bytes = cost;
                (file, Some(text))
            }
        };
        let state = self.states.entry(file).or_default();
        let is_first_import = state.inherited.is_none();
        state.inherited.get_or_insert(language);
        match text {
            Some(text) => self.replace(file, text),
            None if is_first_import => self.settle_language(file),
            None => {}
        }
        if is_first_import {
            pending.push(file);
        }
        match file.language(&self.db) {
            same if same == language => Ok(file),
            other => Err(format!("`{shown}` is {}, not {}", other.title(), language.title())),
        }
    }

    /// The text of a regular file, and what the budget has been charged for it.
    pub(super) fn read_import(&mut self, path: &Path) -> Result<(String, u64), String> {
        if let Some((_, reason)) = self.unreadable.get(path) {
            return Err(reason.clone());
        }
        let size = path.metadata().map_or(0, |it| it.len());
        let cost = size.max(BUDGET / MOST_FILES);
        if cost > BUDGET - self.imported_bytes {
            return Err(format!(
                "`{}` is not read: imports may come to {} MiB and {MOST_FILES} files in all",
                path.display(),
                BUDGET >> 20,
            ));
        }
        self.imported_bytes += cost;
        // The files of `/proc` claim to be regular and empty, but some never end.
        if size == 0 {
            return Ok((String::new(), cost));
        }
        SourceText::read(path).map(|source| (source.text, cost)).map_err(|error| {
            self.unreadable.insert(path.to_owned(), (cost, error.to_string()));
            error.to_string()
        })
    }
}
