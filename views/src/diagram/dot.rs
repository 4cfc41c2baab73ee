//! A diagram in Graphviz's language. A dot marks each principal port, as in the SVG.

use hvmls_runtime::net::NodeKind;

use super::{
    Diagram,
    forest::{Forest, Place},
};
use crate::{
    Shape,
    markup::{Tone, printable, put},
};

const JOINT: &str = "shape=point width=0.01 height=0.01";

/// Graphviz routes only downward edges well, so a redex has a joint above its two sides and a wire
/// has one below its two ends.
pub(super) fn write(diagram: &Diagram) -> String {
    let Diagram { label, forest, notes, .. } = diagram;
    let mut out = format!("graph {} {{\n", quoted(label));
    let caption: Vec<_> = notes.iter().map(|(_, note)| note.as_str()).collect();
    out += "  graph [ordering=out ranksep=0.3 fontname=monospace fontsize=11]\n";
    out += "  node [fontname=monospace fontsize=12 width=0.3 height=0.3 margin=0.04]\n";
    out += "  edge [fontname=monospace fontsize=10 dir=forward arrowsize=0.6]\n";
    put!(
        out,
        "  label={}\n  root [shape=plain label={}]\n",
        quoted(&caption.join("  ")),
        quoted(label)
    );
    for (index, place) in forest.places.iter().enumerate() {
        let (text, shape) = (diagram.text(index), &place.part.shape);
        let text = quoted(if *shape == Shape::Eraser { "×" } else { &text });
        let is_red = place.part.is_faulty || place.tone == Tone::Fault;
        let paint = paint(if is_red { Tone::Fault } else { Tone::Plain });
        match place.twin {
            None => put!(out, "  n{index} [{} label={text} {paint}]\n", outline(shape)),
            Some(twin) if twin > index => put!(out, "  n{index} [{JOINT} xlabel={text} {paint}]\n"),
            Some(_) => {}
        }
    }
    out += &edge(forest, "root", 0);
    for [left, right] in forest.redexes() {
        put!(out, "  r{left} [{JOINT} {}]\n", paint(forest.places[left].tone));
        out.extend([left, right].map(|side| edge(forest, &format!("r{left}"), side)));
    }
    for node in 0..forest.places.len() {
        for (child, port) in forest.children(node).into_iter().flatten().zip(["sw", "se"]) {
            out += &edge(forest, &format!("n{node}:{port}"), child);
        }
    }
    out + "}\n"
}

fn outline(shape: &Shape) -> &'static str {
    match shape {
        Shape::Node(NodeKind::Duplicator) => {
            "shape=triangle fixedsize=true width=0.55 height=0.5 style=filled"
        }
        Shape::Node(_) => "shape=triangle fixedsize=true width=0.55 height=0.5",
        Shape::Folded(_) => "shape=triangle style=dashed",
        Shape::Eraser => "shape=circle fixedsize=true width=0.22 height=0.22",
        Shape::Missing => "shape=circle style=dashed",
        Shape::Number(_) => "shape=box style=rounded",
        Shape::Reference(_) => "shape=box",
        Shape::Wire(_) => "shape=plain",
    }
}

/// The edge from a port down to the part that hangs on it.
fn edge(forest: &Forest, from: &str, part: usize) -> String {
    let Place { tone, twin, .. } = forest.places[part];
    let to = match forest.shape(part) {
        Shape::Wire(_) | Shape::Missing => {
            format!("n{} [arrowhead=none", twin.map_or(part, |twin| twin.min(part)))
        }
        _ => format!("n{part}:n [arrowhead=dot"),
    };
    let width = if tone == Tone::Plain { 1 } else { 2 };
    format!("  {from} -- {to} penwidth={width} {}]\n", paint(tone))
}

fn paint(tone: Tone) -> String {
    format!(r#"color="{0}" fontcolor="{0}""#, tone.colour())
}

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn quoted(text: &str) -> String {
    let text: String = text.chars().map(printable).collect();
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;"))
}
