//! Matching names that are mistyped or half typed, making new ones, and quoting them.

use std::borrow::Cow;

/// The candidate that a name is most likely a slip for, if any is close enough.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // The distance takes quadratic time, and nobody types a longer name.
    const LONGEST: usize = 100;
    let mut limit = (name.len() / 3).max(1);
    let mut best = None;
    for candidate in candidates {
        if candidate == name || name.len() > LONGEST || candidate.len().abs_diff(name.len()) > limit
        {
            continue;
        }
        if candidate.eq_ignore_ascii_case(name) {
            return Some(candidate);
        }
        let distance = if limit == 0 { usize::MAX } else { strsim::osa_distance(name, candidate) };
        if distance <= limit && distance < name.len().max(candidate.len()) {
            (best, limit) = (Some(candidate), distance - 1);
        }
    }
    best
}

/// The [`rank`] of a name that starts with what has been typed.
pub(crate) const PREFIX: u8 = 1;

/// How well a name answers what has been typed; lower is better. The typed letters must all occur,
/// in order, in either case.
pub(crate) fn rank(typed: &str, name: &str) -> Option<u8> {
    let mut letters = name.bytes();
    if !typed.bytes().all(|typed| letters.any(|letter| letter.eq_ignore_ascii_case(&typed))) {
        return None;
    }
    Some(match name.strip_prefix(typed) {
        Some("") => 0,
        Some(_) => PREFIX,
        None if name.contains(typed) => 2,
        None => 3,
    })
}

/// Names to try for something new: the stem itself, then with 2, 3 and so on.
pub(crate) fn numbered(stem: &str) -> impl Iterator<Item = String> {
    std::iter::once(stem.to_owned()).chain((2..).map(move |number| format!("{stem}{number}")))
}

/// A text cut to about this many bytes, with `…` if anything was left out.
pub fn clip(text: &str, most: usize) -> Cow<'_, str> {
    if text.len() <= most {
        text.into()
    } else {
        format!("{}…", &text[..text.floor_char_boundary(most)]).into()
    }
}

/// `1 argument`, `2 arguments`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
