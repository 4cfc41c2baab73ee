//! A file as the client knows it.

use std::{collections::VecDeque, path::PathBuf};

use hvmls_analysis::{FileId, FilePosition, FileRange, TextRange, TextSize};
use tower_lsp_server::ls_types::{Location, Position, Range, Uri};

use crate::text::Text;

/// A file's address and its text at one moment.
#[derive(Debug, Clone)]
pub(crate) struct Document {
    pub(crate) file: FileId,
    pub(crate) uri: Uri,
    pub(crate) text: Text,
    /// The client's version, if it has the file open.
    pub(crate) version: Option<i32>,
    /// Changes with the text of an open document. A client may repeat its versions.
    pub(crate) revision: u64,
    /// Where the latest edits were, newest first.
    edited: VecDeque<TextSize>,
}

impl Document {
    pub(crate) fn new(file: FileId, uri: Uri, text: Text, version: Option<i32>) -> Document {
        Document { file, uri, text, version, revision: 0, edited: VecDeque::new() }
    }

    /// Whether any query about it takes a few milliseconds at most.
    pub(crate) fn is_small(&self) -> bool {
        self.text.len() <= 32 << 10
    }

    pub(crate) fn replace(&mut self, range: TextRange, text: &str) {
        const PLACES: usize = 16;
        let line = |offset| self.text.position(offset).line;
        let edited_line = line(range.start());
        // Typing along a line is one place, so that it does not push the others out.
        self.edited.retain(|&place| !range.contains(place) && line(place) != edited_line);
        for place in self.edited.iter_mut().filter(|place| **place >= range.end()) {
            *place = *place - range.len() + TextSize::of(text);
        }
        self.edited.push_front(range.start() + TextSize::of(text.trim_end()));
        self.edited.truncate(PLACES);
        self.text.replace(range, text);
    }

    /// The places of the latest edits, newest first.
    pub(crate) fn edited(&self) -> impl Iterator<Item = FilePosition> {
        self.edited.iter().map(|&offset| FilePosition { file: self.file, offset })
    }

    pub(crate) fn at(&self, position: Position) -> FilePosition {
        FilePosition { file: self.file, offset: self.text.offset(position) }
    }

    pub(crate) fn within(&self, range: Range) -> FileRange {
        FileRange { file: self.file, range: self.text.span(range) }
    }

    pub(crate) fn location(&self, range: TextRange) -> Location {
        Location::new(self.uri.clone(), self.text.range(range))
    }
}

/// The path of a `file:` URI.
pub(crate) fn path_on_disk(uri: &Uri) -> Option<PathBuf> {
    let is_file = uri.scheme().as_str().eq_ignore_ascii_case("file");
    uri.to_file_path().filter(|_| is_file).map(PathBuf::from)
}

/// What the analysis calls a document: its path, or for want of one its whole URI.
pub(crate) fn path_of(uri: &Uri) -> PathBuf {
    path_on_disk(uri).unwrap_or_else(|| uri.as_str().into())
}
