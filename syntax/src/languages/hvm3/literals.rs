//! What numbers, characters and strings stand for.

use std::ops::Range;

/// If a name is a number: its low 32 bits, and whether that is all of it.
pub fn number(name: &str) -> Option<(u32, bool)> {
    let mut digits = name.chars().filter(|&character| character != '_');
    let mut after_prefix = digits.clone();
    let radix = match (after_prefix.next()?, after_prefix.next()) {
        ('0', Some('x' | 'X')) => 16,
        ('0', Some('o' | 'O')) => 8,
        _ => 10,
    };
    if radix != 10 {
        digits = after_prefix;
        digits.clone().next()?;
    }
    digits.try_fold((0u32, true), |(value, fits), digit| {
        let next = u64::from(value) * u64::from(radix) + u64::from(digit.to_digit(radix)?);
        Some((next as u32, fits && next <= u32::MAX.into()))
    })
}

/// The code points of a character or a string that starts with its quote, or where it goes wrong:
/// at a bad escape, or in an empty range at the end if it is not closed.
pub fn characters(literal: &str) -> Result<Vec<u32>, Range<usize>> {
    let mut rest = literal.chars();
    let quote = rest.next();
    let mut values = Vec::new();
    loop {
        let start = literal.len() - rest.as_str().len();
        values.push(match rest.next().ok_or(start..start)? {
            closer if Some(closer) == quote => return Ok(values),
            '\\' => escape(&mut rest).ok_or_else(|| start..literal.len() - rest.as_str().len())?,
            // A line break means the same however the file was saved.
            '\r' if rest.as_str().starts_with('\n') => continue,
            '\r' => '\n'.into(),
            plain => plain.into(),
        });
    }
}

fn escape(rest: &mut std::str::Chars<'_>) -> Option<u32> {
    let character = match rest.next()? {
        'u' => return (0..4).try_fold(0, |value, _| Some(value * 16 + rest.next()?.to_digit(16)?)),
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'b' => '\u{8}',
        'f' => '\u{c}',
        '0' => '\0',
        same @ ('\\' | '/' | '"' | '\'') => same,
        _ => return None,
    };
    Some(character.into())
}
