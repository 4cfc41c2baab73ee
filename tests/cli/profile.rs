use serde_json::{Value, json};

use crate::harness::{Project, TREE};

const LIST: &str = "@list = (?((0 @list.step) r) r)  @list.step = (n r) & @list ~ (n $([+1] r))";

fn profile(source: &str, flags: &[&str]) -> Value {
    Project::new(source).hvmls(&[&["profile", "main.hvm", "--json"], flags].concat()).json()
}

#[test]
fn tells_a_list_sum_from_a_tree_sum() {
    let ratio =
        |source, call| profile(source, &["--expr", call])["parallelism"]["ratio"].as_f64().unwrap();
    assert!(ratio(LIST, "@list 1024") < 2.0);
    assert!(ratio(TREE, "@tree 10") > 100.0);
}

#[test]
fn counts_by_rule_definition_and_round() {
    let found = profile("@main = (a b) & @id ~ (1 a) & @id ~ (2 b)  @id = (x x)", &[]);
    let rules = json!([{"rule": "CALL", "interactions": 3}, {"rule": "ANNI", "interactions": 2}]);
    let definitions = json!([
        {"name": "@id", "interactions": 4, "calls": 2},
        {"name": "@main", "interactions": 1, "calls": 1},
    ]);
    assert_eq!((&found["rules"], &found["definitions"]), (&rules, &definitions));
    assert_eq!(found["parallelism"]["rounds"], json!([1, 2, 2]));
    assert_eq!(found["peak_nodes"], 4);
}

#[test]
fn writes_folded_stacks() {
    let project = Project::new(format!("@main = r & @tree ~ (3 r) {TREE}"));
    let finished = project.hvmls(&["profile", "main.hvm", "--folded", "out.txt"]);
    assert!(finished.stdout.starts_with("Interactions  111\n"), "{}", finished.stdout);
    let folded = project.read("out.txt");
    let (stacks, counts): (Vec<_>, Vec<_>) =
        folded.lines().map(|it| it.split_once(' ').unwrap()).unzip();
    assert_eq!(stacks, ["@main", "@main;@tree", "@main;@tree;@tree.fork"]);
    assert_eq!(counts.iter().map(|it| it.parse::<u64>().unwrap()).sum::<u64>(), 111);
}

#[test]
fn a_run_that_reaches_a_limit_says_where_it_was() {
    let found = profile(LIST, &["--expr", "@list 100000", "--max-interactions", "5000"]);
    assert_eq!((&found["status"], &found["interactions"]), (&"limit".into(), &5000.into()));
    assert_eq!(
        found["error"]["message"],
        "reached the limit of 5000 interactions, busy in @list, @list.step"
    );
}
