//! Follows imports to their files. Queries cannot read the disk, so this is done with each change.

use std::path::Path;

use salsa::Setter;

use super::Host;
use crate::{
    FileId, SourceText,
    db::{Db, Link, Page},
    facts::Import,
};

/// Opening one file must not fill the memory with whatever it names, so imports share this many
/// bytes. A small file counts as [`LEAST_COST`], which also bounds their number.
pub(super) const BUDGET: u64 = 128 << 20;
const LEAST_COST: u64 = 16 << 10;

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
                for (number, &page) in file.0.pages(&self.db).iter().enumerate() {
                    let base = file.0.contents(&self.db).items_of(number).start;
                    let found = page_imports(&self.db, page).iter();
                    imports.extend(found.map(|(index, import)| (base + index, import.clone())));
                }
            }
            if let Some(state) = self.states.get_mut(&file) {
                state.sought.clear();
            }
            let link = |(item, Import { path, range })| Link {
                item,
                range,
                target: self.follow(file, Path::new(&path), &mut pending),
            };
            let links: Vec<Link> = imports.into_iter().map(link).collect();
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
        path: &Path,
        pending: &mut Vec<FileId>,
    ) -> Result<FileId, String> {
        let language = importer.language(&self.db);
        let beside = importer.0.path(&self.db).parent().unwrap_or(Path::new("")).join(path);
        // Only a regular file is read: a pipe or a device might never answer.
        let found =
            [&beside, path].into_iter().find(|path| self.file(path).is_some() || path.is_file());
        if let Some(state) = self.states.get_mut(&importer) {
            state.sought.extend(
                [beside.clone(), path.to_owned()].into_iter().take(if found == Some(&beside) {
                    1
                } else {
                    2
                }),
            );
        }
        let Some(found) = found else {
            return Err(format!(
                "there is no file `{}`, beside this one or in the working folder",
                path.display()
            ));
        };
        let (file, text) = match self.file(found) {
            Some(file) => (file, None),
            None => {
                let cost = found.metadata().map_or(0, |it| it.len()).max(LEAST_COST);
                if self.imported_bytes.saturating_add(cost) > BUDGET {
                    return Err(format!(
                        "`{}` is not read: imports may come to {} MiB and {} files in all",
                        path.display(),
                        BUDGET >> 20,
                        BUDGET / LEAST_COST
                    ));
                }
                let text = SourceText::read(found).map_err(|error| error.to_string())?.text;
                let file = self.admit(found);
                self.states.entry(file).or_default().imported_bytes = cost;
                self.imported_bytes += cost;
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
            other => {
                Err(format!("`{}` is {}, not {}", path.display(), other.title(), language.title()))
            }
        }
    }
}
