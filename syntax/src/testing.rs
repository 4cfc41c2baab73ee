//! The checks that every language's syntax must pass.

use std::fmt::Write;

use proptest::{
    collection::vec,
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed, TestRunner},
};

use crate::{Document, Event, Kind, Language, TextEdit, TextRange, TextSize, Tree, format, lines};

fn item_texts(document: &Document) -> Vec<&str> {
    (0..document.item_count()).map(|index| &document.text()[document.item_range(index)]).collect()
}

/// The text of each item.
pub(crate) fn items(language: Language, text: &str) -> Vec<String> {
    item_texts(&Document::new(language, text.into())).into_iter().map(String::from).collect()
}

/// A tree on one line, without its white space, and a line for each error with its repair.
pub(crate) fn show(language: Language, tree: &Tree) -> String {
    let text: String = tree.root().tokens().map(|token| token.text).collect();
    let mut shown = String::new();
    for event in tree.root().walk() {
        match event {
            Event::Enter(node) => shown += &format!(" {}«", language.kind_name(node.kind())),
            Event::Token(token) if token.kind == Kind::WHITESPACE => {}
            Event::Token(token) => shown += &format!(" {}", token.text),
            Event::Leave(_) => shown += "»",
        }
    }
    let mut shown = shown.replace("« ", "«").trim().to_owned() + "\n";
    for error in tree.errors() {
        write!(shown, "{:?} {}", error.range, error.message).unwrap();
        if let Some(repair) = error.repair.clone() {
            write!(shown, " [{}: {}]", repair.title, TextEdit::apply(&text, &[repair.edit]))
                .unwrap();
        }
        shown.push('\n');
    }
    shown
}

/// A whole text, formatted.
pub(crate) fn formatted(language: Language, text: &str) -> String {
    let format_item = |(index, item): (usize, String)| {
        format(language, &language.parse_item(&item), index == 0, lines::ending(text))
            .unwrap_or(item)
    };
    items(language, text).into_iter().enumerate().map(format_item).collect()
}

/// On random texts made of these pieces: trees are lossless, an edited document equals a fresh
/// one, and formatting is idempotent and keeps every token and every error.
pub(crate) fn check_properties(language: Language, pieces: &'static [&'static str]) {
    let text = |most| vec(select(pieces), 0..most).prop_map(|pieces| pieces.concat());
    let edits = vec((0..300u32, 0..12u32, text(3)), 1..8);
    let config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::with_cases(1000)
    };
    let outcome = TestRunner::new(config).run(&(text(30), edits), |(text, edits)| {
        let mut document = Document::new(language, text.clone());
        let mut kept = items(language, &text);
        for (start, length, replacement) in edits {
            let start = TextSize::new(start % (document.text().len() as u32 + 2));
            let splice = document.edit(TextRange::at(start, length.into()), &replacement);
            let fresh = item_texts(&document)[splice.inserted]
                .iter()
                .map(|&text| text.into())
                .collect::<Vec<_>>();
            kept.splice(splice.removed, fresh);
            prop_assert_eq!(&document, &Document::new(language, document.text().into()));
            prop_assert_eq!(&kept, &item_texts(&document));
        }
        for item in &kept {
            for tree in [language.parse_item(item), language.parse_expression(item)] {
                prop_assert_eq!(
                    &tree.root().tokens().map(|token| token.text).collect::<String>(),
                    item
                );
            }
        }
        let once = formatted(language, &text);
        prop_assert_eq!(&formatted(language, &once), &once);
        prop_assert_eq!(essence(language, &once), essence(language, &text));
        Ok(())
    });
    outcome.unwrap();
}

/// What formatting must not change.
fn essence(language: Language, text: &str) -> Vec<String> {
    let mut essence = Vec::new();
    for item in items(language, text) {
        let tree = language.parse_item(&item);
        for event in tree.root().walk() {
            match event {
                Event::Enter(node) if node.kind() != Kind::ROOT => {
                    essence.push(language.kind_name(node.kind()).into())
                }
                Event::Token(token) if token.kind != Kind::WHITESPACE => {
                    essence.push(token.text.trim_end().into())
                }
                _ => {}
            }
        }
        essence.extend(tree.errors().iter().map(|error| error.message.clone()));
    }
    essence
}
