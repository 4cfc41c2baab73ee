//! From the bytes of a message to a request or a response, forgiving what real clients get wrong.

use std::str::FromStr;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Deserialize;
use serde_json::Value;
use tower_lsp_server::{
    jsonrpc::{Error, Id, Request, Response},
    ls_types::Uri,
};

/// A message from the client.
pub(super) enum Incoming {
    /// A request or a notification.
    Request(Request),
    Response(Response),
    /// Neither; this is what to answer.
    Invalid(Response),
}

impl Incoming {
    pub(super) fn parse(body: &[u8]) -> Incoming {
        // Dropping an edit for one bad character would leave our copy of its document wrong.
        let parsed = serde_json::from_slice(body).or_else(|_| {
            serde_json::from_str(&replace_lone_surrogates(&String::from_utf8_lossy(body)))
        });
        let mut message: Value = match parsed {
            Ok(message) => message,
            Err(error) => return Incoming::invalid(Id::Null, Error::parse_error(), &error),
        };
        let id = message.get("id").and_then(|id| Id::deserialize(id).ok()).unwrap_or_default();
        let incoming = if message.get("method").is_some() {
            encode_uris(&mut message);
            serde_json::from_value(message).map(Incoming::Request)
        } else {
            serde_json::from_value(message).map(Incoming::Response)
        };
        incoming.unwrap_or_else(|error| Incoming::invalid(id, Error::invalid_request(), &error))
    }

    fn invalid(id: Id, error: Error, cause: &serde_json::Error) -> Incoming {
        let message = format!("{}: {cause}", error.message).into();
        Incoming::Invalid(Response::from_error(id, Error { message, ..error }))
    }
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

/// Some clients leave brackets, spaces or letters beyond ASCII in a URI, which its type refuses.
fn encode_uris(value: &mut Value) {
    const FORBIDDEN: &AsciiSet = &CONTROLS
        .add(b' ')
        .add(b'"')
        .add(b'<')
        .add(b'>')
        .add(b'[')
        .add(b'\\')
        .add(b']')
        .add(b'^')
        .add(b'`')
        .add(b'{')
        .add(b'|')
        .add(b'}');
    match value {
        // The parser has bounded the depth.
        Value::Array(items) => items.iter_mut().for_each(encode_uris),
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), field) {
                    ("uri" | "rootUri", Value::String(uri)) if Uri::from_str(uri).is_err() => {
                        *uri = utf8_percent_encode(uri, FORBIDDEN).to_string();
                    }
                    (_, field) => encode_uris(field),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn params(json: &str) -> Value {
        let body = format!(r#"{{"jsonrpc": "2.0", "method": "m", "params": {json}}}"#);
        match Incoming::parse(body.as_bytes()) {
            Incoming::Request(request) => request.params().unwrap().clone(),
            _ => panic!("not a request: {json}"),
        }
    }

    #[test]
    fn half_an_emoji_keeps_its_width() {
        let mended = params(r#"["\ud83d\ude00 \ud83d é \ude00\n \\ud83d"]"#);
        assert_eq!(mended, json!(["😀 \u{FFFD} é \u{FFFD}\n \\ud83d"]));
    }

    #[test]
    fn a_raw_uri_is_encoded_and_a_valid_one_is_kept() {
        let mended = params(r#"[{"uri": "file:///[a] é%20.hvm"}, {"uri": "file:///c%3A/x"}]"#);
        let expected = ["file:///%5Ba%5D%20%C3%A9%20.hvm", "file:///c%3A/x"];
        assert_eq!(mended, json!(expected.map(|uri| json!({ "uri": uri }))));
    }
}
