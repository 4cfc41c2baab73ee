//! Programs that are huge, endless, or saved in another encoding.

use super::LIST;
use crate::harness::Project;

const DEPTH: usize = 500_000;

#[test]
fn a_calculus_term_can_be_nested_half_a_million_deep() {
    let project = Project::of(&[("deep.ic", &format!("{}0", "+".repeat(DEPTH)))]);
    assert_eq!(project.printed(&["deep.ic"]), format!("{DEPTH}\n"));
}

#[test]
fn an_hvm3_term_can_be_nested_half_a_million_deep() {
    let term = format!("{}#Z{{}}{}", "#S{".repeat(DEPTH), "}".repeat(DEPTH));
    let project = Project::of(&[("deep.hvm", &format!("data N {{ #Z #S{{n}} }}\n@main = {term}"))]);
    assert!(project.printed(&["deep.hvm"]) == format!("! a = {term}\na\n"));
}

#[test]
fn a_list_can_have_a_million_elements() {
    let string = format!("\"{}\"", "ab".repeat(DEPTH));
    let project = Project::of(&[("long.hvm", &format!("{LIST}@main = {string}"))]);
    assert!(project.printed(&["long.hvm"]) == format!("! a = {string}\na\n"));
}

#[test]
fn an_endless_run_stops_at_a_named_limit() {
    let project = Project::of(&[
        ("spin.hvm3", "@main = @main"),
        ("grow.hvm3", "@main = (+ 1 @main)"),
        ("spin.ic", "!&1{$f,f} = λn.?n{0:0;+:λp.($f +p);}; (f 1)"),
    ]);
    for (file, flag, value, code) in [
        ("spin.hvm3", "--max-interactions", "1000", "interaction-limit"),
        ("spin.hvm3", "--timeout", "0.1", "time-limit"),
        ("grow.hvm3", "--memory", "16MB", "memory-limit"),
        ("spin.ic", "--max-interactions", "1000", "interaction-limit"),
    ] {
        let outcome = project.hvmls(&["run", file, flag, value]);
        assert!(outcome.code == 3 && outcome.stderr.contains(code), "{outcome:?}");
    }
}

#[test]
fn lambda_survives_every_encoding_that_can_hold_it() {
    let project = Project::of(&[]);
    for (name, text, result) in [
        ("a.ic", "// Id.\r\n(λx.x 7)\r\n", "7\n"),
        ("a.hvm", "@main = (λx x 7)\r\n", "! a = 7\na\n"),
    ] {
        let marked = format!("\u{feff}{text}");
        let with_lambda =
            |lambda: &[u8]| text.split('λ').map(str::as_bytes).collect::<Vec<_>>().join(lambda);
        for bytes in [
            marked.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            with_lambda(b"\xEB"),     // Greek
            with_lambda(b"\x83\xC9"), // Shift JIS
            with_lambda(b"\xA6\xCB"), // GBK
        ] {
            project.write(name, &bytes);
            assert_eq!(project.printed(&[name]), result, "{bytes:?}");
        }
    }
}

#[test]
fn a_file_that_lost_its_lambda_is_told_so() {
    for lost in ["?", "??", "\u{fffd}", "Î»"] {
        let project = Project::of(&[
            ("a.ic", &format!("({lost}x.x 7)")),
            ("a.hvm", &format!("@main = ({lost}x x 7)")),
        ]);
        for file in ["a.ic", "a.hvm"] {
            let outcome = project.hvmls(&["run", file]);
            assert!(
                outcome.code == 1 && outcome.stderr.contains("was probably a `λ`"),
                "{outcome:?}"
            );
        }
    }
}
