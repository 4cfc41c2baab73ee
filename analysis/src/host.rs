//! The files, and every way to change them.

mod imports;
mod pages;
#[cfg(test)]
mod tests;

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::Arc,
};

use hvmls_syntax::{Document, Splice};
use rustc_hash::FxHashMap;
use salsa::{Database as _, Setter};

use crate::{
    Analysis, FileId, Language, ReadError, SourceText, TextEdit, TextRange,
    db::{Contents, Database, Page, Source},
};

/// Holds the files of a workspace, open in an editor or read from disk, and follows their imports.
///
/// Every change cancels the [`Analysis`] snapshots that are alive, and waits until they are dropped.
#[derive(Default)]
pub struct Host {
    db: Database,
    ids: FxHashMap<PathBuf, FileId>,
    /// Only the files that exist, on disk or in the editor.
    states: FxHashMap<FileId, State>,
    files: Arc<Vec<FileId>>,
    /// salsa never frees an input, so pages are used again.
    spare_pages: Vec<Page>,
    /// What the files that only imports asked for have cost; see [`imports::BUDGET`].
    imported_bytes: u64,
}

#[derive(Default)]
struct State {
    is_open: bool,
    /// The language that the user asked for.
    chosen: Option<Language>,
    /// The language of the first file to import this one, which says more than a short text can.
    inherited: Option<Language>,
    /// Where its imports were looked for, found or not.
    sought: Vec<PathBuf>,
    /// Its part of [`Host::imported_bytes`].
    imported_bytes: u64,
}

impl Host {
    /// Takes a file's text from an editor. Without a language, it is detected as the text changes.
    pub fn open(&mut self, path: &Path, text: String, language: Option<Language>) -> FileId {
        let is_new = self.file(path).is_none();
        let file = self.admit(path);
        file.0.set_path(&mut self.db).to(path.to_owned());
        let state = self.states.entry(file).or_default();
        (state.is_open, state.chosen) = (true, language);
        self.set_text(file, text);
        if is_new {
            self.link_importers();
        }
        file
    }

    /// Replaces a range of a file. One that is out of bounds or cuts a character is clamped.
    pub fn edit(&mut self, file: FileId, range: TextRange, text: &str) {
        let mut contents = self.take_contents(file);
        let splice = contents.document.edit(range, text);
        self.store(file, contents, splice);
        if usize::from(range.start()) < Language::DETECTION_WINDOW {
            self.settle_language(file);
        }
        self.link(vec![file]);
    }

    /// Replaces a whole file, at the cost of what differs.
    pub fn set_text(&mut self, file: FileId, text: String) {
        self.replace(file, text);
        self.link(vec![file]);
    }

    /// Forgets the editor's text: the file is what the disk holds, or is gone.
    pub fn close(&mut self, file: FileId) {
        if let Some(state) = self.states.get_mut(&file) {
            (state.is_open, state.chosen) = (false, None);
            let path = file.0.path(&self.db).to_owned();
            self.refresh(&path);
        }
    }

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

    /// Takes a file's text as just read from disk.
    pub fn add(&mut self, path: &Path, text: String, language: Option<Language>) -> FileId {
        let file = self.admit(path);
        self.states.entry(file).or_default().chosen = language;
        self.set_text(file, text);
        file
    }

    /// Takes note that a file was changed, created or deleted on disk.
    pub fn refresh(&mut self, path: &Path) {
        let known = self.file(path);
        if known.is_some_and(|file| self.states[&file].is_open) {
            return;
        }
        let chosen = known.and_then(|file| self.states[&file].chosen);
        let is_wanted = known.is_some() || Language::is_source(path);
        let is_loaded = is_wanted && self.load(path, chosen).is_ok();
        if !is_loaded && let Some(file) = known {
            self.set_text(file, String::new());
            self.imported_bytes -=
                self.states.remove(&file).map_or(0, |state| state.imported_bytes);
            Arc::make_mut(&mut self.files).retain(|&other| other != file);
        }
        self.link_importers();
    }

    /// The file at a path, if it is open or has been read.
    pub fn file(&self, path: &Path) -> Option<FileId> {
        self.ids.get(&identity(path)).copied().filter(|file| self.states.contains_key(file))
    }

    /// The paths on disk that the files depend on, whether or not anything is there. Whoever
    /// watches these and calls [`Host::refresh`] keeps the host up to date.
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

    /// The files as they are now, for any thread.
    pub fn snapshot(&self) -> Analysis {
        Analysis::new(self.db.clone(), Arc::clone(&self.files))
    }

    fn admit(&mut self, path: &Path) -> FileId {
        self.db.trigger_cancellation();
        let file = *self.ids.entry(identity(path)).or_insert_with(|| {
            let language = Language::detect(path, "", None);
            let contents = Contents::empty(language);
            FileId(Source::new(
                &self.db,
                path.to_owned(),
                language,
                contents,
                Vec::new(),
                Vec::new(),
            ))
        });
        self.states.entry(file).or_insert_with(|| {
            Arc::make_mut(&mut self.files).push(file);
            State::default()
        });
        file
    }

    fn replace(&mut self, file: FileId, text: String) {
        let old = file.document(&self.db).text();
        let language =
            self.language_for(file, &text, (!old.is_empty()).then(|| file.language(&self.db)));
        if old.is_empty() || language != file.language(&self.db) {
            self.reset(file, language, text);
        } else if let Some(edit) = TextEdit::between(old, &text) {
            let mut contents = self.take_contents(file);
            let splice = contents.document.edit(edit.range, &edit.text);
            self.store(file, contents, splice);
        }
    }

    fn settle_language(&mut self, file: FileId) {
        let (text, previous) = (file.document(&self.db).text(), file.language(&self.db));
        let language = self.language_for(file, text, Some(previous));
        if language != previous {
            self.reset(file, language, text.to_owned());
        }
    }

    fn language_for(&self, file: FileId, text: &str, previous: Option<Language>) -> Language {
        let given = self.states.get(&file).and_then(|state| state.chosen.or(state.inherited));
        let start = &text[..text.floor_char_boundary(Language::DETECTION_WINDOW)];
        given.unwrap_or_else(|| Language::detect(file.0.path(&self.db), start, previous))
    }

    fn reset(&mut self, file: FileId, language: Language, text: String) {
        let mut contents = self.take_contents(file);
        let removed = 0..contents.document.item_count();
        contents.document = Document::new(language, text);
        let inserted = 0..contents.document.item_count();
        file.0.set_language(&mut self.db).to(language);
        self.store(file, contents, Splice { removed, inserted });
    }

    /// Moves the contents out of the database, so that they are changed in place and not copied.
    fn take_contents(&mut self, file: FileId) -> Contents {
        let empty = Contents::empty(file.language(&self.db));
        file.0.set_contents(&mut self.db).to(empty)
    }
}

/// The same path for all the spellings of a file, even of one that does not exist (any more).
fn identity(path: &Path) -> PathBuf {
    let resolved = path.ancestors().find_map(|ancestor| {
        let real = fs::canonicalize(if ancestor.as_os_str().is_empty() {
            Path::new(".")
        } else {
            ancestor
        });
        Some(
            real.ok()?.components().chain(path.strip_prefix(ancestor).ok()?.components()).collect(),
        )
    });
    resolved.unwrap_or_else(|| path.to_owned())
}
