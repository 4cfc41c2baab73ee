//! The command, end to end. Programs are HVM2 unless their module says otherwise.

mod bad_input;
mod decode;
mod effects;
mod harness;
mod hvm1;
mod limits;
mod numbers;
mod profile;
mod rules;
mod streams;
mod terms;
mod threads;
