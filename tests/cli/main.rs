//! `hvmls run` and `hvmls profile` on HVM2, and what all commands share, end to end.

mod bad_input;
mod decode;
mod effects;
mod harness;
mod limits;
mod numbers;
mod profile;
mod rules;
mod streams;
mod threads;
