//! `check`, `fmt` and `test`, and the ways in which files are saved.

use crate::harness::Project;

const PROGRAM: &str = "// Größe\n(Twice f) = λx (f (f x))\nMain = ((Twice λs (Box s)) \"é\")\n";
const RESULT: &str = "(Box (Box \"é\"))\n";

#[test]
fn an_old_extension_is_recognised_by_the_text() {
    let project = Project::hvm1("");
    for (text, result) in [(PROGRAM, RESULT), ("Main = (@x x {1 2})", "{1 2}\n")] {
        project.write("old.hvm", text);
        assert_eq!(project.hvmls(&["run", "old.hvm"]).ok(), result);
    }
    project.write("old.hvm", "// Main = 1\n@main = 2");
    assert!(project.hvmls(&["run", "old.hvm"]).ok().starts_with("Result: 2\n"));
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let utf16 = format!("\u{feff}{PROGRAM}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts =
        [format!("\u{feff}{PROGRAM}"), PROGRAM.replace('\n', "\r\n"), PROGRAM.replace('\n', "\r")];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(Project::hvm1(bytes).run(&[]).ok(), RESULT);
    }
}

#[test]
fn a_lambda_lost_to_an_encoding_is_recognised() {
    let output = Project::hvm1("Main = (?x x 1)").run(&[]);
    assert!(output.code == 1 && output.stderr.contains("probably a `λ`"), "{}", output.stderr);
}

#[test]
fn check_reports_each_mistake_on_its_line() {
    let project = Project::hvm1(
        "(Double x) = (* y 2)\n(Double 0) = 0\nA = (Double 1 2)\nB = (Pair 1\nC = (Duoble 12x)\nD = (/ 1 0)\n",
    );
    let expected = [
        (1, "unbound-variable"),
        (2, "unreachable-rule"),
        (3, "wrong-arity"),
        (4, "syntax"),
        (5, "likely-typo"),
        (5, "malformed-number"),
        (6, "division-by-zero"),
    ];
    assert_eq!(project.check(), expected.map(|(line, code)| (line, code.to_owned())));
    assert_eq!(project.hvmls(&["check", "main.hvm1"]).code, 1);
}

#[test]
fn fmt_keeps_the_result_and_the_line_ends() {
    let project = Project::hvm1("( F  x )=\r\nlet y=[ x ,x ]\r\n      y Main = (F 1 )");
    project.hvmls(&["fmt", "main.hvm1"]).ok();
    assert_eq!(project.read("main.hvm1"), "(F x) =\r\n  let y = [x, x]\r\n  y\r\nMain = (F 1)\r\n");
    assert_eq!(project.run(&[]).ok(), "[1, 1]\n");
}
