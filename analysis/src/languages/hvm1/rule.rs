//! A rule without its sugar, as the checks across rules and the lowering need it.

use hvmls_runtime::term::{Number, Operator};

/// A rule that has no syntax errors, or an expression, which is a rule without patterns.
#[derive(Default)]
pub(super) struct Rule {
    /// The parameters one after another, in prefix order. A variable here is a binder.
    pub(super) patterns: Vec<Term>,
    /// Which parameters are marked with `!`.
    pub(super) marks: Vec<bool>,
    /// In prefix order, which is that of the text.
    pub(super) body: Vec<Term>,
    /// How often each variable is used.
    pub(super) uses: Vec<u32>,
}

/// A node, which its children follow. Variables are numbered within their rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Term {
    /// A variable, and how many of its uses come before this one.
    Variable {
        variable: u32,
        ordinal: u32,
    },
    Number(Number),
    /// A call or a constructor, named by an index into the item's references.
    Name {
        reference: u32,
        arity: u32,
    },
    Lambda(u32),
    /// A function, applied to this many arguments in turn.
    Apply(u32),
    Superpose,
    Operate(Operator),
    /// The value and the body.
    Let(u32),
    /// The value and the body.
    Duplicate([u32; 2]),
}

impl Term {
    /// The number of its children.
    pub(super) fn arity(self) -> usize {
        match self {
            Term::Variable { .. } | Term::Number(_) => 0,
            Term::Lambda(_) => 1,
            Term::Superpose | Term::Operate(_) | Term::Let(_) | Term::Duplicate(_) => 2,
            Term::Name { arity, .. } => arity as usize,
            Term::Apply(arguments) => arguments as usize + 1,
        }
    }
}
