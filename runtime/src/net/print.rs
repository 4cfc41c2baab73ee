//! Nets as text.

use std::fmt::Write;

use super::{Book, Net, NodeKind, Tree};

/// Prints the trees of one net, naming wires `v0`, `v1`, … in order of first occurrence.
pub(super) struct Printer<'a> {
    book: &'a Book,
    net: &'a Net,
    wire_names: Vec<Option<u32>>,
    named: u32,
    /// The bytes that it may still write. What does not fit is `…`.
    pub(super) room: usize,
}

impl<'a> Printer<'a> {
    pub(super) fn new(book: &'a Book, net: &'a Net, room: usize) -> Printer<'a> {
        Printer { book, net, wire_names: vec![None; net.wires as usize], named: 0, room }
    }

    pub(super) fn tree(&mut self, tree: Tree) -> String {
        enum Step {
            Tree(Tree),
            Space,
            Close(NodeKind),
        }
        let mut text = String::new();
        let mut steps = vec![Step::Tree(tree)];
        while let Some(step) = steps.pop() {
            // Writing to a string cannot fail.
            _ = match step {
                Step::Space => text.write_str(" "),
                Step::Close(kind) => text.write_str(kind.brackets().1),
                Step::Tree(Tree::Eraser) => text.write_str("*"),
                Step::Tree(Tree::Number(number)) => write!(text, "{number}"),
                Step::Tree(Tree::Reference(id)) => write!(text, "@{}", self.book[id].name),
                Step::Tree(Tree::Wire(id)) => {
                    let name = self.wire_names[id.index()].get_or_insert_with(|| {
                        self.named += 1;
                        self.named - 1
                    });
                    write!(text, "v{name}")
                }
                Step::Tree(Tree::Node(id)) => {
                    let node = self.net.node(id);
                    let (left, right) = (Step::Tree(node.left), Step::Tree(node.right));
                    steps.extend([Step::Close(node.kind), right, Step::Space, left]);
                    text.write_str(node.kind.brackets().0)
                }
            };
            if text.len() > self.room {
                text.truncate(text.floor_char_boundary(std::mem::take(&mut self.room)));
                return text + "…";
            }
        }
        self.room -= text.len();
        text
    }

    /// Each redex as `& left ~ right`, separated by spaces.
    pub(super) fn redexes(&mut self) -> String {
        let mut texts = Vec::new();
        for redex in &self.net.redexes {
            let mark = if redex.parallel { "&!" } else { "&" };
            texts.push(format!("{mark} {} ~ {}", self.tree(redex.left), self.tree(redex.right)));
            if self.room == 0 {
                break;
            }
        }
        texts.join(" ")
    }
}

impl Book {
    /// A net over this book, on one line, in HVM2's syntax.
    pub fn print(&self, net: &Net) -> String {
        let mut printer = Printer::new(self, net, usize::MAX);
        let root = printer.tree(net.root);
        if net.redexes.is_empty() { root } else { format!("{root} {}", printer.redexes()) }
    }
}
