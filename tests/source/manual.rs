//! The manual says what the product does.

use hvmls_analysis::code;

use crate::Folder;

const DIAGNOSTICS: &str = include_str!("../../docs/diagnostics.md");

fn hvm2_blocks(page: &str) -> impl Iterator<Item = &str> {
    page.split("```hvm2").skip(1).filter_map(|rest| rest.split("```").next())
}

#[test]
fn every_code_has_a_heading_and_its_sample_raises_it() {
    for code in code::ALL {
        let section = DIAGNOSTICS.split("\n### ").find(|it| it.lines().next() == Some(code));
        for sample in hvm2_blocks(section.unwrap_or_else(|| panic!("no heading for {code}"))) {
            let json = Folder::with(&[("a.hvm2", sample)]).hvmls("check a.hvm2 --json").json();
            assert_eq!(json["diagnostics"][0]["code"], *code, "{sample}");
        }
    }
}

#[test]
fn the_samples_are_sound_and_formatted_and_their_examples_pass() {
    let pages =
        [include_str!("../../docs/examples.md"), include_str!("../../docs/languages/hvm2.md")];
    for sample in pages.into_iter().flat_map(hvm2_blocks) {
        let folder = Folder::with(&[("a.hvm2", sample.trim_start())]);
        for call in ["check .", "fmt . --check", "test . --max-interactions 1000000"] {
            let output = folder.hvmls(call);
            assert_eq!(output.status, 0, "{}", output.shown());
        }
    }
}
