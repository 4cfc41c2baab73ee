//! Imports, and the programs that the project ships.

use std::{fs, path::Path};

use crate::Folder;

fn project(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path).to_str().unwrap().to_owned()
}

#[test]
fn imports_are_found_beside_the_importer_and_survive_a_cycle() {
    let folder = Folder::with(&[
        ("src/main.hvm", "import lib/a.hvm\nimport top.hvm\n@base = 100\n@main = (+ @a @top)"),
        ("src/lib/a.hvm", "import b.hvm\n@a = (+ @b @base)"),
        ("src/lib/b.hvm", "import a.hvm\nimport ../main.hvm\n@b = 20\n@base = 0"),
        ("top.hvm", "@top = 3"),
    ]);
    assert_eq!(folder.run(&["src/main.hvm", "-C"]), "123\n");
}

#[test]
fn only_errors_that_are_reached_refuse_a_run() {
    let folder = Folder::with(&[
        ("lib.hvm", "@good = 1\n@bad = λx (x x)"),
        ("main.hvm", "import lib.hvm\n@main = @good"),
    ]);
    assert_eq!(folder.run(&["main.hvm", "-C"]), "1\n");
    let outcome = folder.hvmls(&["run", "main.hvm", "--def", "bad"]);
    assert!(outcome.status == 1 && outcome.stderr.contains("lib.hvm:2:14"), "{outcome:?}");
}

#[test]
fn the_examples_give_their_results() {
    let folder = Folder::with(&[]);
    let run = |file: &str| folder.run(&[&project(&format!("examples/{file}")), "-C"]);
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

#[test]
fn each_manual_starts_with_a_program_and_what_it_prints() {
    for language in ["hvm3", "ic"] {
        let page = fs::read_to_string(project(&format!("docs/languages/{language}.md"))).unwrap();
        let mut blocks =
            page.split("```").skip(1).step_by(2).map(|it| it.split_once('\n').unwrap().1);
        let (program, session) = (blocks.next().unwrap(), blocks.next().unwrap());
        let (command, printed) = session.split_once('\n').unwrap();
        let file = command.strip_prefix("$ hvmls run ").unwrap();
        assert_eq!(Folder::with(&[(file, program)]).run(&[file]), printed);
    }
}
