//! From the bytes of a message to a request or a response, forgiving what real clients get wrong.

use std::str::FromStr;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Deserialize;
use serde_json::Value;
use tower_lsp_server::{
    jsonrpc::{Error, Id, Request, Response},
    ls_types::Uri,
};

use crate::json;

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
        let mut message: Value = match json::parse(body) {
            Ok(message) => message,
            Err(error) => return Incoming::invalid(Id::Null, Error::parse_error(), &error),
        };
        let id = message.get("id").and_then(|id| Id::deserialize(id).ok()).unwrap_or_default();
        let is_response = message.get("result").or(message.get("error")).is_some();
        if is_response && message.get("method").is_none() {
            return Incoming::Response(response(id, message));
        }
        encode_uris(&mut message);
        // tower-lsp refuses any parameters for `shutdown`, and some clients send empty ones.
        if message["method"] == "shutdown" && json::is_blank(&message["params"]) {
            message["params"] = Value::Null;
        }
        match serde_json::from_value(message) {
            Ok(request) => Incoming::Request(request),
            Err(error) => Incoming::invalid(id, Error::invalid_request(), &error),
        }
    }

    fn invalid(id: Id, error: Error, cause: &serde_json::Error) -> Incoming {
        let message = format!("{}: {cause}", error.message).into();
        Incoming::Invalid(Response::from_error(id, Error { message, ..error }))
    }
}

/// However malformed, a response is never answered: its id is ours, and the client would take the
/// answer for that of its own request with the same number.
fn response(id: Id, mut message: Value) -> Response {
    match message["error"].take() {
        Value::Null => Response::from_ok(id, message["result"].take()),
        error => {
            let error = serde_json::from_value(error).unwrap_or_else(|_| Error::internal_error());
            Response::from_error(id, error)
        }
    }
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

    #[test]
    fn a_raw_uri_is_encoded_and_a_valid_one_is_kept() {
        let uris = |uris: [&str; 2]| json!(uris.map(|uri| json!({ "uri": uri })));
        let mut params = uris(["file:///[a] é%20.hvm", "file:///c%3A/x"]);
        encode_uris(&mut params);
        assert_eq!(params, uris(["file:///%5Ba%5D%20%C3%A9%20.hvm", "file:///c%3A/x"]));
    }

    #[test]
    fn a_malformed_response_is_still_a_response() {
        let is_ok = |body: &str| match Incoming::parse(body.as_bytes()) {
            Incoming::Response(response) if *response.id() == Id::Number(1) => response.is_ok(),
            _ => panic!("not a response: {body}"),
        };
        assert!(is_ok(r#"{"id": 1, "result": 7, "error": null}"#));
        assert!(!is_ok(r#"{"jsonrpc": "2.0", "id": 1, "error": "no"}"#));
    }
}
