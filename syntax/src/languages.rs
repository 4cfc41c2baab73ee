//! The registry of languages: the only file of this crate that names them all.

pub mod hvm1;
pub mod hvm2;
pub mod hvm3;
pub mod ic;
pub mod term;

use std::path::Path;

use crate::{detection, grammar::Grammar};

/// A language of the HVM family.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Language {
    /// Interaction nets, evaluated strictly.
    Hvm2,
    /// Functions and data types over the Interaction Calculus, evaluated lazily.
    Hvm3,
    /// The Interaction Calculus: one lambda term with superpositions, evaluated lazily.
    Ic,
    /// Rewrite rules over lambda terms, evaluated lazily.
    Hvm1,
}

impl Language {
    /// Every language.
    pub const ALL: &[Language] = &[Language::Hvm2, Language::Hvm3, Language::Ic, Language::Hvm1];

    /// How many bytes at the start of a file decide its language.
    pub const DETECTION_WINDOW: usize = 64 << 10;

    pub(crate) fn grammar(self) -> &'static Grammar {
        match self {
            Language::Hvm2 => &hvm2::GRAMMAR,
            Language::Hvm3 => &hvm3::GRAMMAR,
            Language::Ic => &ic::GRAMMAR,
            Language::Hvm1 => &hvm1::GRAMMAR,
        }
    }

    /// The language of a file, given its path, the start of its text, and what it was taken for
    /// before the latest edit, which stands while the text leaves doubt.
    pub fn detect(path: &Path, start: &str, previous: Option<Language>) -> Language {
        let mut claimants = Language::ALL.iter().filter(|language| language.claims(path));
        match (claimants.next(), claimants.next()) {
            (Some(&only), None) => only,
            (None, _)
                if previous.is_none_or(|it| it != Language::Hvm3)
                    && detection::starts_as_ic(start) =>
            {
                Language::Ic
            }
            _ => detection::detect(start, previous.filter(|&it| it != Language::Ic)),
        }
    }
}
