//! The values of numeric literals.

use hvmls_runtime::net::{Number, NumberType, Operator};
use hvmls_syntax::{
    Element, Node, Token,
    hvm2::kind::{CAST, LITERAL, SYMBOL},
};

use crate::{TextEdit, code, facts::Problem, spelling::clip};

/// Stands in for a faulty number. It is not zero, which could set off another diagnostic.
const UNKNOWN: Number = Number::u24(1);

/// The value of `[+]`, `[+1]` or `[u24]`.
pub(super) fn bracketed(node: Node<'_>, problems: &mut Vec<Problem>) -> Number {
    let child = |kind| node.child(kind).and_then(Element::token);
    let Some(operator) = child(SYMBOL).and_then(|symbol| Operator::from_symbol(symbol.text)) else {
        let is_named =
            |target: &NumberType| child(CAST).is_some_and(|cast| cast.text == target.name());
        return NumberType::ALL.into_iter().find(is_named).map_or(UNKNOWN, Number::cast);
    };
    match child(LITERAL) {
        Some(operand) if let Some(number) = sign_extended(operand.text) => {
            Number::partial(operator, number)
        }
        Some(operand) => Number::partial(operator, literal(operand, problems)),
        None => Number::operator(operator),
    }
}

/// Bend and the reference print a negative operand with its sign extended to 27 bits, as in
/// `[+0x7FFFFEC]`. Cutting that back to 24 loses nothing, and deserves no warning.
fn sign_extended(text: &str) -> Option<Number> {
    let bits = u32::from_str_radix(text.strip_prefix("0x7")?, 16).ok()?;
    (text.len() == "0x7FFFFFF".len() && bits >= 0x80_0000).then(|| Number::u24(bits))
}

/// The value of a literal. One that does not fit is truncated.
pub(super) fn literal(token: Token<'_>, problems: &mut Vec<Problem>) -> Number {
    let shown = || clip(token.text, 40);
    let Some((number, excess)) = parse(token.text) else {
        let message = format!(
            "`{}` is not a number, and a wire's name cannot start so; write a number like `12`, `0xC`, `-12` or `1.2`",
            shown()
        );
        problems.push(Problem::error(code::MALFORMED_NUMBER, token.range, message));
        return UNKNOWN;
    };
    if let Some(bounds) = excess {
        let message = format!("`{}` does not fit in {bounds}, and runs as `{number}`", shown());
        let problem = Problem::warning(code::NUMBER_OUT_OF_RANGE, token.range, message);
        let edit = TextEdit::replace(token.range, number.to_string());
        problems.push(problem.repair(format!("Write `{number}`"), edit));
    }
    number
}

/// The value and, if it does not fit, the bounds of its type.
fn parse(text: &str) -> Option<(Number, Option<&'static str>)> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if unsigned.contains('.') || unsigned.starts_with("inf") || unsigned == "NaN" {
        let number = Number::f24(text.parse().ok()?);
        let overflows = number.as_f32().is_infinite() && unsigned.contains('.');
        return Some((number, overflows.then_some("an f24 (up to about 3.4e38)")));
    }
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, unsigned),
    };
    if digits.is_empty() {
        return None;
    }
    let (mut wrapped, mut magnitude) = (0u32, 0u32);
    for digit in digits.chars() {
        let digit = digit.to_digit(radix)?;
        wrapped = wrapped.wrapping_mul(radix).wrapping_add(digit);
        magnitude = magnitude.saturating_mul(radix).saturating_add(digit);
    }
    const I24: &str = "an i24 (-8388608 to +8388607)";
    let (number, largest, bounds) = match text.as_bytes()[0] {
        b'+' => (Number::i24(wrapped as i32), 0x7F_FFFF, I24),
        b'-' => (Number::i24(wrapped.wrapping_neg() as i32), 0x80_0000, I24),
        _ => (Number::u24(wrapped), 0xFF_FFFF, "a u24 (0 to 16777215)"),
    };
    Some((number, (magnitude > largest).then_some(bounds)))
}
