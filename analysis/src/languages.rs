//! The registry of languages: the only file of this crate that names them all.

mod hvm2;

use crate::{Language, semantics::Semantics};

pub(crate) fn semantics(language: Language) -> &'static dyn Semantics {
    match language {
        Language::Hvm2 => &hvm2::Hvm2,
    }
}

/// The characters after which an editor should ask for completions.
pub const COMPLETION_TRIGGERS: &[char] = &['@', '['];
