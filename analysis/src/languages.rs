//! The registry of languages: the only file of this crate that names them all.

mod hvm1;
mod hvm2;
mod hvm3;
mod ic;
mod term;

use crate::{Language, semantics::Semantics};

pub(crate) fn semantics(language: Language) -> &'static dyn Semantics {
    match language {
        Language::Hvm2 => &hvm2::Hvm2,
        Language::Hvm3 => &hvm3::Hvm3,
        Language::Ic => &ic::Ic,
        Language::Hvm1 => &hvm1::Hvm1,
    }
}

/// The characters after which an editor should ask for completions.
pub const COMPLETION_TRIGGERS: &[char] = &['@', '#', '\\', '['];
