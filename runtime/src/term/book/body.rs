//! One term of a book, stored flat.

use serde::{Deserialize, Serialize};

use super::{ConstructorId, FunctionId};
use crate::term::{Number, Operator};

/// A variable of one [`Body`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VariableId(pub(in crate::term) u32);

impl VariableId {
    /// Its number within its body, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The right side of a rule, or a book's entry. A [`BodyBuilder`](super::BodyBuilder) makes one.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Body {
    pub(in crate::term) terms: Vec<Term>,
    pub(in crate::term) variables: u32,
    /// One more than the highest label: by this much HVM1's counter grows when the body is built.
    pub(in crate::term) labels: u32,
}

impl Body {
    /// The nodes in postfix order: each follows its children, and the root comes last.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }
}

/// A node of a [`Body`]. Each variant names its children in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Term {
    /// The one use of a variable.
    Variable(VariableId),
    /// A variable whose binder was left out of the body. It never gets a value.
    Orphan,
    /// `*`. Not in HVM1.
    Eraser,
    /// A literal.
    Number(Number),
    /// The body.
    Lambda(VariableId),
    /// The function and the argument.
    Apply,
    /// The two sides, under this label.
    Superpose(u32),
    /// The value and the body. A dup floats, so at run time the node is just its body.
    Duplicate(u32, [VariableId; 2]),
    /// HVM3's `!`: the value and the body.
    Let(VariableId),
    /// HVM3's `!!`: the value and the body.
    StrictLet(VariableId),
    /// This many fields.
    Construct(ConstructorId, u32),
    /// This many arguments.
    Call(FunctionId, u32),
    /// As many arguments as the built-in takes.
    Builtin(Builtin),
    /// The two operands.
    Operate(Operator),
    /// The Interaction Calculus's `+`: the operand.
    Successor,
    /// A number and this many arms. The last arm is a function of what is left of the number.
    Switch(u32),
    /// HVM3's full match: a value and this many arms, for consecutive constructors from this one.
    Match(ConstructorId, u32),
    /// HVM3's two-way test: a value, an arm for this constructor's fields and one for other values.
    Test(ConstructorId),
    /// HVM3's `↑` or `↓`: the marked term.
    Mark(Priority),
}

impl Term {
    /// The number of its children.
    pub fn arity(self) -> usize {
        match self {
            Term::Variable(_) | Term::Orphan | Term::Eraser | Term::Number(_) => 0,
            Term::Lambda(_) | Term::Successor | Term::Mark(_) => 1,
            Term::Apply | Term::Superpose(_) | Term::Operate(_) => 2,
            Term::Duplicate(..) | Term::Let(_) | Term::StrictLet(_) => 2,
            Term::Test(_) => 3,
            Term::Construct(_, count) | Term::Call(_, count) => count as usize,
            Term::Switch(arms) | Term::Match(_, arms) => arms as usize + 1,
            Term::Builtin(builtin) => builtin.arity(),
        }
    }

    /// The variables that it binds. Their lexical scope is its last child.
    pub fn binders(&self) -> &[VariableId] {
        match self {
            Term::Lambda(variable) | Term::Let(variable) | Term::StrictLet(variable) => {
                std::slice::from_ref(variable)
            }
            Term::Duplicate(_, variables) => variables,
            _ => &[],
        }
    }
}

/// Which way a mark moves a result in the order of collapsing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Priority {
    /// `↑`
    Earlier,
    /// `↓`
    Later,
}

/// A function that the engine provides.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Builtin {
    /// HVM3's `@SUP(label left right)`.
    Superpose,
    /// HVM3's `@DUP(label value function)`.
    Duplicate,
    /// HVM3's `@LOG(term)`.
    Trace,
    /// `(U60.if condition then else)`.
    If,
    /// `(U60.swap condition a b)`.
    Swap,
    /// `(HVM.log term next)`.
    Log,
    /// `(HVM.print text next)`.
    Print,
    /// `(HVM.query next)`.
    Query,
    /// `(HVM.save path text next)`.
    Save,
    /// `(HVM.load path next)`.
    Load,
    /// `(HVM.sleep nanoseconds next)`.
    Sleep,
}

impl Builtin {
    /// Every built-in, in the order of declaration.
    pub const ALL: [Builtin; 11] = {
        use Builtin::*;
        [Superpose, Duplicate, Trace, If, Swap, Log, Print, Query, Save, Load, Sleep]
    };

    /// The built-in of this language that has this name, which is without HVM3's `@`.
    pub fn named(language: super::Language, name: &str) -> Option<Builtin> {
        Builtin::ALL.into_iter().find(|it| it.language() == language && it.name() == name)
    }

    /// Its name, without HVM3's `@`.
    pub fn name(self) -> &'static str {
        match self {
            Builtin::Superpose => "SUP",
            Builtin::Duplicate => "DUP",
            Builtin::Trace => "LOG",
            Builtin::If => "U60.if",
            Builtin::Swap => "U60.swap",
            Builtin::Log => "HVM.log",
            Builtin::Print => "HVM.print",
            Builtin::Query => "HVM.query",
            Builtin::Save => "HVM.save",
            Builtin::Load => "HVM.load",
            Builtin::Sleep => "HVM.sleep",
        }
    }

    /// The number of its arguments.
    pub fn arity(self) -> usize {
        match self {
            Builtin::Trace | Builtin::Query => 1,
            Builtin::Log | Builtin::Print | Builtin::Load | Builtin::Sleep => 2,
            Builtin::Superpose | Builtin::Duplicate | Builtin::If | Builtin::Swap => 3,
            Builtin::Save => 3,
        }
    }

    /// Whether it reaches outside the program, given a console.
    pub fn has_effect(self) -> bool {
        !matches!(self, Builtin::Superpose | Builtin::Duplicate | Builtin::If | Builtin::Swap)
    }

    /// The language that has it.
    pub fn language(self) -> super::Language {
        match self {
            Builtin::Superpose | Builtin::Duplicate | Builtin::Trace => super::Language::Hvm3,
            _ => super::Language::Hvm1,
        }
    }
}
