//! Programs of the Interaction Calculus and HVM3.

mod bad_input;
mod flags;
mod programs;

const LIST: &str = "data List { #Nil #Cons{head tail} }\n";
