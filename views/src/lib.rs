//! Pictures: from plain data to SVG, DOT and HTML.
//!
//! Invariants: this crate parses nothing, reduces nothing and touches no file. A picture's size is
//! bounded whatever it shows. The user's text is always escaped, and only [`page`] has a style sheet,
//! so all else fits a strict content security policy.

mod diagram;
mod markup;
mod page;
mod profile;
mod sketch;

pub use crate::{
    diagram::Diagram,
    page::page,
    profile::{chart, percentage, report},
    sketch::{Part, Shape, Sketch},
};
