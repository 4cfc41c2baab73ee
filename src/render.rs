//! Shows diagnostics with excerpts of the source.
