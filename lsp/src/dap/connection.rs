//! The protocol's messages: requests in, responses and events out.

use std::{
    io::{self, BufRead, Write},
    sync::mpsc::{self, Receiver},
    thread,
};

use hvmls_runtime::Monitor;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::{framing, json, wording};

/// A response's body, or why the request failed.
pub(super) type Answer = Result<Value, String>;

#[derive(Deserialize)]
pub(super) struct Request {
    seq: i64,
    pub(super) command: String,
    #[serde(default)]
    arguments: Value,
    /// Cancelled as soon as a later request asks to stop, even while this one is being served.
    #[serde(skip)]
    pub(super) monitor: Monitor,
}

impl Request {
    pub(super) fn arguments<T: DeserializeOwned>(&self) -> Result<T, String> {
        json::arguments(&self.arguments)
            .map_err(|error| format!("the arguments of `{}` are wrong: {error}", self.command))
    }
}

/// Each request, or a complaint about what came in its place, until the input ends.
pub(super) fn listen(
    mut input: impl BufRead + Send + 'static,
) -> Receiver<Result<Request, String>> {
    let (sender, requests) = mpsc::channel();
    thread::spawn(move || {
        let mut monitor = Monitor::default();
        while let Ok(frame) = framing::read(&mut input) {
            let request = frame.map_err(|bad| bad.to_string()).and_then(|body| {
                let request: Request = json::parse(&body).map_err(|error| {
                    format!("a message that is no request was ignored: {error}")
                })?;
                if matches!(&*request.command, "pause" | "terminate" | "disconnect") {
                    std::mem::take(&mut monitor).cancel();
                }
                Ok(Request { monitor: monitor.clone(), ..request })
            });
            if sender.send(request).is_err() {
                break;
            }
        }
        monitor.cancel();
    });
    requests
}

/// What is waiting to be sent.
#[derive(Default)]
pub(super) struct Outbox {
    sent: u64,
    messages: Vec<Value>,
}

impl Outbox {
    /// A response goes before the events that its request caused.
    pub(super) fn respond(&mut self, request: &Request, answer: Answer) {
        let mut response = json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": answer.is_ok(),
        });
        match answer {
            Ok(Value::Null) => {}
            Ok(body) => response["body"] = body,
            Err(message) => {
                let message = wording::without_links(&message);
                // The user's braces must not be taken for the format's.
                let (format, variables) = ("{reason}", json!({ "reason": message }));
                let error = json!({ "id": 1, "format": format, "variables": variables });
                response["body"] = json!({ "error": error });
                response["message"] = message.into();
            }
        }
        self.messages.insert(0, response);
    }

    pub(super) fn event(&mut self, event: &str, body: Value) {
        self.messages.push(json!({ "type": "event", "event": event, "body": body }));
    }

    /// One line for the debug console.
    pub(super) fn output(&mut self, category: &str, line: &str) {
        self.event("output", json!({ "category": category, "output": format!("{line}\n") }));
    }

    pub(super) fn flush(&mut self, output: &mut impl Write) -> io::Result<()> {
        self.messages.drain(..).try_for_each(|mut message| {
            self.sent += 1;
            message["seq"] = self.sent.into();
            framing::write(output, message.to_string().as_bytes())
        })
    }
}
