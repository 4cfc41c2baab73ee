//! Inlining a reference and extracting a definition.
//!
//! A reference that is not expanded shows in the result, and is copied where a tree would commute.
//! So both refactorings deal only in references that are certain to be expanded: those that face
//! a constructor, an operator node or a switch across a redex.

use std::ops::Range;

use hvmls_runtime::net::NodeKind;

use super::{
    fixes::FreshNames,
    reading::{Reading, Redex, Shape, opposite},
};
use crate::{
    ActionKind, TextEdit, TextRange, TextSize, book::Book, facts::Key, item::Item, lines,
    semantics::Rewrite,
};

pub(super) fn refactorings(
    book: Book<'_>,
    item: &Item,
    reading: &Reading<'_>,
    selection: TextRange,
) -> Vec<Rewrite> {
    if item.is_expression || !is_paired(reading) {
        return Vec::new();
    }
    let side = (1..reading.tops.len()).find(|&top| {
        let across = opposite(top).map(|across| reading.parts[reading.tops[across]].shape);
        reading.parts[reading.tops[top]].range.contains_range(selection)
            && matches!(across, Some(Shape::Node(kind)) if kind != NodeKind::Duplicator)
    });
    let of_side = side.and_then(|top| match reading.parts[reading.tops[top]].shape {
        Shape::Reference(index) => {
            inline(book, item, reading, top, &reading.references[index as usize].key)
        }
        Shape::Node(_) => extract_tree(book, item, reading, top),
        _ => None,
    });
    of_side.into_iter().chain(extract_redexes(book, item, reading, selection)).collect()
}

fn is_paired(reading: &Reading<'_>) -> bool {
    reading.wires.iter().all(|wire| wire.count == 2)
}

fn inline(
    book: Book<'_>,
    item: &Item,
    reading: &Reading<'_>,
    top: usize,
    key: &Key,
) -> Option<Rewrite> {
    let target = book.resolve(key)?.locate(book.db).0.item;
    let body = Reading::of(target).filter(is_paired)?;
    let mut fresh = FreshNames::new(reading);
    let names: Vec<String> = body.wires.iter().map(|wire| fresh.like(wire.name)).collect();
    let renamed = |range: TextRange| {
        let first = body.occurrences.partition_point(|it| it.range.start() < range.start());
        let inside =
            body.occurrences[first..].iter().take_while(|it| it.range.end() <= range.end());
        let edits: Vec<_> = inside
            .map(|it| TextEdit::replace(it.range - range.start(), &names[it.variable as usize]))
            .collect();
        TextEdit::apply(&target.text[range], &edits)
    };
    let redexes: String =
        body.redexes.iter().map(|redex| format!("\n  {}", renamed(redex.range))).collect();
    let mut edits = vec![TextEdit::replace(
        reading.parts[reading.tops[top]].range,
        renamed(body.parts[0].range),
    )];
    if !redexes.is_empty() {
        edits.push(TextEdit::insert(
            past_comment(item, reading.redexes[(top - 1) / 2].range.end()),
            redexes,
        ));
    }
    Some(Rewrite {
        title: format!("Inline `@{}`", key.name),
        kind: ActionKind::Inline,
        edits,
        mends: None,
    })
}

fn extract_tree(book: Book<'_>, item: &Item, reading: &Reading<'_>, top: usize) -> Option<Rewrite> {
    let tree = reading.parts[reading.tops[top]];
    if !free_wires(reading, reading.tops[top]..tree.end).is_empty() {
        return None;
    }
    extract(book, item, "tree", tree.range, |name| {
        (format!("@{name}"), item.text[tree.range].to_owned())
    })
}

/// The wires that leave the selected redexes become the new definition's ports.
fn extract_redexes(
    book: Book<'_>,
    item: &Item,
    reading: &Reading<'_>,
    selection: TextRange,
) -> Option<Rewrite> {
    let is_selected = |redex: &Redex| selection.contains_range(redex.range);
    let (first, last) = (
        reading.redexes.iter().position(is_selected)?,
        reading.redexes.iter().rposition(is_selected)?,
    );
    let range = reading.redexes[first].range.cover(reading.redexes[last].range);
    let mut ports = free_wires(
        reading,
        reading.tops[2 * first + 1]..reading.parts[reading.tops[2 * last + 2]].end,
    );
    ports.resize(ports.len().max(2), "*");
    let (innermost, outer) = ports.split_last()?;
    let root = outer.iter().map(|port| format!("({port} ")).collect::<String>()
        + innermost
        + &")".repeat(outer.len());
    let what = if first == last { "redex" } else { "redexes" };
    extract(book, item, what, range, |name| {
        (format!("& @{name} ~ {root}"), format!("{root}\n  {}", &item.text[range]))
    })
}

/// `texts` gives what replaces the range, and the new definition's body.
fn extract(
    book: Book<'_>,
    item: &Item,
    what: &str,
    range: TextRange,
    texts: impl FnOnce(&str) -> (String, String),
) -> Option<Rewrite> {
    let owner = &item.facts().declarations.first()?.header.key.name;
    let name = (1..)
        .map(|number| format!("{owner}.{number}"))
        .find(|name| book.index_of(&Key::function(name)).is_none())?;
    let (mut call, body) = texts(&name);
    // A name would swallow a comment that touches it.
    if item.text[range.end().into()..].starts_with('/') {
        call.push(' ');
    }
    let edits = vec![TextEdit::replace(range, call), item.append(&format!("@{name} = {body}"))];
    Some(Rewrite {
        title: format!("Extract the {what} into `@{name}`"),
        kind: ActionKind::Extract,
        edits,
        mends: None,
    })
}

/// The wires that have one end among these parts and one elsewhere.
fn free_wires<'a>(reading: &Reading<'a>, parts: Range<usize>) -> Vec<&'a str> {
    let leaving = parts
        .clone()
        .filter(|&part| reading.other_end(part).is_some_and(|end| !parts.contains(&end)));
    let name = |part: usize| match reading.parts[part].shape {
        Shape::Wire(wire) => Some(reading.wires[wire as usize].name),
        _ => None,
    };
    leaving.filter_map(name).collect()
}

/// The end of the comment that follows an offset on its line, if there is one.
fn past_comment(item: &Item, offset: TextSize) -> TextSize {
    let rest = lines::inclusive(&item.text[offset.into()..]).next().unwrap_or("").trim_ascii_end();
    if rest.trim_ascii_start().starts_with("//") { offset + TextSize::of(rest) } else { offset }
}
