//! What makes a book well formed.

use super::{Body, Book, ConstructorId, Function, FunctionId, Language, Pattern, Term};
use crate::term::Number;

/// The most constructors and functions, and the most fields or arms of one node. A packed term has
/// 24 bits for either.
const MOST: usize = 1 << 22;

/// Why some parts are no book. Apart from sheer size, it is the fault of the lowering.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{place} {fault}")]
pub struct BookError {
    place: String,
    fault: &'static str,
}

type Checked = Result<(), &'static str>;

fn require(condition: bool, fault: &'static str) -> Checked {
    if condition { Ok(()) } else { Err(fault) }
}

pub(super) fn book(book: &Book) -> Result<(), BookError> {
    let at = |place: &str, checked: Checked| {
        checked.map_err(|fault| BookError { place: place.to_owned(), fault })
    };
    let names = book.constructors.len() + book.functions.len();
    let widest = book.constructors.iter().map(|it| it.arity as usize).max().unwrap_or(0);
    at("the program", require(names.max(widest) <= MOST, "has too many names or fields"))?;
    for it in &book.functions {
        at(&it.name, function(book, it))?;
    }
    at("the entry", body(book, &book.entry, &[]))
}

fn function(book: &Book, function: &Function) -> Checked {
    let is_hvm1 = book.language == Language::Hvm1;
    require(is_hvm1 || function.rules.len() == 1, "does not have exactly one rule")?;
    require(function.strict.len() <= MOST, "has too many parameters")?;
    for rule in &function.rules {
        require(rule.patterns.len() == function.strict.len(), "has rules of different arities")?;
        for (pattern, &is_strict) in rule.patterns.iter().zip(&function.strict) {
            match pattern {
                Pattern::Variable(_) => continue,
                Pattern::Number(number) => in_language(book, Term::Number(*number))?,
                Pattern::Constructor(id, fields) => constructor(book, *id, Some(fields.len()))?,
                Pattern::Call(id, arguments) => call(book, *id, arguments.len())?,
            }
            require(is_hvm1 && is_strict, "matches on a parameter that is not strict")?;
        }
        body(book, &rule.body, &rule.patterns)?;
    }
    Ok(())
}

fn body(book: &Book, body: &Body, patterns: &[Pattern]) -> Checked {
    let mut is_bound = vec![false; body.variables as usize];
    let parameters = patterns.iter().flat_map(Pattern::variables);
    for variable in parameters.chain(body.terms.iter().flat_map(Term::binders)) {
        let is_bound = is_bound.get_mut(variable.index()).ok_or("has a foreign variable")?;
        require(!std::mem::replace(is_bound, true), "binds a variable twice")?;
    }

    let mut is_usable = is_bound;
    let mut trees = 0usize;
    for &term in &body.terms {
        trees = trees.checked_sub(term.arity()).ok_or("has a node without its children")? + 1;
        require(term.arity() <= MOST, "has a node with too many children")?;
        in_language(book, term)?;
        match term {
            Term::Variable(variable) => require(
                is_usable.get_mut(variable.index()).is_some_and(std::mem::take),
                "uses a variable that is unbound or already used",
            )?,
            Term::Superpose(label) | Term::Duplicate(label, _) => {
                let end = if book.language == Language::Hvm1 { MOST as u32 } else { 1 << 16 };
                require(label < body.labels && body.labels <= end, "has a label out of range")?;
            }
            Term::Construct(id, fields) => constructor(book, id, Some(fields as usize))?,
            Term::Call(id, arguments) => call(book, id, arguments as usize)?,
            Term::Test(id) => constructor(book, id, None)?,
            Term::Switch(arms) => require(arms >= 2, "has a switch with fewer than two arms")?,
            Term::Match(first, arms) => {
                require(arms >= 1, "has a match without arms")?;
                constructor(book, ConstructorId(first.0.saturating_add(arms - 1)), None)?;
            }
            _ => {}
        }
    }
    require(trees == 1, "is not one term")
}

fn constructor(book: &Book, id: ConstructorId, fields: Option<usize>) -> Checked {
    let found = book.constructors.get(id.0 as usize).ok_or("names an unknown constructor")?;
    let fits = fields.is_none_or(|fields| fields == found.arity as usize);
    require(fits, "gives a constructor the wrong number of fields")
}

fn call(book: &Book, id: FunctionId, arguments: usize) -> Checked {
    let found = book.functions.get(id.0 as usize).ok_or("names an unknown function")?;
    require(arguments == found.strict.len(), "gives a function the wrong number of arguments")
}

fn in_language(book: &Book, term: Term) -> Checked {
    use Language::{Hvm1, Hvm3, Ic};
    let languages: &[Language] = match term {
        Term::Variable(_) | Term::Orphan | Term::Lambda(_) | Term::Apply => &[Ic, Hvm3, Hvm1],
        Term::Superpose(_) | Term::Duplicate(..) => &[Ic, Hvm3, Hvm1],
        Term::Number(Number::Integer(_)) => &[Ic, Hvm3, Hvm1],
        Term::Eraser | Term::Switch(2) => &[Ic, Hvm3],
        Term::Construct(..) | Term::Call(..) | Term::Operate(_) => &[Hvm3, Hvm1],
        Term::Successor => &[Ic],
        Term::Number(Number::Character(_)) | Term::Let(_) | Term::StrictLet(_) => &[Hvm3],
        Term::Switch(_) | Term::Match(..) | Term::Test(_) | Term::Mark(_) => &[Hvm3],
        Term::Number(Number::Float(_)) => &[Hvm1],
        Term::Builtin(builtin) => &[builtin.language()],
    };
    require(languages.contains(&book.language), "has a term of another language")
}
