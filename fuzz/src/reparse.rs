//! Editing against reading afresh.

use hvmls_analysis::{Entry, FileId, Host, TextRange, TextSize};

use crate::{dice, labelled, open};

/// After each of a few edits, a host answers as one that has only ever seen the new text.
pub fn reparse(input: &str) {
    let Some((language, text)) = labelled(input) else { return };
    let (mut host, file) = open(language, text);
    let mut dice = dice(text);
    let mut excerpt = |text: &str| {
        let start = dice.usize(..=text.len());
        let end = start + [0, 1, dice.usize(..8), dice.usize(..80)][dice.usize(..4)];
        let [start, end] =
            [start, end].map(|at| TextSize::new(text.floor_char_boundary(at) as u32));
        TextRange::new(start, end)
    };
    answers(&host, file);
    let mut edited = text.to_owned();
    for _ in 0..4 {
        let (range, replacement) = (excerpt(&edited), &text[excerpt(text)]);
        host.edit(file, range, replacement);
        edited.replace_range(std::ops::Range::<usize>::from(range), replacement);
        let (fresh, fresh_file) = open(language, &edited);
        assert_eq!(
            answers(&host, file),
            answers(&fresh, fresh_file),
            "after editing to {edited:?}"
        );
    }
}

fn answers(host: &Host, file: FileId) -> impl PartialEq + std::fmt::Debug + use<> {
    let analysis = host.snapshot();
    (
        analysis.text(file).to_owned(),
        analysis.diagnostics(file),
        analysis.definitions(file, None),
        analysis.semantic_tokens(file, None),
        analysis.fingerprint(file, &Entry::Main),
        analysis.program(file, &Entry::Main),
    )
}
