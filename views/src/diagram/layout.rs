//! Where everything goes.
//!
//! Libraries for general graphs are free to reorder a node's edges and to turn it, which would
//! change what a net means. The forest needs much less: every leaf has a column of its own, in the
//! order of the text, so a wire can drop straight down from its end without meeting a node.

use super::Diagram;
use crate::{Shape, markup::text_width};

pub(super) const MARGIN: i32 = 16;
/// The top of the free port's wire, below the net's label.
pub(super) const FREE_PORT: i32 = MARGIN + 20;
/// The top of a redex's arch.
pub(super) const ARCH: i32 = FREE_PORT + 8;
/// A triangle's height, half of its base, and the way from its axis to an auxiliary port.
pub(super) const NODE_HEIGHT: i32 = 30;
pub(super) const NODE_REACH: i32 = 18;
pub(super) const PORT: i32 = 11;
pub(super) const LEAF_HEIGHT: i32 = 20;
pub(super) const ERASER_RADIUS: i32 = 7;
/// How far a wire goes that leads nowhere.
pub(super) const STUB: i32 = 10;
pub(super) const NAME_SIZE: i32 = 10;

const FIRST_LEVEL: i32 = ARCH + 22;
const LEVEL: i32 = NODE_HEIGHT + 24;
/// Between two wires that run side by side, with room for a name.
const TRACK: i32 = 15;
const BETWEEN_TREES: i32 = 10;
const BETWEEN_REDEXES: i32 = 22;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Point {
    pub(super) x: i32,
    pub(super) y: i32,
}

pub(super) struct Layout {
    /// Each part's principal port, or where its wire enters its column.
    pub(super) ports: Vec<Point>,
    /// Each whole wire's ends, and the height at which it runs from one to the other.
    pub(super) tracks: Vec<([usize; 2], i32)>,
    pub(super) right: i32,
    pub(super) bottom: i32,
}

/// The room that a leaf takes around its port.
struct Extent {
    left: i32,
    right: i32,
    below: i32,
}

/// Half the width of the box around a text.
pub(super) fn box_reach(text: &str) -> i32 {
    (text_width(text, 12) / 2 + 6).max(LEAF_HEIGHT / 2)
}

/// Half the base of a folded tree.
pub(super) fn fold_reach(text: &str) -> i32 {
    text_width(text, NAME_SIZE) / 2 + 14
}

impl Layout {
    pub(super) fn new(diagram: &Diagram) -> Layout {
        let forest = &diagram.forest;
        let mut ports = vec![Point::default(); forest.places.len()];
        // For each part, the lowest point that is taken in its column.
        let mut floor = vec![0; forest.places.len()];
        let mut right = MARGIN;
        for (index, place) in forest.places.iter().enumerate() {
            ports[index].y = FIRST_LEVEL + LEVEL * place.depth as i32;
            if place.parent.is_none() && place.top > 0 {
                right += if place.top % 2 == 1 { BETWEEN_REDEXES } else { BETWEEN_TREES };
            }
            if let Some(extent) = extent(diagram, index) {
                ports[index].x = right + extent.left;
                right += extent.left + extent.right;
                floor[index] = ports[index].y + extent.below;
            }
        }
        for index in (0..ports.len()).rev() {
            if let Some([first, second]) = forest.children(index) {
                ports[index].x = ports[first].x.midpoint(ports[second].x);
            }
        }

        // Short wires come first, so that nested ones never cross.
        let mut wires: Vec<_> = forest.wires().collect();
        wires.sort_by_key(|&[first, second]| ports[second].x - ports[first].x);
        let tracks = wires.into_iter().map(|[first, second]| {
            let passed = &mut floor[first..=second];
            let track = passed.iter().fold(0, |lowest, &it| it.max(lowest)) + TRACK;
            passed.fill(track);
            ([first, second], track)
        });
        let tracks = tracks.collect();
        Layout { ports, tracks, right, bottom: floor.into_iter().fold(FIRST_LEVEL, i32::max) }
    }
}

fn extent(diagram: &Diagram, part: usize) -> Option<Extent> {
    const GAP: i32 = 4;
    let text = diagram.text(part);
    let centred =
        |reach: i32, below| Extent { left: reach.max(PORT), right: reach.max(PORT), below };
    let name = if text.is_empty() { 0 } else { text_width(&text, NAME_SIZE) };
    Some(match (diagram.forest.shape(part), diagram.forest.places[part].twin) {
        (Shape::Node(_), _) => return None,
        (Shape::Eraser | Shape::Missing, _) => centred(PORT, 2 * ERASER_RADIUS),
        (Shape::Number(_), _) if text.len() == 1 => centred(PORT, LEAF_HEIGHT),
        (Shape::Number(_) | Shape::Reference(_), _) => centred(box_reach(&text) + GAP, LEAF_HEIGHT),
        (Shape::Folded(_), _) => centred(fold_reach(&text) + GAP, NODE_HEIGHT),
        (Shape::Wire(_), None) => centred(name / 2 + GAP, STUB + 2 * NAME_SIZE),
        // The name stands in the corner where the wire turns away from its first end.
        (Shape::Wire(_), Some(twin)) if twin > part => {
            Extent { right: (name - 3).max(PORT), ..centred(PORT, -GAP) }
        }
        (Shape::Wire(_), Some(_)) => centred(PORT, -GAP),
    })
}
