//! Names, diagnostics, editor queries and lowering for the HVM languages.
