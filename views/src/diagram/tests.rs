use expect_test::{Expect, expect};
use hvmls_runtime::net::{self, NodeKind};

use super::{Diagram, layout::Layout};
use crate::{Shape, Sketch, markup::Tone};

/// One character for each part: `(` and `{` are nodes, a letter is a wire and a digit a number.
fn sketch(parts: &str) -> Sketch {
    let shapes = parts.chars().filter(|it| *it != ' ').map(|it| match it {
        '(' => Shape::Node(NodeKind::Constructor),
        '{' => Shape::Node(NodeKind::Duplicator),
        '*' => Shape::Eraser,
        'a'..='z' => Shape::Wire(it as u32 - 'a' as u32),
        _ => Shape::Number(it.to_string()),
    });
    let wire_names = ('a'..='z').map(String::from).collect();
    Sketch { parts: shapes.map(Into::into).collect(), wire_names, ..Sketch::default() }
}

/// The first letter of each part's tone, tree by tree, and then the notes.
fn check(sketch: Sketch, expected: Expect) {
    let diagram = Diagram::new(sketch);
    let mut text = String::new();
    for place in &diagram.forest.places {
        text += if place.parent.is_none() { " " } else { "" };
        text += if place.tone == Tone::Plain { "." } else { &place.tone.class()[..1] };
    }
    diagram.notes.iter().for_each(|(_, note)| text += &format!(" | {note}"));
    expected.assert_eq(text.trim_start());
}

#[test]
fn only_principal_ports_that_meet_are_a_redex() {
    check(sketch("r (aa (1r"), expect![". r.. r.."]);
    check(sketch("r r (aa"), expect![". . ..."]);
    check(sketch("* 1 a b a b {**"), expect![". r r r r r r.."]);
    check(sketch("* 1 a (a* 2"), expect![". . . r.. r"]);
    check(Sketch { marks_next: true, ..sketch("* 1 2 3 4") }, expect![". n n r r"]);
}

#[test]
fn a_circle_is_red_and_what_hangs_on_it_is_not() {
    check(
        sketch("* a (*(b* b {1a"),
        expect![". f f.ff. f f.f | Vicious circle: nothing on it can interact."],
    );
    check(sketch("* a a"), expect![". f f | Vicious circle: nothing on it can interact."]);
    check(sketch("(a* a (b* b (**"), expect!["... . ... . ..."]);
}

#[test]
fn wires_without_two_ends_are_named() {
    check(sketch("(a(b(b(b(cc"), expect![".f.f.f.f... | Only one end: a | More than two ends: b"]);
}

#[test]
fn what_is_not_there_is_missing() {
    check(sketch(""), expect!["f"]);
    check(sketch("* (1"), expect![". ..f f"]);
}

#[test]
fn a_deep_or_wide_net_is_folded_and_keeps_its_fault() {
    let deep = Diagram::new(sketch(&("(1".repeat(300_000) + "*")));
    assert_eq!(deep.notes, [(Tone::Muted, "Folded: 64 of 600001 nodes are drawn.".to_owned())]);
    assert_eq!(deep.forest.shape(64), &Shape::Folded(600_001 - 64));

    let wide = Diagram::new(sketch(&format!("*{}aa", "12".repeat(1000))));
    assert_eq!(
        wide.notes[1].1,
        "Folded: 79 of 2001 nodes are drawn, and 961 redexes are left out."
    );
    assert_eq!(wide.forest.places.last().unwrap().tone, Tone::Fault);
}

#[test]
fn names_stay_text() {
    let name = "</text><script>\"'&lt;\\N\u{0}";
    let parts = vec![Shape::Reference(name.to_owned()).into()];
    let diagram = Diagram::new(Sketch { label: name.to_owned(), parts, ..Sketch::default() });
    let svg = diagram.svg();
    assert!(svg.contains(">&lt;/text&gt;&lt;script&gt;&quot;&#39;&amp;lt;\\N\u{FFFD}</text>"));
    assert!(!svg.contains("<script") && !svg.contains('\0'), "{svg}");
    assert!(diagram.dot().contains("label=\"@</text><script>\\\"'&amp;lt;\\\\N\u{FFFD}\""));
}

#[test]
fn no_wire_runs_through_a_node_or_along_another() {
    let mut wires = 0;
    for seed in 0..200 {
        let book = net::random::book(seed);
        for definition in book.definitions() {
            let diagram = Diagram::new(Sketch::of_net("", &book, &definition.net));
            let Layout { ports, tracks, .. } = Layout::new(&diagram);
            for &(ends @ [first, second], track) in &tracks {
                let run = ports[first].x..=ports[second].x;
                for (part, port) in ports.iter().enumerate().filter(|(_, it)| run.contains(&it.x)) {
                    let is_wire = matches!(diagram.forest.shape(part), Shape::Wire(_));
                    assert!(port.y + if is_wire { 0 } else { 20 } < track, "seed {seed}");
                }
                for &(other, _) in tracks.iter().filter(|it| it.0 != ends && it.1 == track) {
                    assert!(other[1] < first || second < other[0], "seed {seed}");
                }
                wires += 1;
            }
        }
    }
    assert!(wires > 1000, "only {wires} wires were checked");
}
