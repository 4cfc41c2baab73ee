//! Programs that do IO.

use crate::harness::Project;

const SAVE: &str =
    "Main = (HVM.save \"note\" \"naïve\" (HVM.load \"note\" λa (HVM.load \"absent\" λb [a, b])))\n";

#[test]
fn a_dialogue() {
    let project = Project::hvm1(include_str!("../../../examples/hvm1/greeting.hvm1"));
    let run = |flags: &[&str]| {
        project.feed(&[&["run", "main.hvm1"], flags].concat(), "Zoë\r\nKöln".as_bytes())
    };
    let said = "What is your name?\nWhere do you live?\nHello, Zoë of Köln\n";
    assert_eq!(run(&[]).ok(), format!("{said}(Done)\n"));
    assert_eq!(run(&["--json"]).json()["stdout"], said);
}

#[test]
fn files_are_written_and_read() {
    let project = Project::hvm1(SAVE);
    assert_eq!(project.run(&[]).ok(), "[\"naïve\", \"\"]\n");
    assert_eq!(project.read("note"), "naïve");
}

#[test]
fn a_failed_write_names_its_file() {
    let output = Project::hvm1("Main = (HVM.save \"no/such/folder\" \"\" 0)").run(&[]);
    assert!(output.code == 1 && output.stderr.contains("no/such/folder"), "{}", output.stderr);
}

#[test]
fn pure_runs_and_examples_perform_nothing() {
    let project = Project::hvm1(format!("// >>> Main\n{SAVE}"));
    assert!(project.run(&["--pure"]).ok().starts_with("(HVM.save \"note\" \"naïve\" (HVM.load"));
    project.hvmls(&["test", "main.hvm1", "--update"]).ok();
    assert!(project.read("main.hvm1").contains("// => (HVM.save"));
    assert!(!project.path("note").exists());
}

#[test]
fn effects_keep_the_order_of_the_text_on_any_threads() {
    let project = Project::hvm1(
        "(Work 0) = 1\n(Work n) = (+ (Work (- n 1)) (Work (- n 1)))\n\
         Main = [(HVM.log (Work 15) 0), (HVM.log 2 0), (+ (HVM.log (Work 12) 0) (HVM.print \"last\" 0))]",
    );
    for threads in ["1", "4"] {
        assert_eq!(project.run(&["--threads", threads]).ok(), "32768\n2\n4096\nlast\n[0, 0, 0]\n");
    }
}
