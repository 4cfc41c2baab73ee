//! A checked program of a term language.

mod body;
mod builder;
mod check;

use serde::{Deserialize, Serialize};

pub use self::{
    body::{Body, Builtin, Priority, Term, VariableId},
    builder::{BodyBuilder, TermId},
    check::BookError,
};
use super::Number;

/// The language of a book. It decides the width of numbers, whether a mismatch is stuck or an
/// error, what an operator costs, whether labels are fixed or fresh, and how a result is
/// normalised, collapsed and printed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Language {
    /// The Interaction Calculus.
    Ic,
    /// HVM3.
    Hvm3,
    /// HVM1.
    Hvm1,
}

/// An index into [`Book::constructors`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ConstructorId(pub u32);

/// An index into [`Book::functions`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FunctionId(pub u32);

/// A name for data.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Constructor {
    /// The name, without HVM3's `#`.
    pub name: String,
    /// The number of its fields.
    pub arity: u32,
}

/// A name with rules.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Function {
    /// The name, without HVM3's `@`.
    pub name: String,
    /// For each parameter, whether a call brings it to head form. Any place that a rule matches on
    /// has to be strict.
    pub strict: Vec<bool>,
    /// The rules, in the order in which they are tried. In HVM3 there is one, of variables only.
    pub rules: Vec<Rule>,
    /// Whether it was made by flattening a nested pattern of HVM1. A stuck call of it is then
    /// explained in terms of the function that the user wrote.
    pub is_helper: bool,
}

/// One equation of a function.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rule {
    /// A pattern for each parameter. They bind variables of the body.
    pub patterns: Vec<Pattern>,
    /// What a matching call becomes.
    pub body: Body,
}

/// What a rule asks of one argument.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Pattern {
    /// Anything; in a strict place of HVM1, any constructor or number.
    Variable(VariableId),
    /// This number.
    Number(Number),
    /// This constructor, with a variable for each field.
    Constructor(ConstructorId, Vec<VariableId>),
    /// A stuck call of this function, with a variable for each argument.
    Call(FunctionId, Vec<VariableId>),
}

impl Pattern {
    /// The variables that it binds.
    pub fn variables(&self) -> &[VariableId] {
        match self {
            Pattern::Variable(variable) => std::slice::from_ref(variable),
            Pattern::Number(_) => &[],
            Pattern::Constructor(_, fields) | Pattern::Call(_, fields) => fields,
        }
    }
}

/// Constructors, functions and a term to evaluate, known to be well formed.
///
/// Every variable has one binder and at most one use, every name exists and has its arity, and
/// every term belongs to the language. There is no other way to make a book, which is why the
/// engine needs no checks.
///
/// # What a lowering does
///
/// Everything that the text decides. It includes only what the entry reaches, so that a book can
/// be a cache key.
///
/// - **Names** become [`VariableId`]s. A variable may be used anywhere in its body, inside its
///   binder or not, so `$` names need nothing special.
/// - **Automatic dups** are written out in the language's shape (a chain, or HVM1's heap), around
///   the body of the binder. Give each use a variable of its own, and bind them all on leaving the
///   scope.
/// - **Labels** are numbered. In HVM1 a label is the node's number within its body.
/// - **Sugar** is expanded: lists, strings, curried applications, `if`, `ask`, `log`, variable
///   labels. The Interaction Calculus's let is `(λx.body value)`; HVM1's is its value, in place.
/// - **Matches** of HVM3 are rewritten: arms become lambdas over their fields and moved names, the
///   match is applied to the moved values, full matches are put in rank order, and a default arm
///   becomes a lazy let around a chain of [`Term::Test`]s. The constructors of one type get
///   consecutive ids, in rank order.
/// - **Nested patterns** of HVM1 are flattened into helper functions, and strictness is worked out.
/// - **The entry** is a term, built at no cost: the file or `--expr` of the Interaction Calculus,
///   HVM3's call of `@main` on its arguments, HVM1's `Main` or `--expr`.
///
/// # What the engine does
///
/// Every rule and its count; HVM1's label counter; truncating numbers; the built-ins and their
/// effects; normalising, collapsing and printing. It knows lists and strings by the names `Cons`
/// and `Nil` (HVM3) and `List.cons`, `List.nil`, `String.cons` and `String.nil` (HVM1), and adds
/// the constructors that built-ins return if the book has none of their name and arity.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Parts")]
pub struct Book {
    language: Language,
    constructors: Vec<Constructor>,
    functions: Vec<Function>,
    entry: Body,
}

/// A book as it is stored, before it is checked again.
#[derive(Deserialize)]
struct Parts {
    language: Language,
    constructors: Vec<Constructor>,
    functions: Vec<Function>,
    entry: Body,
}

impl Book {
    /// Checks the parts.
    pub fn new(
        language: Language,
        constructors: Vec<Constructor>,
        functions: Vec<Function>,
        entry: Body,
    ) -> Result<Book, BookError> {
        let book = Book { language, constructors, functions, entry };
        check::book(&book)?;
        Ok(book)
    }

    /// The language whose rules apply.
    pub fn language(&self) -> Language {
        self.language
    }

    /// Every constructor, indexed by [`ConstructorId`].
    pub fn constructors(&self) -> &[Constructor] {
        &self.constructors
    }

    /// Every function, indexed by [`FunctionId`].
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// The term to evaluate.
    pub fn entry(&self) -> &Body {
        &self.entry
    }

    /// Whether a run with a console could do more than compute.
    pub fn may_perform_effects(&self) -> bool {
        let mut terms = self.bodies().flat_map(Body::terms);
        terms.any(|term| matches!(term, Term::Builtin(builtin) if builtin.has_effect()))
    }

    /// The body of every rule, and the entry.
    pub(super) fn bodies(&self) -> impl Iterator<Item = &Body> {
        let rules = self.functions.iter().flat_map(|function| &function.rules);
        rules.map(|rule| &rule.body).chain([&self.entry])
    }
}

impl TryFrom<Parts> for Book {
    type Error = BookError;

    fn try_from(parts: Parts) -> Result<Book, BookError> {
        Book::new(parts.language, parts.constructors, parts.functions, parts.entry)
    }
}
