//! What the term languages share. All three use `errors`; the rest serves two of them.
//!
//! The Interaction Calculus is nearly a part of HVM3, so the two have one set of [`kind`]s, and
//! their trees are read by the same code.

pub mod kind;

pub(crate) mod errors;
pub(crate) mod layout;
pub(crate) mod machine;
pub(crate) mod tokens;
