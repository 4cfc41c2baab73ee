//! How much is parsed. Analysis takes tens of times as much memory as its text, and a text of tiny
//! items or of nothing but mistakes hundreds of times, so bytes alone are no bound.

use crate::{Kind, SyntaxError, TextRange, Tree, parser::Parser};

/// The most bytes of a file.
pub const LARGEST_FILE: usize = 128 << 20;
pub(crate) const LARGEST_ITEM: usize = 32 << 20;
pub(crate) const MOST_ITEMS: usize = 4_000_000;
/// The syntax errors of one item that are reported.
pub(crate) const MOST_ERRORS: usize = 1000;

/// Why an item is not parsed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Excess {
    /// It is a whole file, which has too many bytes.
    FileSize,
    /// It is a whole file, which has too many definitions.
    ItemCount,
    /// It has too many bytes itself.
    ItemSize,
}

impl Excess {
    /// What stands in for the item's tree: one token, and one error.
    pub fn tree(self, text: &str) -> Tree {
        let reason = match self {
            Excess::FileSize => format!("file is larger than {} MiB", LARGEST_FILE >> 20),
            Excess::ItemCount => format!("file has more than {MOST_ITEMS} definitions"),
            Excess::ItemSize => format!("definition is larger than {} MiB", LARGEST_ITEM >> 20),
        };
        Parser::run(text, vec![(Kind::ERROR, text.len())], |p| {
            let message = format!("this {reason}, and is not read");
            p.error(|_| SyntaxError::new(TextRange::default(), message));
        })
    }
}
