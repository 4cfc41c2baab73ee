//! JSON as real clients of both protocols write it.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// Parses a message. Dropping an edit for one bad character would leave our copy of its document
/// wrong, so what is not Unicode becomes U+FFFD.
pub(crate) fn parse<T: DeserializeOwned>(body: &[u8]) -> serde_json::Result<T> {
    serde_json::from_slice(body)
        .or_else(|_| serde_json::from_str(&replace_lone_surrogates(&String::from_utf8_lossy(body))))
}

/// Whether a value says nothing. Lua cannot tell an empty object from an empty array.
pub(crate) fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::Array(items) => items.is_empty(),
        Value::Object(fields) => fields.is_empty(),
        _ => false,
    }
}

/// Reads an object of arguments, for which any blank value may stand.
pub(crate) fn arguments<T: DeserializeOwned>(value: &Value) -> serde_json::Result<T> {
    if is_blank(value) { T::deserialize(json!({})) } else { T::deserialize(value) }
}

/// A JavaScript string can hold half of an emoji. U+FFFD is as wide, so positions stay right.
fn replace_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(start) = rest.find('\\') {
        mended.push_str(&rest[..start]);
        rest = &rest[start..];
        let (kept, skipped) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (&rest[..12], 12),
            (Some(0xD800..=0xDFFF), _) => ("\u{FFFD}", 6),
            _ if rest.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        mended.push_str(kept);
        rest = &rest[skipped..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_an_emoji_keeps_its_width() {
        let mended: String = parse(br#""\ud83d\ude00 \ud83d \ude00\n \\ud83d""#).unwrap();
        assert_eq!(mended, "😀 \u{FFFD} \u{FFFD}\n \\ud83d");
    }
}
