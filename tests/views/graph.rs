//! `hvmls graph`, and the pictures of `hvmls profile`.

use std::{fs, path::Path, process::Output};

use roxmltree::Document;
use tempfile::TempDir;

use crate::programs::{SUMS, hvmls, text};

fn graph(source: impl AsRef<[u8]>, arguments: &[&str]) -> Output {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("main.hvm"), source).unwrap();
    hvmls("graph", &folder.path().join("main.hvm"), arguments)
}

/// The tooltips and notes of a picture, of those elements that have a class or of all.
fn contents(svg: &[u8], class: Option<&str>) -> Vec<String> {
    let svg = Document::parse(text(svg)).unwrap();
    let wanted = svg.descendants().filter(|it| class.is_none() || it.attribute("class") == class);
    let words = wanted.filter_map(|it| match it.first_element_child() {
        Some(title) if title.has_tag_name("title") => title.text(),
        _ => it.text().filter(|_| class.is_some()),
    });
    words.map(str::to_owned).collect()
}

#[test]
fn every_node_and_wire_is_drawn() {
    let output = graph("@f = 1\n@main = ({a *} $([+1] r)) & @f ~ ?(a r)", &[]);
    assert!(output.status.success() && output.stderr.is_empty());
    let mut drawn = contents(&output.stdout, None);
    drawn.sort();
    let nodes = ["@f", "constructor", "duplicator", "eraser", "number", "operator", "switch"];
    assert_eq!(drawn, [&nodes[..], &["wire a", "wire r"]].concat());
    // The arch, and the two principal ports.
    assert_eq!(text(&output.stdout).matches(r#"class="redex""#).count(), 3);
    assert!(!text(&output.stdout).contains("fault") && !text(&output.stdout).contains("style>"));
}

#[test]
fn faults_are_red_and_fail_the_command() {
    for (source, red, complaint) in [
        ("@main = (a (@g 1x))", &["wire a", "@g", "number", "Only one end: a"][..], "only one end"),
        (
            "@main = * & a ~ (* a)",
            &["wire a", "constructor", "Vicious circle: nothing on it can interact."],
            "vicious",
        ),
        (
            "@main = (1 \n@g = 1",
            &["a tree is missing here", "Syntax errors: this is what parses."],
            "syntax",
        ),
    ] {
        let output = graph(source, &[]);
        assert_eq!(contents(&output.stdout, Some("fault")), red);
        assert_eq!(output.status.code(), Some(1));
        assert!(text(&output.stderr).contains(complaint), "{}", text(&output.stderr));
    }
    assert!(graph("@main = (a\n@g = 1", &["--def", "@g"]).status.success());
}

#[test]
fn a_wrong_call_draws_nothing() {
    let unknown = graph("@main = 1", &["--def", "mian"]);
    assert!(text(&unknown.stderr).contains("@main"), "{}", text(&unknown.stderr));
    let absent = hvmls("graph", Path::new("no such file.hvm"), &[]);
    for (output, code) in [(unknown, 2), (absent, 2), (graph("@f = 1", &[]), 1)] {
        assert_eq!((output.status.code(), text(&output.stdout)), (Some(code), ""));
    }
}

#[test]
fn a_file_is_drawn_the_same_however_it_was_saved() {
    let source = "// café\n@main = (a a)\n  & 1 ~ *\n";
    let windows = format!("\u{FEFF}{}", source.replace('\n', "\r\n"));
    let utf16: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = source.chars().map(|it| it as u8).collect();
    for saved in [windows.into_bytes(), utf16, latin1] {
        assert_eq!(text(&graph(saved, &[]).stdout), text(&graph(source, &[]).stdout));
    }
}

#[test]
fn a_long_list_is_folded() {
    let output = graph(format!("@main = {}*{}", "(1 ".repeat(50_000), ")".repeat(50_000)), &[]);
    let notes = ["99937 nodes, folded", "Folded: 64 of 100001 nodes are drawn."];
    assert_eq!(contents(&output.stdout, Some("muted")), notes);
    assert!(output.stdout.len() < 50_000);
}

#[test]
fn dot_has_an_edge_for_every_port() {
    let output = graph("@main = r & @f ~ {[&1] r}\n@f = *", &["--format", "dot"]);
    let edges = text(&output.stdout).lines().filter(|line| line.contains(" -- "));
    let edges: Vec<_> = edges.map(|line| line.split(" [").next().unwrap().trim()).collect();
    assert_eq!(edges, ["root -- n0", "r1 -- n1:n", "r1 -- n2:n", "n2:sw -- n3:n", "n2:se -- n0"]);
    assert!(text(&output.stdout).contains(r#"label="[&amp;1]""#));
}

#[test]
fn a_profile_is_saved_as_a_chart_and_a_page() {
    let folder = TempDir::new().unwrap();
    let [source, chart, page] = ["a.hvm", "a.svg", "a.html"].map(|name| folder.path().join(name));
    fs::write(&source, SUMS).unwrap();
    let flags =
        ["--def", "tree", "--chart", chart.to_str().unwrap(), "--html", page.to_str().unwrap()];
    assert!(hvmls("profile", &source, &flags).status.success());
    let chart = fs::read_to_string(chart).unwrap();
    let svg = Document::parse(&chart).unwrap();
    assert!(
        svg.descendants().any(|it| it.text().is_some_and(|it| it.starts_with("work / depth = ")))
    );
    assert!(fs::read_to_string(page).unwrap().contains(&chart));
}
