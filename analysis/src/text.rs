//! The one place where source files are read and written.

mod encoding;

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use self::encoding::Encoding;
use crate::{LARGEST_FILE, TextEdit};

/// The text of a file, and how it was stored.
#[derive(Debug, Clone)]
pub struct SourceText {
    /// Without a byte-order mark, and with the file's own line ends.
    pub text: String,
    encoding: Encoding,
    has_mark: bool,
}

/// A file or a folder that could not be read.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {reason}", path.display())]
pub struct ReadError {
    /// The file or folder.
    pub path: PathBuf,
    /// [`io::ErrorKind::InvalidData`] if the fault lies with the contents.
    pub kind: io::ErrorKind,
    reason: String,
}

/// A file that could not be written. It is left as it was.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {reason}", path.display())]
pub struct WriteError {
    path: PathBuf,
    reason: String,
}

impl ReadError {
    /// Words the failure of an operation on a path.
    pub fn new(path: &Path, error: &io::Error) -> ReadError {
        let reason = match error.kind() {
            io::ErrorKind::NotFound => "there is no such file".to_owned(),
            io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
            _ => error.to_string(),
        };
        ReadError { path: path.to_owned(), kind: error.kind(), reason }
    }
}

impl SourceText {
    /// Reads a file in UTF-8, UTF-16, UTF-32 or a legacy code page.
    pub fn read(path: &Path) -> Result<SourceText, ReadError> {
        let invalid = |reason: String| io::Error::new(io::ErrorKind::InvalidData, reason);
        let read = || {
            let too_large = || invalid(format!("it is larger than {} MiB", LARGEST_FILE >> 20));
            let file = File::open(path)?;
            let size = file.metadata()?.len();
            if size > LARGEST_FILE as u64 {
                return Err(too_large());
            }
            // A pipe or a device has no size.
            let mut bytes = Vec::with_capacity(size as usize + 1);
            if file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes)? > LARGEST_FILE {
                return Err(too_large());
            }
            SourceText::decode(bytes).map_err(invalid)
        };
        read().map_err(|error| ReadError::new(path, &error))
    }

    /// Applies edits to a file that still holds the text `old`, and stores it as this one was. The
    /// file changes at once or not at all.
    pub fn rewrite(&self, path: &Path, old: &str, edits: &[TextEdit]) -> Result<(), WriteError> {
        let write = || {
            let bytes = self.encode(&TextEdit::apply(old, edits)).map_err(io::Error::other)?;
            if bytes.len() > LARGEST_FILE {
                let reason = format!("it would be larger than {} MiB", LARGEST_FILE >> 20);
                return Err(io::Error::other(reason));
            }
            let metadata = fs::metadata(path)?;
            if !metadata.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            if metadata.permissions().readonly() {
                return Err(io::Error::other("it is read-only"));
            }
            // Replace what a link points to, not the link.
            let path = fs::canonicalize(path)?;
            if Ok(fs::read(&path)?) != self.encode(old) {
                return Err(io::Error::other("it has changed since it was read; try again"));
            }
            // The name of the temporary file would mean nothing in a message.
            let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))
                .map_err(|error| error.kind())?;
            file.as_file_mut().write_all(&bytes)?;
            // Only root can give a file away, and only root needs to.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                _ = fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid()));
            }
            file.as_file().set_permissions(metadata.permissions())?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            io::Result::Ok(())
        };
        write().map_err(|error| WriteError { path: path.to_owned(), reason: error.to_string() })
    }

    fn decode(bytes: Vec<u8>) -> Result<SourceText, String> {
        let (encoding, mut text) = Encoding::decode(bytes)?;
        let has_mark = text.starts_with('\u{feff}');
        if has_mark {
            text.remove(0);
        }
        Ok(SourceText { text, encoding, has_mark })
    }

    fn encode(&self, text: &str) -> Result<Vec<u8>, String> {
        self.encoding.encode(&[if self.has_mark { "\u{feff}" } else { "" }, text].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(bytes: &[u8], text: &str) {
        let source = SourceText::decode(bytes.to_vec()).unwrap();
        assert_eq!(source.text, text);
        assert_eq!(source.encode(text).unwrap(), bytes);
    }

    #[test]
    fn unicode_is_read_with_or_without_a_mark() {
        for text in
            ["// λ🌟 é\r\n@a = 1", "λx.x", "1", "// 一二三四五六七八九十一二三四五六七八九十\n"]
        {
            for mark in ["", "\u{feff}"] {
                let stored = format!("{mark}{text}");
                check(stored.as_bytes(), text);
                check(&stored.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), text);
                check(&stored.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), text);
                check(
                    &stored.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>(),
                    text,
                );
                check(
                    &stored.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect::<Vec<_>>(),
                    text,
                );
            }
        }
        check(b"", "");
        check(b"@a = 1 // padded\0\n", "@a = 1 // padded\0\n");
    }

    #[test]
    fn legacy_code_pages_keep_their_bytes() {
        check(b"// No\xebl \x80\x81\n@a = \"\xeb\"", "// Noël €\u{81}\n@a = \"ë\"");
        for lambda in [&b"\xeb"[..], b"\x83\xc9", b"\xa6\xcb", b"\xa5\xeb", b"\xa3\x66"] {
            check(&[b"@id = ", lambda, b"x x"].concat(), "@id = λx x");
        }
        check(b"\xce\xbbx.x // caf\xe9", "λx.x // caf\u{10ffe9}");
    }

    #[test]
    fn what_is_no_text_is_refused() {
        let refusal = |bytes: &[u8]| SourceText::decode(bytes.to_vec()).unwrap_err();
        assert_eq!(refusal(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0"), "it is not a text file");
        assert_eq!(refusal(b"\xff\xfea\0b"), "it starts as UTF-16, but is cut short or damaged");
    }

    #[test]
    fn a_character_that_the_code_page_lacks_is_not_written() {
        let source = SourceText::decode(b"// \xe9".to_vec()).unwrap();
        assert!(source.encode("// é λ").unwrap_err().contains("windows-1252 has no `λ`"));
    }
}
