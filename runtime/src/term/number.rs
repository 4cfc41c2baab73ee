//! The numbers of the term languages, and their operators.

use serde::{Deserialize, Serialize};

/// A literal. The engine truncates it to the width of the book's language.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Number {
    /// An unsigned integer: 60 bits in HVM1 (its characters too), 32 elsewhere.
    Integer(u64),
    /// A character of HVM3.
    Character(u32),
    /// The 60 bits of a float of HVM1; see [`Number::float`].
    Float(u64),
}

impl Number {
    /// The F60 that stands for `value`.
    pub fn float(value: f64) -> Number {
        Number::Float(round_to_f60(value))
    }
}

/// The top 60 bits of a double, plus one if the four that are dropped exceed 8.
fn round_to_f60(value: f64) -> u64 {
    let bits = value.to_bits();
    (bits >> 4) + u64::from(bits & 15 > 8)
}

/// A binary operator of HVM3 and HVM1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Less,
    LessOrEqual,
    Equal,
    GreaterOrEqual,
    Greater,
    NotEqual,
}

impl Operator {
    /// Every operator, in the order of declaration.
    pub const ALL: [Operator; 16] = {
        use Operator::*;
        [
            Add,
            Subtract,
            Multiply,
            Divide,
            Remainder,
            And,
            Or,
            Xor,
            ShiftLeft,
            ShiftRight,
            Less,
            LessOrEqual,
            Equal,
            GreaterOrEqual,
            Greater,
            NotEqual,
        ]
    };

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "<", "<=", "==", ">=", ">", "!="]
            [self as usize]
    }

    /// The operator that is written so.
    pub fn from_symbol(symbol: &str) -> Option<Operator> {
        Operator::ALL.into_iter().find(|operator| operator.symbol() == symbol)
    }
}
