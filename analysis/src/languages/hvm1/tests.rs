mod diagnostics;
mod features;
mod lowering;

use crate::{Entry, testing::Fixture};

fn fixture(text: &str) -> Fixture {
    Fixture::new(&format!("//- main.hvm1\n{text}"))
}

/// A fixture's text, as [`Fixture`] shows it, without the name of its one file.
fn bare(shown: &str) -> &str {
    shown.strip_prefix("//- main.hvm1\n").unwrap()
}

/// The result of `Main` and its count, or the code of the failure.
fn run(text: &str) -> (String, u64) {
    let report = fixture(text).run(&Entry::Main);
    (report.error.map_or(report.results.join("\n"), |it| it.code.to_string()), report.interactions)
}
