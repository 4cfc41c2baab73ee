//! Imports, and the programs that the project ships.

use std::path::Path;

use crate::harness::Project;

fn in_repository(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path).to_str().unwrap().to_owned()
}

#[test]
fn imports_are_found_beside_the_importer_and_survive_a_cycle() {
    let project = Project::of(&[
        ("src/main.hvm", "import lib/a.hvm\nimport top.hvm\n@base = 100\n@main = (+ @a @top)"),
        ("src/lib/a.hvm", "import b.hvm\n@a = (+ @b @base)"),
        ("src/lib/b.hvm", "import a.hvm\nimport ../main.hvm\n@b = 20\n@base = 0"),
        ("top.hvm", "@top = 3"),
    ]);
    assert_eq!(project.printed(&["src/main.hvm", "-C"]), "123\n");
}

#[test]
fn only_errors_that_are_reached_refuse_a_run() {
    let project = Project::of(&[
        ("lib.hvm", "@good = 1\n@bad = λx (x x)"),
        ("main.hvm", "import lib.hvm\n@main = @good"),
    ]);
    assert_eq!(project.printed(&["main.hvm", "-C"]), "1\n");
    let outcome = project.hvmls(&["run", "main.hvm", "--def", "bad"]);
    assert!(outcome.code == 1 && outcome.stderr.contains("lib.hvm:2:14"), "{outcome:?}");
}

#[test]
fn the_examples_give_their_results() {
    let project = Project::of(&[]);
    let run = |file: &str| project.printed(&[&in_repository(&format!("examples/{file}")), "-C"]);
    assert_eq!(run("hvm3/list.hvm"), "[1 4 9 16 25]\n");
    assert!(run("hvm3/primes.hvm").ends_with(" 61 67 71]\n"));
    let triangles = run("hvm3/search.hvm");
    let mut triangles: Vec<_> = triangles.lines().collect();
    triangles.sort();
    assert_eq!(
        triangles,
        ["#Triangle{3 4 5}", "#Triangle{5 12 13}", "#Triangle{6 8 10}", "#Triangle{9 12 15}"]
    );
    assert_eq!([run("ic/church.ic"), run("ic/superposition.ic")], ["8\n", "&2{6,20}\n"]);
}
