//! A term with its sugar gone, as far as that is possible without seeing the rest of the book.

use hvmls_runtime::term::Term;

/// A node of a term, which is a list of these in postfix order. Numbers are indices of the item's
/// binders, uses or references.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Use(u32),
    /// One that holds no name and no label.
    Plain(Term),
    Lambda(u32),
    /// The value and the body.
    Let(u32, Binding),
    /// The value and the body.
    Duplicate(Label, [u32; 2]),
    Superpose(Label),
    /// The end of the scope of a binder that may be used many times, where its dups go.
    Share(u32),
    /// A constructor or a function, and so many arguments.
    Named {
        reference: u32,
        arguments: u32,
    },
    /// The matched value, the moved values, then the arms as functions.
    Choice {
        by: Choosing,
        moves: u32,
        arms: u32,
    },
    /// The arm for this constructor.
    Arm(u32),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binding {
    /// `(λx.body value)`
    Applied,
    Lazy,
    Strict,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Label {
    Written(u32),
    /// HVM3's `&{`, by its number within the item.
    Generated(u32),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Choosing {
    Number,
    /// Among all the constructors of a type.
    Constructor,
    /// Between the constructor of the first arm and anything else.
    Test,
}

impl Shape {
    pub(crate) fn arity(self) -> usize {
        match self {
            Shape::Use(_) => 0,
            Shape::Plain(term) => term.arity(),
            Shape::Lambda(_) | Shape::Share(_) | Shape::Arm(_) => 1,
            Shape::Let(..) | Shape::Duplicate(..) | Shape::Superpose(_) => 2,
            Shape::Named { arguments, .. } => arguments as usize,
            Shape::Choice { moves, arms, .. } => 1 + (moves + arms) as usize,
        }
    }
}
