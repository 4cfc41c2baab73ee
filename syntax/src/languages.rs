//! The registry of languages: the only file of this crate that names them all.

pub mod hvm2;

use std::path::Path;

use crate::grammar::Grammar;

/// A language of the HVM family.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Language {
    /// Interaction nets, evaluated strictly.
    Hvm2,
}

impl Language {
    /// Every language.
    pub const ALL: &[Language] = &[Language::Hvm2];

    /// How many bytes at the start of a file decide its language.
    pub const DETECTION_WINDOW: usize = 64 << 10;

    pub(crate) fn grammar(self) -> &'static Grammar {
        match self {
            Language::Hvm2 => &hvm2::GRAMMAR,
        }
    }

    /// The language of a file, given its path, the start of its text, and what it was taken for
    /// before the latest edit, which stands while the text leaves doubt.
    pub fn detect(path: &Path, _start: &str, previous: Option<Language>) -> Language {
        let mut claimants = Language::ALL.iter().filter(|language| language.claims(path));
        match (claimants.next(), claimants.next()) {
            (Some(&only), None) => only,
            _ => previous.unwrap_or(Language::Hvm2),
        }
    }
}
