//! The names that have no rules. Nothing declares them, so all that is known comes from their uses.

use rustc_hash::FxHashMap;

use super::builtins::{BUILTINS, LIST};
use crate::{
    FileId, Severity, Signature, TextEdit, TextRange, TextSize,
    book::Book,
    code,
    db::{Db, Page, Source},
    facts::{Facts, Key, Name, Problem, Reference},
    spelling::counted,
};

/// Beyond this many comparisons of two names, the search for typos would slow typing down.
const MOST_COMPARISONS: usize = 200_000;

const MOST_FIELDS_SHOWN: usize = 26;

/// A name without rules. This holds no place and no exact count, so that most edits leave it alone.
#[derive(Clone, PartialEq)]
pub(super) struct Constructor {
    pub(super) name: Name,
    /// That of its first use in a rule without syntax errors.
    pub(super) arity: Option<u32>,
    is_in_pattern: bool,
    pub(super) is_repeated: bool,
    /// The name that it is probably a slip for.
    meant: Option<Name>,
}

/// Constructors in the order of their first uses.
#[derive(Default, PartialEq)]
pub(super) struct Constructors {
    pub(super) all: Vec<Constructor>,
    positions: FxHashMap<Name, usize>,
}

impl Constructors {
    pub(super) fn of(book: Book<'_>) -> &Constructors {
        book_constructors(book.db, book.file.0)
    }

    pub(super) fn get(&self, name: &str) -> Option<&Constructor> {
        self.positions.get(name).map(|&position| &self.all[position])
    }

    fn add(&mut self, later: Constructor) {
        let position = *self.positions.entry(later.name.clone()).or_insert(self.all.len());
        match self.all.get_mut(position) {
            Some(first) => {
                first.arity = first.arity.or(later.arity);
                first.is_in_pattern |= later.is_in_pattern;
                first.is_repeated = true;
            }
            None => self.all.push(later),
        }
    }
}

impl Constructor {
    pub(super) fn signature(&self) -> Signature {
        let (mut label, mut parameters) = (format!("({}", self.name), Vec::new());
        for field in field_names(self.arity.unwrap_or(0) as usize).take(MOST_FIELDS_SHOWN) {
            label.push(' ');
            parameters.push(TextRange::at(TextSize::of(&label), TextSize::of(&field)));
            label += &field;
        }
        label += if self.arity == Some(parameters.len() as u32) { ")" } else { " …)" };
        let docs = match LIST.contains(&self.name.as_str()) {
            true => "A constructor of lists: [1, 2] is (List.cons 1 (List.cons 2 List.nil)).",
            false => "A constructor: this name has no rules, so it is data.",
        };
        Signature { label, parameters, active: None, docs: Some(docs.into()) }
    }
}

/// `a` to `z`, then numbered names.
pub(super) fn field_names(count: usize) -> impl Iterator<Item = String> {
    let numbered = (27..).map(|number| format!("x{number}"));
    ('a'..='z').map(String::from).chain(numbered).take(count)
}

/// Whether a name has neither rules nor a built-in meaning.
pub(super) fn is_undeclared(book: Book<'_>, key: &Key) -> bool {
    book.scope.ends(key).is_none() && book.builtin(key).is_none()
}

#[salsa::tracked]
fn page_constructors(db: &dyn Db, page: Page) -> Vec<Constructor> {
    let book = Book::of(db, page.file(db));
    let mut found = Constructors::default();
    for facts in page.items(db).iter().map(|item| item.facts()) {
        let head = facts.declarations.first().map(|rule| rule.signature);
        for Reference { key, range, arity } in &facts.references {
            if is_undeclared(book, key) {
                let is_in_pattern = head.is_some_and(|head| head.contains_range(*range));
                let (name, arity) = (key.name.clone(), *arity);
                found.add(Constructor {
                    name,
                    arity,
                    is_in_pattern,
                    is_repeated: false,
                    meant: None,
                });
            }
        }
    }
    found.all
}

#[salsa::tracked]
fn book_constructors(db: &dyn Db, root: Source) -> Constructors {
    let mut found = Constructors::default();
    for &page in root.pages(db) {
        page_constructors(db, page).iter().for_each(|constructor| found.add(constructor.clone()));
    }
    let meanings = meanings(Book::of(db, FileId(root)), &found.all);
    for (position, meant) in meanings {
        found.all[position].meant = Some(meant);
    }
    found
}

/// The constructors that look like slips, by position, each with the name that was probably meant.
///
/// A mistyped name is a valid constructor, so only its use gives it away: no pattern takes it
/// apart, or it occurs just once, while a name of the same arity and nearly the same spelling has
/// rules or is matched on.
fn meanings(book: Book<'_>, constructors: &[Constructor]) -> Vec<(usize, Name)> {
    let functions = || {
        let declared = book.scope.names().map(|it| (it.header.key.name.as_str(), it.header.arity));
        declared.chain(BUILTINS.iter().map(|it| (it.name, Some(it.parameters.len() as u32))))
    };
    let is_established = |it: &&Constructor| it.is_in_pattern && it.is_repeated;
    let meant = |suspect: &Constructor| {
        let is_near = |&(name, arity): &(&str, Option<u32>)| {
            arity == suspect.arity && is_slip(&suspect.name, name, suspect.is_repeated)
        };
        let function = functions().find(is_near).filter(|_| !suspect.is_in_pattern);
        let is_likelier = |other: &&Constructor| match suspect.is_in_pattern {
            // A pattern that nothing builds yet is ordinary, so it takes more to be suspect.
            true => is_established(other) && suspect.name.len() > 3,
            false => other.is_in_pattern,
        };
        let others = constructors.iter().filter(|_| !suspect.is_repeated).filter(is_likelier);
        let (name, _) =
            function.or_else(|| others.map(|it| (it.name.as_str(), it.arity)).find(is_near))?;
        Some(Name::from(name))
    };
    let suspects =
        constructors.iter().enumerate().filter(|(_, it)| it.arity.is_some() && !is_established(it));
    let most = MOST_COMPARISONS / (book.scope.symbols.len() + constructors.len() + 1);
    suspects
        .take(most)
        .filter_map(|(position, suspect)| Some((position, meant(suspect)?)))
        .collect()
}

/// Whether two names differ by one letter, or by two that are swapped. Short names and numbered
/// ones differ so by design, and so do families such as `Tree.L` and `Tree.R`.
fn is_slip(written: &str, meant: &str, is_repeated: bool) -> bool {
    let shortest = if is_repeated { 5 } else { 3 };
    if written.len().abs_diff(meant.len()) > 1 || written.len().max(meant.len()) < shortest {
        return false;
    }
    let is_same = |(a, b): &(u8, u8)| a == b;
    let start = written.bytes().zip(meant.bytes()).take_while(is_same).count();
    let (written_rest, meant_rest) = (&written[start..], &meant[start..]);
    let end = written_rest.bytes().rev().zip(meant_rest.bytes().rev()).take_while(is_same).count();
    let [ours, theirs] =
        [written_rest, meant_rest].map(|rest| &rest.as_bytes()[..rest.len() - end]);
    if !ours.iter().chain(theirs).all(u8::is_ascii_alphabetic) {
        return false;
    }
    let is_tag = |letter: u8| {
        start > 0
            && end == 0
            && (letter.is_ascii_uppercase() || written[..start].ends_with(['.', '_']))
    };
    match (ours, theirs) {
        ([a, b], [c, d]) => a == d && b == c,
        ([a], [b]) => a.eq_ignore_ascii_case(b) || (start > 0 && !is_tag(*a)),
        ([letter], []) | ([], [letter]) => !is_tag(*letter),
        _ => false,
    }
}

/// Checks the uses of constructors in an item.
pub(super) fn check(book: Book<'_>, facts: &Facts, problems: &mut Vec<Problem>) {
    // An expression can bring names of its own.
    let mut own_arities = FxHashMap::default();
    for Reference { key, range, arity } in &facts.references {
        let Some(given) = arity.filter(|_| is_undeclared(book, key)) else { continue };
        let (name, known) = (&key.name, Constructors::of(book).get(&key.name));
        let first = known
            .and_then(|it| it.arity)
            .unwrap_or_else(|| *own_arities.entry(name).or_insert(given));
        if given != first {
            let fields = counted(first as usize, "field");
            let message = format!("`{name}` has {fields} where it is first used, not {given}");
            problems.push(Problem::error(code::WRONG_ARITY, *range, message));
        } else if let Some(meant) = known.and_then(|it| it.meant.as_ref()) {
            let message =
                format!("`{name}` has no rules, so it is a constructor; did you mean `{meant}`?");
            let problem = Problem::warning(code::LIKELY_TYPO, *range, message)
                .repair(format!("Change to `{meant}`"), TextEdit::replace(*range, meant.as_str()));
            let is_spelled = usize::from(range.len()) == name.len();
            problems.extend(is_spelled.then_some(Problem { severity: Severity::Hint, ..problem }));
        }
    }
}
