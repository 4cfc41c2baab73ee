//! Help with writing a term: `λ`, operators, and the variables that are in scope.

use hvmls_runtime::term::Operator;
use hvmls_syntax::{Element, Kind, Node, Token, Tree, term::kind::*};

use super::{
    reading::{binders, nodes, token},
    scopes::is_global,
};
use crate::{
    Completion, CompletionKind, Diagnostic, TextEdit, TextRange, TextSize, book::Book, facts::Name,
    item::Placed, semantics::Wanted,
};

/// The signs that no keyboard has, each with its name after a `\`.
const SIGNS: [(&str, &str, &str); 3] = [
    ("λ", "\\lambda", "a function of one variable"),
    ("↑", "\\up", "collapse this sooner"),
    ("↓", "\\down", "collapse this later"),
];

/// After a `\`, the offer of `λ` in its place.
pub(crate) fn lambda_completion(text: &str, offset: TextSize) -> Option<Wanted> {
    sign_completion(text, offset, 1)
}

/// After a `\`, the offer of `λ` and HVM3's arrows in its place.
pub(crate) fn lambda_or_arrow_completion(text: &str, offset: TextSize) -> Option<Wanted> {
    sign_completion(text, offset, SIGNS.len())
}

fn sign_completion(text: &str, offset: TextSize, count: usize) -> Option<Wanted> {
    let before = text[..offset.into()]
        .trim_end_matches(|c: char| c.is_ascii_alphabetic())
        .strip_suffix('\\')?;
    let offer = |&(sign, name, meaning): &(&str, &str, &str)| Completion {
        filter: name.into(),
        ..Completion::new(sign, CompletionKind::Keyword, meaning)
    };
    let others = SIGNS[..count].iter().map(offer).collect();
    Some(Wanted {
        range: TextRange::new(TextSize::of(before), offset),
        others,
        ..Wanted::default()
    })
}

/// Where a diagnostic is of one lost `λ` among several, the fix that puts them all back.
pub(crate) fn restore_lambdas(
    book: Book<'_>,
    diagnostic: &Diagnostic,
) -> Option<(String, Vec<TextEdit>)> {
    diagnostic.repairs.iter().find(|repair| repair.edit.text == "λ")?;
    let mut edits = Vec::new();
    for item in Placed::touching(book.db, book.file, None).flat_map(Placed::with_fragments) {
        item.with_tree(|tree| {
            let lost = tree.root().tokens().filter(|token| token.kind == LOST_LAMBDA);
            edits.extend(lost.map(|token| TextEdit::replace(token.range + item.start, "λ")));
        });
    }
    edits.sort_by_key(|edit| edit.range.start());
    (edits.len() > 1).then(|| ("Put back every `λ` in this file".into(), edits))
}

pub(crate) fn operator_completions() -> Vec<Completion> {
    let offer = |it: Operator| {
        Completion::new(it.symbol(), CompletionKind::Operator, describe_operator(it))
    };
    Operator::ALL.map(offer).into()
}

/// What an operator gives for two integers.
pub(crate) fn describe_operator(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "the sum",
        Operator::Subtract => "the difference",
        Operator::Multiply => "the product",
        Operator::Divide => "the quotient, rounded down",
        Operator::Remainder => "the remainder",
        Operator::And => "the bits that are in both",
        Operator::Or => "the bits that are in either",
        Operator::Xor => "the bits that are in just one",
        Operator::ShiftLeft => "the first, shifted left by the second",
        Operator::ShiftRight => "the first, shifted right by the second",
        Operator::Less => "1 if the first is less, else 0",
        Operator::LessOrEqual => "1 if the first is less or equal, else 0",
        Operator::Equal => "1 if they are equal, else 0",
        Operator::GreaterOrEqual => "1 if the first is greater or equal, else 0",
        Operator::Greater => "1 if the first is greater, else 0",
        Operator::NotEqual => "1 if they differ, else 0",
    }
}

/// The run of name characters around an offset. A `λ` or `&` that it starts with is no part of it.
pub(crate) fn word_at(text: &str, offset: TextSize, is_part: fn(char) -> bool) -> TextRange {
    let (before, after) = text.split_at(offset.into());
    let typed = before[before.trim_end_matches(is_part).len()..].trim_start_matches(['λ', '&']);
    let rest = &after[..after.len() - after.trim_start_matches(is_part).len()];
    TextRange::new(offset - TextSize::of(typed), offset + TextSize::of(rest))
}

/// Where something is being written, in a tree of the Interaction Calculus or HVM3.
pub(crate) struct Place<'t> {
    /// The last token before it.
    pub(crate) previous: Option<Token<'t>>,
    /// The nodes that go on past that token or are cut short there, outermost first.
    pub(crate) within: Vec<Node<'t>>,
    root: Node<'t>,
    offset: TextSize,
}

impl<'t> Place<'t> {
    pub(crate) fn new(tree: &'t Tree, offset: TextSize) -> Place<'t> {
        let root = tree.root();
        let code = root.tokens().filter(|it| !it.kind.is_trivia());
        let previous = code.take_while(|it| it.range.end() <= offset).last();
        let Some(anchor) = previous.map(|it| it.range) else {
            return Place { previous, within: Vec::new(), root, offset };
        };
        let mut within: Vec<Node<'t>> =
            root.path_to(anchor.start()).into_iter().filter_map(Element::node).collect();
        while within
            .pop_if(|node| node.range().end() <= anchor.end() && !is_cut_short(*node))
            .is_some()
        {}
        Place { previous, within, root, offset }
    }

    pub(crate) fn innermost(&self) -> Kind {
        self.within.last().map_or(Kind::ROOT, |node| node.kind())
    }

    /// How many terms or binders of a node are finished before this place.
    pub(crate) fn terms_before(&self, node: Node<'t>) -> usize {
        let parts = node.children().filter(|it| is_term(it.kind()) || it.kind() == BINDER);
        let mut passed: Vec<_> =
            parts.take_while(|it| it.kind() != MISSING && it.range().end() < self.offset).collect();
        passed.pop_if(|last| {
            let around = self.within.partition_point(|it| it.range().contains_range(last.range()));
            self.within[..around].last().is_some_and(|open| open.range() == last.range())
        });
        passed.len()
    }

    /// Whether a new name belongs here, so that no old one should be offered.
    pub(crate) fn wants_new_name(&self) -> bool {
        let previous = self.previous.map_or(Kind::ROOT, |it| it.kind);
        matches!(previous, LAMBDA_SIGN | LOST_LAMBDA)
            || matches!(self.innermost(), BINDERS | PARAMETERS | PATTERN | DATA | VARIANT)
            || (previous == BANG && self.innermost() == LET)
            || (self.innermost() == BINDER
                && !self.within.iter().rev().take(2).any(|it| it.kind() == MOVE))
    }

    /// The variables that can be used here, innermost first, then the `$` names.
    pub(crate) fn variables(&self) -> Vec<(Name, &'static str)> {
        let mut found: Vec<(Name, &'static str)> = Vec::new();
        let mut add = |node: Node<'t>, role| {
            let names = binders(node)
                .filter_map(|it| token(it, NAME))
                .filter(|it| it.range.end() < self.offset);
            found.extend(names.map(|it| (it.text.into(), role)));
        };
        for (depth, &node) in self.within.iter().enumerate().rev() {
            let is_in_body = || self.terms_before(node) > nodes(node, BINDER).count();
            match node.kind() {
                LAMBDA => add(node, "variable"),
                DEFINITION => add(node, "parameter"),
                LET | STRICT_LET if is_in_body() => add(node, "let"),
                DUPLICATION if is_in_body() => add(node, "copy"),
                ARM => {
                    nodes(self.within[depth - 1], MOVE).for_each(|moved| add(moved, "moved"));
                    nodes(node, PATTERN).for_each(|pattern| add(pattern, "field"));
                }
                _ => {}
            }
        }
        let names =
            self.root.tokens().filter(|it| it.kind == NAME && it.range.start() != self.offset);
        found.extend(
            names.filter(|it| is_global(it.text)).map(|it| (it.text.into(), "global variable")),
        );
        let mut seen = rustc_hash::FxHashSet::default();
        found.retain(|(name, _)| name != "_" && seen.insert(name.clone()));
        found
    }
}

/// Whether a node itself lacks a term, a name or its closing bracket.
fn is_cut_short(node: Node<'_>) -> bool {
    let (mut brackets, mut last) = (0, Kind::ROOT);
    for child in node.children() {
        brackets += i32::from(is_opener(child.kind())) - i32::from(is_closer(child.kind()));
        last = child.kind();
    }
    brackets > 0 || last == MISSING || (node.kind() == BINDER && last != NAME)
}
