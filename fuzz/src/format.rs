//! Formatting, then parsing again.

use hvmls_analysis::{Entry, FileId, Host, TextEdit};

use crate::{labelled, open};

/// Formatting changes only white space, keeps the meaning, and leaves its own output alone.
pub fn format(input: &str) {
    let Some((language, text)) = labelled(input) else { return };
    let (before, file) = open(language, text);
    let formatted = TextEdit::apply(text, &before.snapshot().format(file, None).unwrap());
    let (after, formatted_file) = open(language, &formatted);

    let visible = |text: &str| text.replace(|c: char| c.is_whitespace() || c == '\u{feff}', "");
    assert_eq!(visible(&formatted), visible(text));
    assert_eq!(meaning(&after, formatted_file), meaning(&before, file), "as {formatted:?}");
    assert_eq!(after.snapshot().format(formatted_file, None).unwrap(), [], "as {formatted:?}");
}

fn meaning(host: &Host, file: FileId) -> impl PartialEq + std::fmt::Debug + use<> {
    let analysis = host.snapshot();
    let mut codes: Vec<_> = analysis.diagnostics(file).unwrap().iter().map(|it| it.code).collect();
    codes.sort_unstable();
    let examples: Vec<_> = analysis.examples(file).unwrap().iter().map(|it| it.entry()).collect();
    (codes, examples, analysis.program(file, &Entry::Main).unwrap().ok())
}
