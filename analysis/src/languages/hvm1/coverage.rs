//! Finds the rules that an earlier rule leaves nothing to match.

use hvmls_runtime::term::Number;
use rustc_hash::FxHashMap;

use super::{
    builtins::is_builtin,
    rule::{Rule, Term},
};
use crate::{
    Diagnostic, FileId, Related, Repair, TextEdit, TextRange, TextSize,
    book::Book,
    code,
    db::{Db, Page, Source},
    diagnostics::MOST_DIAGNOSTICS,
    facts::{Facts, Key, Problem},
    item::Placed,
    lines,
};

/// A fix that moves a rule repeats all the text in between, with every keystroke.
const LONGEST_MOVE: usize = 4096;

/// Rules that overlap in every way would be compared in pairs. So the search for a cover gives up
/// after this many steps for each node of a left side, and may miss one.
const STEPS_PER_NODE: usize = 64;

/// A node of a rule's left side, which is spelled in prefix order from the function's name on.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Anything,
    Number(Number),
    Name(Key, u32),
}

/// The left side of each item of a page; empty for an item that has none, or has syntax errors.
#[salsa::tracked]
fn left_sides(db: &dyn Db, page: Page) -> Vec<Vec<Shape>> {
    page.items(db).iter().map(|item| left_side(item.facts()).unwrap_or_default()).collect()
}

fn left_side(facts: &Facts) -> Option<Vec<Shape>> {
    let (header, rule) = (&facts.declarations.first()?.header, facts.body::<Rule>()?);
    let patterns = rule.patterns.iter().map(|&term| match term {
        Term::Number(number) => Shape::Number(number),
        Term::Name { reference, arity } => {
            Shape::Name(facts.references[reference as usize].key.clone(), arity)
        }
        _ => Shape::Anything,
    });
    Some([Shape::Name(header.key.clone(), header.arity?)].into_iter().chain(patterns).collect())
}

/// Each covered rule and the first that covers it, as indices of items.
#[salsa::tracked]
fn covered_rules(db: &dyn Db, root: Source) -> Vec<(usize, usize)> {
    let book = Book::of(db, FileId(root));
    let is_function = |key: &Key| book.scope.ends(key).is_some();
    let (mut earlier, mut covered) = (Trie::default(), Vec::new());
    for (index, side) in root.pages(db).iter().flat_map(|&page| left_sides(db, page)).enumerate() {
        let Some(Shape::Name(key, _)) = side.first() else { continue };
        if book.scope.ends(key).is_none_or(|(first, last)| first == last) || is_builtin(&key.name) {
            continue;
        }
        match earlier.first_to_cover(side, is_function) {
            Some(cover) => covered.push((index, cover)),
            None => earlier.insert(side, index),
        }
    }
    covered
}

/// Left sides that share their beginnings, so that a table of many rules is not checked in pairs.
#[derive(Default)]
struct Trie<'a> {
    /// From a node, of which 0 is the root, to the next.
    edges: FxHashMap<(usize, &'a Shape), usize>,
    /// The rule whose left side ends at a node.
    rules: FxHashMap<usize, usize>,
}

impl<'a> Trie<'a> {
    fn insert(&mut self, side: &'a [Shape], rule: usize) {
        let end = side.iter().fold(0, |node, shape| {
            let fresh = self.edges.len() + 1;
            *self.edges.entry((node, shape)).or_insert(fresh)
        });
        self.rules.insert(end, rule);
    }

    fn first_to_cover(
        &self,
        side: &'a [Shape],
        is_function: impl Fn(&Key) -> bool,
    ) -> Option<usize> {
        let ends = subtree_ends(side);
        let (mut pending, mut covers) = (vec![(0, 0)], Vec::new());
        for _ in 0..STEPS_PER_NODE * side.len() {
            let Some((node, position)) = pending.pop() else { break };
            let Some(shape) = side.get(position) else {
                covers.extend(self.rules.get(&node));
                continue;
            };
            pending.extend(self.edges.get(&(node, shape)).map(|&next| (next, position + 1)));
            // In a strict place a variable matches no stuck call.
            let is_data = match shape {
                Shape::Anything => false,
                Shape::Number(_) => true,
                Shape::Name(key, _) => !is_function(key),
            };
            let wildcard = self.edges.get(&(node, &Shape::Anything)).filter(|_| is_data);
            pending.extend(wildcard.map(|&next| (next, ends[position])));
        }
        covers.into_iter().min()
    }
}

/// For each node, the position that follows its last descendant.
fn subtree_ends(side: &[Shape]) -> Vec<usize> {
    let mut ends = vec![0; side.len()];
    for (position, shape) in side.iter().enumerate().rev() {
        let arity = if let Shape::Name(_, arity) = shape { *arity } else { 0 };
        ends[position] = (0..arity).fold(position + 1, |child, _| ends[child]);
    }
    ends
}

pub(super) fn check(book: Book<'_>) -> Vec<(FileId, Diagnostic)> {
    let describe = |(rank, &(later, earlier)): (usize, &(usize, usize))| {
        let [later, earlier] = [later, earlier].map(|index| Placed::new(book.db, book.file, index));
        let (rule, cover) =
            (later.facts().declarations.first()?, earlier.facts().declarations.first()?);
        let message = "this rule never fires: an earlier one matches all that it does";
        let mut diagnostic = Problem::warning(code::UNREACHABLE_RULE, rule.signature, message)
            .place(book.file, later.start);
        if rank < MOST_DIAGNOSTICS {
            let (range, message) =
                (cover.signature + earlier.start, "this rule matches first".into());
            diagnostic.related.push(Related { file: book.file, range, message });
            if left_side(later.facts()) != left_side(earlier.facts()) {
                diagnostic.repairs.extend(move_above(book, later, earlier));
            }
            let edit = TextEdit::replace(removable(&later.text, rule.range) + later.start, "");
            diagnostic.repairs.push(Repair { title: "Remove the rule".into(), edit });
        }
        Some((book.file, diagnostic))
    };
    covered_rules(book.db, book.file.0).iter().enumerate().filter_map(describe).collect()
}

/// Moves a rule's code, and leaves the comments where they are: those above a function's first rule
/// are about the whole function.
fn move_above(book: Book<'_>, later: Placed<'_>, earlier: Placed<'_>) -> Option<Repair> {
    let text = book.file.document(book.db).text();
    let rule = later.facts().declarations.first()?.range;
    let start = earlier.facts().declarations.first()?.range.start() + earlier.start;
    let between = text[TextRange::new(start, rule.start() + later.start)].trim_ascii_end();
    let range = TextRange::new(start, rule.end() + later.start);
    // What is in between may end in a comment, which would swallow a rule on the same line.
    let rest = text[range.end().into()..].trim_start_matches([' ', '\t']);
    let ends_line = rest.is_empty() || rest.starts_with(['\n', '\r']) || rest.starts_with("//");
    (ends_line && usize::from(range.len()) <= LONGEST_MOVE).then(|| Repair {
        title: "Move it above the rule that covers it".into(),
        edit: TextEdit::replace(range, format!("{}\n{between}", &later.text[rule])),
    })
}

/// A rule with the rest of its line, if that is blank.
fn removable(text: &str, rule: TextRange) -> TextRange {
    let rest = lines::inclusive(&text[rule.end().into()..]).next().unwrap_or_default();
    let blank = if rest.trim_ascii().is_empty() { rest } else { "" };
    rule.cover_offset(rule.end() + TextSize::of(blank))
}
