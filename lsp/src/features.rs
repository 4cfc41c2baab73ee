//! One module for each editor feature. They translate between the protocol and the analysis, and
//! know nothing of any language.

pub(crate) mod actions;
pub(crate) mod calls;
pub(crate) mod completion;
pub(crate) mod diagnostics;
pub(crate) mod examples;
pub(crate) mod format;
pub(crate) mod hints;
pub(crate) mod hover;
pub(crate) mod lenses;
pub(crate) mod navigation;
pub(crate) mod offers;
pub(crate) mod rename;
pub(crate) mod shares;
pub(crate) mod structure;
pub(crate) mod tokens;
