//! A diagram as SVG. Links come first and nodes last, so that nodes lie on top.

use hvmls_runtime::net::NodeKind;

use super::{Diagram, forest::Place, layout::*};
use crate::{
    Shape,
    markup::{Escaped, LONGEST_NAME, PAPER, Tone, clip, counted, open_svg, put, text_width},
};

const CORNER: i32 = 9;
const NOTE_SIZE: i32 = 11;
const NOTE_HEIGHT: i32 = 17;
const LINE: &str = r#"fill="none" stroke="currentColor""#;
const DASHED: &str = r#" stroke-dasharray="3 2.5""#;

type Locate<'a> = Option<&'a dyn Fn(u32) -> (u32, u32)>;

struct Canvas<'a> {
    diagram: &'a Diagram,
    places: &'a [Place],
    layout: &'a Layout,
    locate: Locate<'a>,
    out: String,
}

pub(super) fn write(diagram: &Diagram, locate: Locate<'_>) -> String {
    let Diagram { label, forest, notes, .. } = diagram;
    let layout = &Layout::new(diagram);
    // The label is centred over the free port. All else moves right if that needs room.
    let label_reach = text_width(label, 13) / 2;
    let shift = (MARGIN + label_reach - layout.ports[0].x).max(0);
    let widths = notes.iter().map(|(_, note)| MARGIN + text_width(note, NOTE_SIZE));
    let content = shift + layout.right.max(layout.ports[0].x + label_reach);
    let width = widths.fold(content, i32::max);
    let notes_top = layout.bottom + if notes.is_empty() { 0 } else { 8 };
    let height = notes_top + NOTE_HEIGHT * notes.len() as i32;

    let out = open_svg(width + MARGIN, height + MARGIN, &format!("The net of {label}"));
    let mut canvas = Canvas { diagram, places: &forest.places, layout, locate, out };
    put!(canvas.out, "<g transform=\"translate({})\">\n", shift + (width - content) / 2);
    canvas.free_port();
    forest.redexes().for_each(|sides| canvas.arch(sides));
    layout.tracks.iter().for_each(|&(ends, track)| canvas.wire(ends, track));
    (0..forest.places.len()).for_each(|part| canvas.branch(part));
    (0..forest.places.len()).for_each(|part| canvas.part(part));

    let mut out = canvas.out + "</g>\n";
    for (line, (tone, note)) in (1..).zip(notes) {
        let (x, y) = ((width + MARGIN) / 2, notes_top + NOTE_HEIGHT * line);
        put!(out, r#"<text{tone} x="{x}" y="{y}" font-size="{NOTE_SIZE}" fill="currentColor">"#);
        put!(out, "{}</text>\n", Escaped(note));
    }
    out + "</svg>\n"
}

impl Canvas<'_> {
    fn free_port(&mut self) {
        let Point { x, y } = self.layout.ports[0];
        put!(
            self.out,
            r#"<text x="{x}" y="{}" font-size="13" font-weight="bold" fill="currentColor">{}</text>"#,
            FREE_PORT - 7,
            Escaped(&self.diagram.label)
        );
        self.link(self.places[0].tone, &format!("M{} {FREE_PORT}h12M{x} {FREE_PORT}V{y}", x - 6));
    }

    fn arch(&mut self, [left, right]: [usize; 2]) {
        let (from, to) = (self.layout.ports[left], self.layout.ports[right]);
        let tones = [left, right].map(|side| self.places[side].tone);
        let tone = if tones[0] == tones[1] { tones[0] } else { Tone::Fault };
        self.link(tone, &bend(from, to, ARCH));
    }

    fn wire(&mut self, [first, second]: [usize; 2], track: i32) {
        let (from, to) = (self.layout.ports[first], self.layout.ports[second]);
        let path = bend(from, to, track);
        self.open(first, self.places[first].tone);
        put!(
            self.out,
            r#"<path class="halo" d="{path}" fill="none" stroke="{PAPER}" stroke-width="6"/>"#
        );
        put!(
            self.out,
            r#"<path d="{path}" {LINE} stroke-linecap="round"{}/>"#,
            weight(self.places[first].tone)
        );
        self.name(first, Point { x: from.x + 5, y: track - 4 }, r#" text-anchor="start""#);
        self.out += "</g>\n";
    }

    /// The link from an auxiliary port to the part that hangs on it.
    fn branch(&mut self, part: usize) {
        let Some(parent) = self.places[part].parent else { return };
        let (apex, to) = (self.layout.ports[parent], self.layout.ports[part]);
        let x = apex.x + if part == parent + 1 { -PORT } else { PORT };
        let y = apex.y + NODE_HEIGHT;
        let middle = y.midpoint(to.y);
        let path = format!("M{x} {y}C{x} {} {} {} {} {}", middle + 4, to.x, middle - 4, to.x, to.y);
        self.link(self.places[part].tone, &path);
    }

    fn link(&mut self, tone: Tone, path: &str) {
        put!(self.out, "<path{tone} d=\"{path}\" {LINE}{}/>\n", weight(tone));
    }

    fn part(&mut self, index: usize) {
        let Place { part, tone, twin: None, .. } = &self.places[index] else { return };
        let (port @ Point { x, y }, text) = (self.layout.ports[index], self.diagram.text(index));
        let hollow = format!(r#"class="paper" fill="{PAPER}" stroke="currentColor""#);
        let own_tone = match (&part.shape, tone) {
            _ if part.is_faulty => Tone::Fault,
            (Shape::Folded(_) | Shape::Wire(_), _) => Tone::Muted,
            (_, Tone::Redex) => Tone::Plain,
            _ => *tone,
        };
        self.open(index, own_tone);
        match &part.shape {
            Shape::Node(kind) => {
                let is_solid = *kind == NodeKind::Duplicator;
                let paint =
                    if is_solid { r#"fill="currentColor" stroke="currentColor""# } else { &hollow };
                put!(self.out, r#"<path d="{}" {paint}/>"#, triangle(port, NODE_REACH));
                self.text(x, y + NODE_HEIGHT - 6, "", &text);
            }
            Shape::Folded(_) => {
                put!(
                    self.out,
                    r#"<path d="{}" {hollow}{DASHED}/>"#,
                    triangle(port, fold_reach(&text))
                );
                self.text(x, y + NODE_HEIGHT - 4, &format!(r#" font-size="{NAME_SIZE}""#), &text);
            }
            Shape::Eraser => {
                put!(
                    self.out,
                    r#"<circle cx="{x}" cy="{}" r="{ERASER_RADIUS}" {hollow}/>"#,
                    y + ERASER_RADIUS
                );
                put!(self.out, r#"<path d="M{} {}l10 10m0 -10l-10 10" {LINE}/>"#, x - 5, y + 2);
            }
            Shape::Missing => {
                put!(
                    self.out,
                    r#"<circle cx="{x}" cy="{}" r="{ERASER_RADIUS}" {hollow}{DASHED}/>"#,
                    y + ERASER_RADIUS
                );
            }
            Shape::Number(_) | Shape::Reference(_) => {
                let reach = box_reach(&text);
                let radius = if let Shape::Number(_) = part.shape { LEAF_HEIGHT / 2 } else { 2 };
                put!(self.out, r#"<rect x="{}" y="{y}" width="{}" "#, x - reach, 2 * reach);
                put!(self.out, r#"height="{LEAF_HEIGHT}" rx="{radius}" {hollow}/>"#);
                self.text(x, y + LEAF_HEIGHT - 6, "", &text);
            }
            Shape::Wire(_) => {
                if part.is_faulty {
                    put!(self.out, r#"<path d="M{x} {y}v{STUB}" {LINE}{}/>"#, weight(Tone::Fault));
                    put!(self.out, r#"<circle cx="{x}" cy="{}" r="3" {hollow}/>"#, y + STUB);
                } else {
                    put!(
                        self.out,
                        r#"<path d="M{x} {y}v{}" {LINE} stroke-dasharray="1.5 2.5"/>"#,
                        STUB + 4
                    );
                }
                self.name(index, Point { x, y: y + STUB + NAME_SIZE + 5 }, "");
            }
        }
        if !matches!(part.shape, Shape::Wire(_) | Shape::Missing) {
            put!(self.out, r#"<circle{tone} cx="{x}" cy="{y}" r="3" fill="currentColor"/>"#);
        }
        self.out += "</g>\n";
    }

    /// Starts the group of a part, with what a client needs to answer a click on it.
    fn open(&mut self, index: usize, tone: Tone) {
        let part = &self.places[index].part;
        put!(self.out, "<g{tone}");
        if let (Some(locate), Some(span)) = (self.locate, &part.span) {
            let (start, end) = (locate(span.start), locate(span.end));
            put!(self.out, r#" data-range="{}:{}-{}:{}""#, start.0, start.1, end.0, end.1);
        }
        if let Shape::Reference(name) = &part.shape {
            put!(self.out, r#" data-name="{}""#, Escaped(&clip(name, LONGEST_NAME)));
        }
        let tooltip = match &part.shape {
            Shape::Node(NodeKind::Constructor) => "constructor".to_owned(),
            Shape::Node(NodeKind::Duplicator) => "duplicator".to_owned(),
            Shape::Node(NodeKind::Operator) => "operator".to_owned(),
            Shape::Node(NodeKind::Switch) => "switch".to_owned(),
            Shape::Eraser => "eraser".to_owned(),
            Shape::Missing => "a tree is missing here".to_owned(),
            Shape::Number(_) => "number".to_owned(),
            Shape::Reference(name) => format!("@{}", clip(name, LONGEST_NAME)),
            Shape::Folded(nodes) => format!("{}, folded", counted(*nodes, "node", "nodes")),
            Shape::Wire(_) => format!("wire {}", self.diagram.text(index)),
        };
        put!(self.out, "><title>{}</title>", Escaped(tooltip.trim_end()));
    }

    fn name(&mut self, end: usize, Point { x, y }: Point, anchor: &str) {
        let tone = if self.places[end].tone == Tone::Plain { Tone::Muted } else { Tone::Plain };
        let attributes = format!(r#"{tone}{anchor} font-size="{NAME_SIZE}" font-style="italic""#);
        self.text(x, y, &attributes, &self.diagram.text(end));
    }

    fn text(&mut self, x: i32, y: i32, attributes: &str, text: &str) {
        if !text.is_empty() {
            let text = Escaped(text);
            put!(
                self.out,
                r#"<text{attributes} x="{x}" y="{y}" fill="currentColor">{text}</text>"#
            );
        }
    }
}

fn weight(tone: Tone) -> &'static str {
    if tone == Tone::Plain { "" } else { r#" stroke-width="2.4""# }
}

fn triangle(apex: Point, reach: i32) -> String {
    format!("M{} {}l{reach} {NODE_HEIGHT}h{}z", apex.x, apex.y, -2 * reach)
}

/// Straight up or down to a height, along it to the right, and straight back.
fn bend(from: Point, to: Point, height: i32) -> String {
    let (turn, sweep) = if height > from.y { (CORNER, 0) } else { (-CORNER, 1) };
    let arc = format!("a{CORNER} {CORNER} 0 0 {sweep} {CORNER}");
    let (start, corner) = (format!("M{} {}", from.x, from.y), to.x - CORNER);
    format!("{start}V{}{arc} {turn}H{corner}{arc} {}V{}", height - turn, -turn, to.y)
}
