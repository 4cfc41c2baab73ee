//! Nets in the notation of the papers.
//!
//! A net is drawn as a configuration: trees hang side by side with their principal ports up, an
//! arch joins the two trees of a redex, and the wiring runs underneath. `marks` finds what deserves
//! a colour, `fold` cuts a large net down, `layout` places the rest, and `svg` or `dot` writes it.

mod dot;
mod fold;
mod forest;
mod layout;
mod marks;
mod svg;
#[cfg(test)]
mod tests;

use hvmls_runtime::net::NodeKind;

use self::forest::Forest;
use crate::{
    Shape, Sketch,
    markup::{Tone, clip},
};

/// The most characters of a name that are drawn.
const LABEL_WIDTH: usize = 32;

/// A net that is ready to be written: marked, and folded to a size that can be read.
pub struct Diagram {
    label: String,
    forest: Forest,
    wire_names: Vec<String>,
    /// The lines below the picture.
    notes: Vec<(Tone, String)>,
}

impl Diagram {
    /// Takes time in proportion to the size of the net.
    pub fn new(sketch: Sketch) -> Diagram {
        let Sketch { label, parts, wire_names, marks_next, is_partial } = sketch;
        let mut forest = Forest::new(parts.into_iter().map(|part| (part, Tone::Plain)));
        let faults = marks::mark(&mut forest, &wire_names, marks_next);
        let partial = is_partial.then(|| "Syntax errors: this is what parses.".to_owned());
        let mut notes: Vec<_> =
            partial.into_iter().chain(faults).map(|it| (Tone::Fault, it)).collect();
        notes.extend(fold::fold(&mut forest).map(|note| (Tone::Muted, note)));
        Diagram { label: clip(&label, 3 * LABEL_WIDTH), forest, wire_names, notes }
    }

    /// The picture as SVG.
    pub fn svg(&self) -> String {
        svg::write(self, None)
    }

    /// The picture as SVG whose elements name their text. `locate` gives a byte's line and column.
    pub fn svg_with_ranges(&self, locate: &dyn Fn(u32) -> (u32, u32)) -> String {
        svg::write(self, Some(locate))
    }

    /// The same graph in Graphviz's language.
    pub fn dot(&self) -> String {
        dot::write(self)
    }

    /// The text that is drawn in or beside a part.
    fn text(&self, part: usize) -> String {
        match self.forest.shape(part) {
            Shape::Node(NodeKind::Operator) => "$".to_owned(),
            Shape::Node(NodeKind::Switch) => "?".to_owned(),
            Shape::Node(_) | Shape::Eraser | Shape::Missing => String::new(),
            Shape::Number(text) => clip(text, LABEL_WIDTH),
            Shape::Reference(name) => format!("@{}", clip(name, LABEL_WIDTH)),
            Shape::Folded(nodes) => nodes.to_string(),
            Shape::Wire(wire) => {
                clip(self.wire_names.get(*wire as usize).map_or("", |it| it), LABEL_WIDTH / 2)
            }
        }
    }
}
