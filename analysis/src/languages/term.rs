//! What the term languages share: scopes, literals and help with writing for all three; and for the
//! Interaction Calculus and HVM3, whose trees are alike, reading and building too.

pub(crate) mod building;
pub(crate) mod explain;
pub(crate) mod literals;
pub(crate) mod reading;
pub(crate) mod scopes;
pub(crate) mod shape;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod writing;
