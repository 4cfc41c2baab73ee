//! What the operators compute on packed numbers.

use super::{Language, Number, Operator, word::Word};

/// An operator of HVM3. The result is a character if the second operand is; `None` is a division
/// by zero.
#[inline(always)]
pub(super) fn on_u32(operator: Operator, left: Word, right: Word) -> Option<Word> {
    let value = on_integers(operator, left.u32().into(), right.u32().into(), 31)?;
    Some(Word(Word::from_u32(value as u32).0 | right.0 & Word::OTHER_NUMBER))
}

/// An operator on two integers of HVM1; `None` is a division by zero.
#[inline(always)]
pub(super) fn on_u60(operator: Operator, left: Word, right: Word) -> Option<Word> {
    on_integers(operator, left.u60(), right.u60(), 63).map(Word::from_u60)
}

#[inline(always)]
fn on_integers(operator: Operator, a: u64, b: u64, shift_mask: u64) -> Option<u64> {
    Some(match operator {
        Operator::Add => a.wrapping_add(b),
        Operator::Subtract => a.wrapping_sub(b),
        Operator::Multiply => a.wrapping_mul(b),
        Operator::Divide => a.checked_div(b)?,
        Operator::Remainder => a.checked_rem(b)?,
        Operator::And => a & b,
        Operator::Or => a | b,
        Operator::Xor => a ^ b,
        Operator::ShiftLeft => a << (b & shift_mask),
        Operator::ShiftRight => a >> (b & shift_mask),
        Operator::Less => (a < b).into(),
        Operator::LessOrEqual => (a <= b).into(),
        Operator::Equal => (a == b).into(),
        Operator::GreaterOrEqual => (a >= b).into(),
        Operator::Greater => (a > b).into(),
        Operator::NotEqual => (a != b).into(),
    })
}

/// An operator on two floats of HVM1, where those on bits stand for functions of analysis.
pub(super) fn on_f60(operator: Operator, left: Word, right: Word) -> Word {
    let (a, b) = (left.f60(), right.f60());
    let value = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Remainder => a % b,
        Operator::And => a.cos() + b.sin(),
        Operator::Or => a.atan2(b),
        Operator::Xor => a.ceil() + a.floor(),
        Operator::ShiftLeft => b.powf(a),
        Operator::ShiftRight => a.ln() / b.ln(),
        Operator::Less => (a < b).into(),
        Operator::LessOrEqual => (a <= b).into(),
        Operator::Equal => (a == b).into(),
        Operator::GreaterOrEqual => (a >= b).into(),
        Operator::Greater => (a > b).into(),
        Operator::NotEqual => (a != b).into(),
    };
    Word::from_number(Number::float(value), Language::Hvm1)
}
