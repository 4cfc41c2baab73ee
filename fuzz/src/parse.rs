//! One language's parser, and all that an editor asks about what it parsed.

use hvmls_analysis::{
    Analysis, Cancellable, Entry, FileEdit, FileId, FilePosition, FileRange, TextEdit, TextRange,
    TextSize,
};
use hvmls_syntax::{Document, Language};

use crate::{dice, open};

/// Trees are lossless, no query panics, and every range and edit fits the text.
pub fn parse(language: Language, text: &str) {
    let document = Document::new(language, text.to_owned());
    let items = (0..document.item_count()).map(|index| &text[document.item_range(index)]);
    let trees = items.map(|item| language.parse_item(item)).collect::<Vec<_>>();
    let tokens = trees.iter().flat_map(|tree| tree.root().tokens());
    assert_eq!(tokens.map(|token| token.text).collect::<String>(), text);
    Language::detect("input.hvm".as_ref(), text, None);

    let (host, file) = open(language, text);
    let analysis = host.snapshot();
    ask_of_file(&analysis, file).unwrap();
    let mut dice = dice(text);
    for _ in 0..3 {
        let start = TextSize::new(dice.u32(..=text.len() as u32));
        let range = TextRange::at(start, dice.u32(..12).into());
        ask_at(&analysis, FileRange { file, range }).unwrap();
    }
}

fn ask_of_file(analysis: &Analysis, file: FileId) -> Cancellable<()> {
    let text = analysis.text(file);
    for diagnostic in analysis.diagnostics(file)? {
        assert_fits(text, diagnostic.range);
        diagnostic.repairs.iter().for_each(|repair| assert_fits(text, repair.edit.range));
    }
    for token in analysis.semantic_tokens(file, None)? {
        assert_fits(text, token.range);
    }
    analysis.folds(file)?;
    analysis.definitions(file, None)?;
    let examples = analysis.examples(file)?;
    for entry in examples.iter().map(|example| example.entry()).take(3).chain([Entry::Main]) {
        _ = analysis.program(file, &entry)?;
    }
    Ok(())
}

fn ask_at(analysis: &Analysis, selection: FileRange) -> Cancellable<()> {
    let position = FilePosition { file: selection.file, offset: selection.range.start() };
    analysis.hover(position)?;
    analysis.completions(position)?;
    analysis.signature_help(position)?;
    analysis.goto_definition(position)?;
    analysis.references(position, true)?;
    analysis.highlights(position)?;
    analysis.linked_ranges(position)?;
    analysis.selection_ranges(position)?;
    analysis.incoming_calls(position)?;
    analysis.outgoing_calls(position)?;
    for name in ["a", "Z"] {
        assert_apply(analysis, &analysis.rename(position, name)?.unwrap_or_default());
    }
    for action in analysis.code_actions(selection)? {
        assert_apply(analysis, &action.edits);
    }
    Ok(())
}

fn assert_fits(text: &str, range: TextRange) {
    assert!(text.get(std::ops::Range::<usize>::from(range)).is_some(), "{range:?} does not fit");
}

/// Applying panics if edits overlap, are out of order or cut a character.
fn assert_apply(analysis: &Analysis, changes: &[FileEdit]) {
    for FileEdit { file, edits } in changes {
        TextEdit::apply(analysis.text(*file), edits);
    }
}
