//! The page of the manual that travels in the program, for diagnostics to link to.

use hvmls_lsp::Manual;

/// The sections of `docs/diagnostics.md`.
pub(crate) fn manual() -> Manual {
    Manual::new(include_str!("../docs/diagnostics.md"))
}
