//! The values of numbers and symbols.

use std::num::IntErrorKind;

use hvmls_runtime::term::Number;
use hvmls_syntax::{
    Token,
    hvm1::{ast::quoted, kind::*},
};
use siphasher::sip::SipHasher13;

use crate::{TextEdit, code, facts::Problem, spelling::clip};

const LARGEST: u64 = (1 << 60) - 1;

/// The value of a number, a character or a symbol. One that is malformed has none.
pub(super) fn value(token: Token<'_>, problems: &mut Vec<Problem>) -> Option<Number> {
    match token.kind {
        NUMBER => number(token, problems),
        CHARACTER => Some(Number::Integer(quoted(token)?.chars().next()?.into())),
        SYMBOL => {
            let name = token.text[1..].trim_ascii_start();
            Some(Number::Integer(SipHasher13::new().hash(name.as_bytes()) & LARGEST))
        }
        _ => None,
    }
}

fn number(token: Token<'_>, problems: &mut Vec<Problem>) -> Option<Number> {
    let (text, range, shown) = (token.text, token.range, clip(token.text, 40));
    let problem = match parse(text) {
        Ok(Number::Integer(value)) if value > LARGEST => {
            let kept = value & LARGEST;
            let message = format!("`{shown}` needs more than 60 bits, and runs as {kept}");
            let problem = Problem::warning(code::NUMBER_OUT_OF_RANGE, range, message);
            let edit = TextEdit::replace(range, kept.to_string());
            problems.push(problem.repair(format!("Change to `{kept}`"), edit));
            return Some(Number::Integer(kept));
        }
        Ok(number) => return Some(number),
        Err(IntErrorKind::PosOverflow) => {
            format!("`{shown}` is too large; the largest integer is {LARGEST}")
        }
        Err(_) => format!("`{shown}` is no number; write one as `42`, `0x2A`, `4.2` or `4.2e1`"),
    };
    let mut problem = Problem::error(code::MALFORMED_NUMBER, range, problem);
    let spellings = [
        text.replace('_', ""),
        text.replacen("0X", "0x", 1),
        text.replacen(['e', 'E'], ".0e", 1),
        format!("0{text}"),
        format!("{text}.0"),
    ];
    if let Some(meant) = spellings.into_iter().find(|it| it.len() < 400 && parse(it).is_ok()) {
        let title = format!("Change to `{}`", clip(&meant, 40));
        problem = problem.repair(title, TextEdit::replace(range, meant));
    }
    problems.push(problem);
    None
}

fn parse(text: &str) -> Result<Number, IntErrorKind> {
    let integer = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16),
        None if text.find('.').is_some_and(|point| point > 0) => {
            return text.parse().map(Number::float).map_err(|_| IntErrorKind::InvalidDigit);
        }
        None => text.parse(),
    };
    integer.map(Number::Integer).map_err(|error| *error.kind())
}
