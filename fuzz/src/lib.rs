//! What must hold for any text. Each function is one fuzz target, and panics on a finding.
//!
//! The targets that serve all languages read theirs from the input's first line, so that an input
//! stays a text that can be read and pasted into a test.

mod format;
mod parse;
mod reparse;
mod run;

use std::path::Path;

use hvmls_analysis::{FileId, Host, Language};

pub use crate::{format::format, parse::parse, reparse::reparse, run::run};

/// The language that the first line names, and the other lines.
fn labelled(input: &str) -> Option<(Language, &str)> {
    let (name, text) = input.split_once('\n')?;
    Some((Language::from_name(name)?, text))
}

fn open(language: Language, text: &str) -> (Host, FileId) {
    let mut host = Host::default();
    let file = host.open(Path::new("/no-such-folder/input"), text.to_owned(), Some(language));
    (host, file)
}

/// Choices that follow from the text, so that a finding repeats.
fn dice(text: &str) -> fastrand::Rng {
    fastrand::Rng::with_seed(text.bytes().map(u64::from).sum())
}
