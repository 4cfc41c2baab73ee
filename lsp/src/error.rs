//! The protocol's errors, with our words in them.

use std::any::Any;

use tower_lsp_server::jsonrpc::{Error, ErrorCode};

use crate::wording::without_links;

/// The request was well formed, but cannot be met. Clients show the message, which may quote the
/// user's text.
pub(crate) fn failed(message: impl AsRef<str>) -> Error {
    const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);
    Error { code: REQUEST_FAILED, message: without_links(message.as_ref()).into(), data: None }
}

/// A handler panicked. The panic's place is already on standard error.
pub(crate) fn panicked(payload: &(dyn Any + Send)) -> Error {
    Error { message: panic_message(payload).into(), ..Error::internal_error() }
}

/// Says that the fault is ours, and what the panic said.
pub(crate) fn panic_message(payload: &(dyn Any + Send)) -> String {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    let words = owned.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    format!("this is a bug in hvmls: {words}")
}
