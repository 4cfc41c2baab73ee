//! What editors ask for: one module for each feature, written once for all languages.

mod actions;
mod calls;
mod completion;
mod formatting;
mod highlighting;
mod hover;
mod mention;
mod navigation;
mod rename;
mod signature;
mod structure;
mod symbols;
#[cfg(test)]
mod tests;

pub use self::{
    actions::{Action, ActionKind},
    calls::Call,
    completion::{Completion, CompletionKind, Completions},
    highlighting::SemanticToken,
    hover::{Block, Hover},
    navigation::{Highlight, LinkedRanges, Navigation, Target},
    rename::RenameError,
    signature::Signature,
    structure::{Fold, FoldKind},
    symbols::Definition,
};
