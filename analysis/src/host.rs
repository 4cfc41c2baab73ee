//! The files, and every way to change them.

mod disk;
mod imports;
mod pages;
#[cfg(test)]
mod tests;

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use hvmls_syntax::{Document, Splice};
use rustc_hash::FxHashMap;
use salsa::{Database as _, Setter};

use crate::{
    Analysis, FileId, Language, TextEdit, TextRange,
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
    /// The imports that could not be read, each with its cost and the reason. They are not tried
    /// again until they change.
    unreadable: FxHashMap<PathBuf, (u64, String)>,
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
        let previous = self.file(path).map(|file| file.language(&self.db));
        let file = self.admit(path);
        file.0.set_path(&mut self.db).to(path.to_owned());
        let state = self.states.entry(file).or_default();
        (state.is_open, state.chosen) = (true, language);
        self.set_text(file, text);
        if previous != Some(file.language(&self.db)) {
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
            self.refresh_all(&[file.0.path(&self.db).to_owned()]);
        }
    }

    /// Takes a file's text as just read from disk.
    pub fn add(&mut self, path: &Path, text: String, language: Option<Language>) -> FileId {
        let file = self.admit(path);
        self.states.entry(file).or_default().chosen = language;
        self.set_text(file, text);
        file
    }

    /// The file at a path, if it is open or has been read.
    pub fn file(&self, path: &Path) -> Option<FileId> {
        self.ids.get(&identity(path)).copied().filter(|file| self.states.contains_key(file))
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
    fn or_here(path: &Path) -> &Path {
        if path.as_os_str().is_empty() { Path::new(".") } else { path }
    }
    let below_what_exists = || {
        let ancestors: Vec<&Path> = path.ancestors().collect();
        let existing = ancestors.get(ancestors.partition_point(|it| !or_here(it).exists()))?;
        let real = fs::canonicalize(or_here(existing)).ok()?;
        Some(real.components().chain(path.strip_prefix(existing).ok()?.components()).collect())
    };
    fs::canonicalize(path).ok().or_else(below_what_exists).unwrap_or_else(|| path.to_owned())
}
