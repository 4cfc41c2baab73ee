//! Each rule, with its count. Expanding the entry counts one.

use crate::harness::{MODES, Project, check};

#[test]
fn linking_is_free_and_leaves_references_alone() {
    check("@main = a & a ~ b & b ~ @id  @id = (x x)", "@id", 1);
}

#[test]
fn void() {
    check("@main = 1 & * ~ * & 2 ~ @main & * ~ 3", "1", 4);
}

#[test]
fn call_then_annihilate() {
    check("@main = r & @id ~ (7 r)  @id = (x x)", "7", 3);
}

#[test]
fn erase_spreads_a_nullary_node() {
    check("@main = (a b) & * ~ {a b}", "(* *)", 2);
    check("@main = (a b) & 5 ~ (a b)", "(5 5)", 2);
    check("@main = (a b) & * ~ ?(a b)", "(* *)", 2);
}

#[test]
fn commute() {
    check("@main = (a b) & (1 2) ~ {a b}", "((1 2) (1 2))", 4);
    check("@main = (a b) & (x x) ~ {a b}", "((v0 v0) (v1 v1))", 3);
    check(
        "@main = ((a b) (c d)) & $(a b) ~ ?(c d)",
        "((?(v0 v1) ?(v2 v3)) ($(v0 v2) $(v1 v3)))",
        2,
    );
}

#[test]
fn an_operand_swap_is_no_interaction() {
    check("@main = (x r) & [+2] ~ $(x r)", "($([+0x0000002] v0) v0)", 1);
    check("@main = r & [+2] ~ $(x r) & (x *) ~ (3 *)", "5", 4);
}

#[test]
fn switch_reads_any_number_as_a_u24() {
    check("@main = r & 0 ~ ?((7 (n n)) r)", "7", 5);
    check("@main = r & 4 ~ ?((7 (n n)) r)", "3", 5);
    check("@main = r & -1 ~ ?((7 (n n)) r)", "16777214", 5);
}

#[test]
fn a_reference_without_duplicators_is_copied() {
    let warnings = check("@main = (a b) & @id ~ {a b}  @id = (x x)", "(@id @id)", 2);
    assert!(warnings.is_empty());
}

#[test]
fn a_reference_that_reaches_a_duplicator_is_expanded_with_a_warning() {
    let source = "@main = (a b) & @outer ~ {a b}  @outer = (@inner 0)  @inner = {1 2}";
    assert_eq!(check(source, "((1 0) (2 0))", 6), ["unsafe-clone"]);
}

#[test]
fn a_circle_made_at_run_time_is_shown_apart_from_the_result() {
    let source = "@main = r & (x x) ~ (y (y r))";
    assert_eq!(check(source, "v0", 2), ["vicious-circle"]);
    let stderr = Project::new(source).run(&[]).stderr;
    assert!(stderr.contains("vicious circle: & v1 ~ (v1 v0)"), "{stderr}");
}

#[test]
fn division_by_zero_names_its_definition_even_in_hot_code() {
    let project = Project::new(
        "@main = r & @loop ~ (20000 r)
         @loop = (?((0 @step) r) r)
         @step = ({$([/100] *) n} r) & @loop ~ (n r)",
    );
    for mode in MODES {
        let finished = project.run(&mode);
        let expected = "error[division-by-zero]: an integer was divided by zero in @step\n";
        assert_eq!((finished.code, finished.stderr.as_str()), (1, expected));
    }
}

#[test]
fn prints_the_four_lines_of_the_reference_under_each_name() {
    let project = Project::new("@main = r & 2 ~ $([*21] r)");
    for arguments in [&["run", "main.hvm"][..], &["run-c", "main.hvm", "--io"]] {
        let stdout = project.hvmls(arguments).stdout;
        let lines: Vec<&str> = stdout.lines().collect();
        assert_eq!((lines.len(), &lines[..2]), (4, &["Result: 42", "- ITRS: 2"][..]));
        assert!(lines[2].starts_with("- TIME: ") && lines[2].ends_with('s'), "{stdout}");
        lines[3].strip_prefix("- MIPS: ").unwrap().parse::<f64>().unwrap();
    }
}

#[test]
fn another_entry_is_a_definition_a_call_or_a_net() {
    let project = Project::new("@seven = 7  @double = ($([*2] r) r)  @broken = (x");
    for (flag, value, result) in [
        ("--def", "seven", "7"),
        ("--def", "@seven", "7"),
        ("--expr", "@double 21", "42"),
        ("--expr", "r & @double ~ (@seven r)", "14"),
    ] {
        assert_eq!(project.report(&[flag, value])["results"][0], result);
    }
}
