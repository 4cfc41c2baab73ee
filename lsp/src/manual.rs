//! The links from diagnostics to the manual.
//!
//! The manual has no address on the web, so its page travels in the program. A link leads to a copy
//! of one section in the user's cache folder.

use std::{
    fs,
    hash::BuildHasher,
    io::{self, Write},
    path::{Path, PathBuf},
};

use etcetera::BaseStrategy;
use rustc_hash::FxBuildHasher;
use tempfile::NamedTempFile;
use tower_lsp_server::ls_types::Uri;

/// The manual's page of diagnostics, in which each code has a section headed `### code`.
#[derive(Debug)]
pub struct Manual {
    page: &'static str,
    /// Named after the page's content, so that no release shows another's words.
    folder: Option<PathBuf>,
}

impl Manual {
    /// Takes the text of `docs/diagnostics.md`. Nothing is written before a link is asked for.
    pub fn new(diagnostics_page: &'static str) -> Manual {
        let name = format!("manual-{:016x}", FxBuildHasher.hash_one(diagnostics_page));
        let cache = etcetera::choose_base_strategy().ok().map(|it| it.cache_dir());
        Manual { page: diagnostics_page, folder: cache.map(|it| it.join("hvmls").join(name)) }
    }

    /// The `file:` URL of a read-only Markdown file that explains a code. There is none if the code
    /// has no section, or if the file cannot be written.
    pub fn link(&self, code: &str) -> Option<String> {
        self.uri(code).map(|uri| uri.as_str().to_owned())
    }

    pub(crate) fn uri(&self, code: &str) -> Option<Uri> {
        let section = self.section(code)?;
        let path = self.folder.as_ref()?.join(format!("{code}.md"));
        if !path.is_file() {
            // Another process may get there first, with the same text.
            _ = write_whole(&path, &format!("# {code}\n\n{}\n", spell_out_links(section)));
            if !path.is_file() {
                return None;
            }
        }
        Uri::from_file_path(&path)
    }

    fn section(&self, code: &str) -> Option<&'static str> {
        let mut sections = self.page.split("\n### ").skip(1).filter_map(|it| it.split_once('\n'));
        let (_, rest) = sections.find(|(heading, _)| heading.trim_end() == code)?;
        rest.split("\n## ").next().map(str::trim)
    }
}

/// A copy has no other page beside it, so `[text](page.md)` becomes `text (docs/page.md)`.
fn spell_out_links(markdown: &str) -> String {
    let (mut spelt, mut rest) = (String::new(), markdown);
    while let Some((before, after)) = rest.split_once("](")
        && let Some((prose, text)) = before.rsplit_once('[')
    {
        let page = if after.starts_with('#') { "diagnostics.md" } else { "" };
        spelt.extend([prose, text, " (docs/", page]);
        rest = after;
    }
    spelt + rest
}

/// A reader finds all of the file or none of it.
fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
    fs::create_dir_all(folder)?;
    let mut draft = NamedTempFile::new_in(folder)?;
    draft.write_all(text.as_bytes())?;
    let file = draft.persist(path)?;
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAGE: &str = "# Codes\n\n### one\n\nOne.\n\n## More\n\n### two\n\nTwo.\n";

    #[test]
    fn a_section_is_written_when_it_is_first_linked_and_again_when_it_is_gone() {
        let cache = tempfile::tempdir().unwrap();
        let folder = cache.path().join("a b");
        let manual = Manual { page: PAGE, folder: Some(folder.clone()) };
        assert_eq!([manual.link("on"), manual.link("../one")], [None, None]);
        assert!(!folder.exists());

        for _ in 0..2 {
            assert!(manual.link("two").unwrap().ends_with("/a%20b/two.md"));
            assert_eq!(fs::read_to_string(folder.join("two.md")).unwrap(), "# two\n\nTwo.\n");
            assert!(fs::metadata(folder.join("two.md")).unwrap().permissions().readonly());
            fs::remove_dir_all(&folder).unwrap();
        }
    }

    #[test]
    fn a_section_ends_at_the_next_heading_and_names_the_pages_that_it_linked_to() {
        assert_eq!(Manual::new(PAGE).section("one"), Some("One."));
        assert_eq!(
            spell_out_links("`[+1]`, [this](a.md#b) and [that](#c)."),
            "`[+1]`, this (docs/a.md#b) and that (docs/diagnostics.md#c)."
        );
    }

    #[test]
    fn every_code_has_a_section() {
        let manual = Manual::new(include_str!("../../docs/diagnostics.md"));
        for code in hvmls_analysis::code::ALL {
            assert!(manual.section(code).is_some_and(|it| !it.is_empty()), "{code}");
        }
    }

    #[test]
    fn a_cache_that_cannot_be_written_gives_no_link() {
        let file = NamedTempFile::new().unwrap();
        assert_eq!(Manual { page: PAGE, folder: Some(file.path().join("a")) }.link("one"), None);
    }
}
