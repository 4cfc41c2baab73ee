//! Finds the source files in a folder.

use std::{
    io,
    path::{Path, PathBuf},
    sync::mpsc,
};

use crate::{Language, ReadError};

/// A search ends here, however few of the entries are source files.
const MOST_ENTRIES: usize = 1_000_000;
const LARGEST_IGNORE_FILE: u64 = 256 << 10;

/// The source files below a folder, sorted by name. Hidden files, links to folders and whatever
/// `.gitignore` or `.ignore` names are left out. A folder that cannot be searched gives an error.
pub fn source_files(folder: &Path) -> impl Iterator<Item = Result<PathBuf, ReadError>> {
    let (refuse, refusals) = mpsc::channel();
    let may_enter =
        move |folder: &Path| check_ignore_files(folder).map_err(|it| refuse.send(it)).is_ok();
    let above = folder.canonicalize().unwrap_or_default();
    let walk = may_enter(folder).then(|| {
        ignore::WalkBuilder::new(folder)
            // While any of git's rules apply, the ignore files above are read, used or not.
            .standard_filters(above.ancestors().all(|it| check_ignore_files(it).is_ok()))
            .hidden(true)
            // A `.git` file could lead to this one anywhere.
            .git_exclude(false)
            .filter_entry(move |it| {
                !it.file_type().is_some_and(|it| it.is_dir()) || may_enter(it.path())
            })
            .sort_by_file_name(Ord::cmp)
            .build()
    });
    let failure = move |error| Err(ReadError::new(folder, &error));
    let entries = walk.into_iter().flatten().take(MOST_ENTRIES + 1).enumerate();
    let found = entries.filter_map(move |(index, entry)| match entry {
        _ if index == MOST_ENTRIES => {
            Some(failure(io::Error::other(format!("it has more than {MOST_ENTRIES} entries"))))
        }
        Ok(entry) => {
            let path = entry.into_path();
            (Language::is_source(&path) && path.is_file()).then_some(Ok(path))
        }
        // A faulty ignore file hides nothing.
        Err(error) => error.is_io().then(|| failure(io::Error::other(error))),
    });
    found.chain(std::iter::from_fn(move || refusals.try_recv().ok().map(Err)))
}

/// The walk would read a pipe or a device of these names for ever.
fn check_ignore_files(folder: &Path) -> Result<(), ReadError> {
    for name in [".gitignore", ".ignore"] {
        let reason = match folder.join(name).metadata() {
            Ok(it) if !it.is_file() && !it.is_dir() => "is not a regular file".to_owned(),
            Ok(it) if it.is_file() && it.len() > LARGEST_IGNORE_FILE => {
                format!("is larger than {} KiB", LARGEST_IGNORE_FILE >> 10)
            }
            // The files of `/proc` claim to be regular and empty, but some never end.
            Ok(it) if it.len() == 0 && folder.join(name).is_symlink() => {
                "is a link to a file without a size".to_owned()
            }
            _ => continue,
        };
        return Err(ReadError::new(folder, &io::Error::other(format!("its `{name}` {reason}"))));
    }
    Ok(())
}
