//! The values of numbers and labels, and what can be wrong with them.

use hvmls_syntax::{Token, hvm3};

use crate::{Language, TextRange, code, facts::Problem, spelling::clip};

/// The warning for a literal zero that something is divided by.
pub(crate) fn zero_divisor(range: TextRange) -> Problem {
    Problem::warning(code::DIVISION_BY_ZERO, range, "dividing by zero stops the run")
}

/// What a number is used as.
#[derive(Clone, Copy)]
pub(super) enum Width {
    Number = 32,
    Label = 16,
}

/// A number of the Interaction Calculus or HVM3, as it runs.
pub(super) fn number(
    language: Language,
    token: Token<'_>,
    width: Width,
    problems: &mut Vec<Problem>,
) -> u32 {
    let is_well_formed =
        language == Language::Hvm3 || token.text.bytes().all(|byte| byte.is_ascii_digit());
    let Some((whole, fits)) = hvm3::number(token.text).filter(|_| is_well_formed) else {
        let message = format!(
            "`{}` is neither a decimal number nor a name, which cannot start with a digit",
            clip(token.text, 40)
        );
        problems.push(Problem::error(code::MALFORMED_NUMBER, token.range, message));
        return 0;
    };
    let (noun, value) = match width {
        Width::Number => ("number", whole),
        Width::Label => ("label", whole & 0xFFFF),
    };
    if !fits || value != whole {
        let message = format!("a {noun} has {} bits, so this one runs as {value}", width as u32);
        problems.push(Problem::warning(code::NUMBER_OUT_OF_RANGE, token.range, message));
    }
    value
}
