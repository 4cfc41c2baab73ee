//! Names, diagnostics, editor queries and lowering for the HVM languages.
//!
//! A [`Host`] holds the files and takes edits; an [`Analysis`] is a snapshot that answers
//! questions about them, in byte offsets.
//!
//! What a language makes of one item is its [`Facts`](facts::Facts), which hold no absolute
//! offset and are computed once for each text. Items are grouped in pages, the inputs of salsa, so
//! a keystroke analyses one item, checks one page and merely verifies the others. Every feature
//! is written against facts and the [`Semantics`](semantics::Semantics) trait.
//!
//! Invariants: this crate knows no protocol type and evaluates nothing; only the host touches the
//! disk; nothing recurses as deep as its input.

#![allow(unexpected_cfgs, reason = "salsa's macros name a target that this compiler lacks")]

pub mod code;

mod analysis;
mod book;
mod comments;
mod db;
mod diagnostics;
mod examples;
mod facts;
mod features;
mod folder;
mod graph;
mod host;
mod item;
mod languages;
mod program;
mod scope;
mod semantics;
mod spelling;
#[cfg(test)]
mod testing;
mod text;

pub use hvmls_syntax::{
    LARGEST_FILE, Language, Repair, TextEdit, TextRange, TextSize, TokenClass, lines,
};

pub use crate::{
    analysis::{Analysis, Cancellable, Cancelled, Canceller, FileEdit, FilePosition, FileRange},
    db::FileId,
    diagnostics::{Diagnostic, Related, Severity},
    examples::{Example, Verdict},
    facts::SymbolKind,
    features::*,
    folder::source_files,
    host::Host,
    languages::COMPLETION_TRIGGERS,
    program::{Entry, Refusal, RefusalKind},
    spelling::{clip, counted},
    text::{ReadError, SourceText, WriteError},
};
