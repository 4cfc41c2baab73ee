//! Finds the source files in a folder.

use std::{
    io,
    path::{Path, PathBuf},
};

use crate::{Language, ReadError};

/// The source files below a folder, sorted by name. Hidden files, links to folders and whatever
/// `.gitignore` or `.ignore` names are left out.
pub fn source_files(folder: &Path) -> impl Iterator<Item = Result<PathBuf, ReadError>> {
    let walk = ignore::WalkBuilder::new(folder).sort_by_file_name(Ord::cmp).build();
    walk.filter_map(move |entry| match entry {
        Ok(entry) => {
            let path = entry.into_path();
            (Language::is_source(&path) && path.is_file()).then_some(Ok(path))
        }
        // A faulty ignore file hides nothing.
        Err(error) => error.is_io().then(|| Err(ReadError::new(folder, &io::Error::other(error)))),
    })
}
