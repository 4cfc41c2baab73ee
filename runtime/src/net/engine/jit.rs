//! The compiler: definitions become functions that apply the rules at call time.
//!
//! `@f ~ (a (b r))` is a call of `@f` on `a` and `b` that gives a port for `r`. That reading is
//! right whatever the trees are, and fast when `a` and `b` are finished values.
//!
//! 1. [`specialise`] reduces the call on a [`symbolic`] net whose arguments are unknown, and writes
//!    down as a [`plan`] what remains to be done at run time. Where a rule depends on an unknown
//!    value the plan asks a *question*. Each answer is specialised when it first comes up, so a
//!    plan holds only the paths that the program takes, each with its exact count.
//! 2. [`execute`] interprets plans, and counts how hot they are.
//! 3. [`emit`] turns the hot paths into machine code. On any other path that code goes back to
//!    interpreting the plan, from the same question.
//!
//! When a value has not arrived, a budget is spent or the stack is deep, what is left is built in
//! the heap as ordinary redexes. So no path is wrong; some are only slower.

mod arithmetic;
mod bridge;
mod emit;
mod execute;
mod function;
mod materialise;
mod order;
mod plan;
mod specialise;
mod survey;
mod symbolic;

pub(in crate::net) use self::function::Tier;
pub(super) use self::{
    execute::{Frames, Invocation, STACK_BYTES},
    function::Compiler,
};
