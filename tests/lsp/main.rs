//! The language server end to end: the built binary, spoken to over its standard streams.

mod client;
mod documents;
mod effects;
mod examples;
mod hostile;
mod imports;
mod lifecycle;
mod manual;
mod navigation;
mod programs;
mod results;
mod runs;
mod settings;
mod soak;
mod specification;
mod writing;
