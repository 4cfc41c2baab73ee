//! The files that are not open: reading them, keeping them up to date, and forgetting them.

use std::{
    io,
    path::{Path, PathBuf},
    sync::Arc,
};

use rustc_hash::FxHashSet;

use super::Host;
use crate::{FileId, Language, ReadError, SourceText, graph::reachable};

impl Host {
    /// Reads a regular file from disk, unless it is open.
    pub fn load(&mut self, path: &Path, language: Option<Language>) -> Result<FileId, ReadError> {
        match self.file(path).filter(|file| self.states[file].is_open) {
            Some(file) => Ok(file),
            None if path.exists() && !path.is_file() => {
                Err(ReadError::new(path, &io::Error::other("it is not a regular file")))
            }
            None => Ok(self.add(path, SourceText::read(path)?.text, language)),
        }
    }

    /// The paths on disk that the files depend on, whether or not anything is there. Whoever
    /// watches these and calls [`Host::refresh_all`] keeps the host up to date.
    pub fn disk_paths(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for (file, state) in &self.states {
            paths.extend((!state.is_open).then(|| file.0.path(&self.db).to_owned()));
            paths.extend(state.sought.iter().filter(|path| self.file(path).is_none()).cloned());
        }
        paths.sort();
        paths.dedup();
        paths
    }

    /// Takes note that files were changed, created or deleted on disk. One that is not known is
    /// read only if an import asks for it.
    pub fn refresh_all(&mut self, paths: &[PathBuf]) {
        self.retry_unreadable(|_| true);
        let mut gone = FxHashSet::default();
        for path in paths {
            let Some(file) = self.file(path).filter(|file| !self.states[file].is_open) else {
                continue;
            };
            if !self.read_again(file, path) {
                gone.insert(file);
            }
        }
        self.forget(&gone);
        self.link_importers();
    }

    /// Forgets every file but those that are open, these, and all that they import. If there is
    /// none to forget, no snapshot is cancelled.
    pub fn retain(&mut self, roots: &[FileId]) {
        let open = self.states.iter().filter(|(_, state)| state.is_open).map(|(file, _)| file);
        let kept = reachable(open.chain(roots).copied(), |file| file.imports(&self.db));
        let gone = self.files.iter().copied().filter(|file| !kept.contains(file)).collect();
        let imported_bytes = self.imported_bytes;
        self.forget(&gone);
        if !self.unreadable.is_empty() {
            let sought: FxHashSet<_> =
                self.states.values().flat_map(|it| it.sought.clone()).collect();
            self.retry_unreadable(|path| !sought.contains(path));
        }
        // An import that was refused may fit now.
        if self.imported_bytes < imported_bytes {
            self.link_importers();
        }
    }

    /// Returns whether the file could be read. An import is charged for its new size.
    fn read_again(&mut self, file: FileId, path: &Path) -> bool {
        let state = self.states.entry(file).or_default();
        let (chosen, old_cost) = (state.chosen, std::mem::take(&mut state.imported_bytes));
        if old_cost == 0 {
            return self.load(path, chosen).is_ok();
        }
        self.imported_bytes -= old_cost;
        let Some(Ok((text, cost))) = path.is_file().then(|| self.read_import(path)) else {
            return false;
        };
        self.states.entry(file).or_default().imported_bytes = cost;
        self.set_text(file, text);
        true
    }

    fn retry_unreadable(&mut self, is_due: impl Fn(&Path) -> bool) {
        let due = self.unreadable.extract_if(|path, _| is_due(path));
        self.imported_bytes -= due.map(|(_, (cost, _))| cost).sum::<u64>();
    }

    fn forget(&mut self, gone: &FxHashSet<FileId>) {
        if gone.is_empty() {
            return;
        }
        for &file in gone {
            self.reset(file, file.language(&self.db), String::new());
            self.link(vec![file]);
            self.imported_bytes -= self.states.remove(&file).map_or(0, |it| it.imported_bytes);
        }
        Arc::make_mut(&mut self.files).retain(|file| !gone.contains(file));
        // salsa frees a result only for a newer one.
        let analysis = self.snapshot();
        gone.iter().for_each(|&file| _ = analysis.diagnostics(file));
    }
}
