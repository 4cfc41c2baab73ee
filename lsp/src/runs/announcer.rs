//! Telling the user of a run: as `hvmls/runEvent`, or in messages that any client shows.

use hvmls_runtime::{Report, Status};
use serde_json::{Value, json};
use tower_lsp_server::ls_types::MessageType;

use super::{Purpose, Request, Subject};
use crate::{
    evaluation::was_cancelled, extensions::RunEvent, session::Session, wording, worker::Stream,
};

/// A program that never ends its line is logged in pieces of about this size.
const LONGEST_LINE: usize = 64 << 10;

enum Audience {
    Nobody,
    /// Holds the fields that every event of this run has.
    Events(Value),
    /// Holds the unfinished line of each stream.
    Messages([String; 2]),
}

/// Speaks for one run.
pub(super) struct Announcer<'a> {
    session: &'a Session,
    label: &'a str,
    audience: Audience,
}

impl<'a> Announcer<'a> {
    pub(super) async fn begin(
        session: &'a Session,
        request: &Request,
        id: u64,
        Subject { name, label, range }: &'a Subject,
    ) -> Announcer<'a> {
        let audience = match (request.purpose, session.abilities().run_events) {
            (Purpose::Example | Purpose::Profile, _) => Audience::Nobody,
            (_, false) => Audience::Messages(Default::default()),
            (_, true) => Audience::Events(
                json!({ "id": id, "uri": request.uri, "name": name, "label": label }),
            ),
        };
        let announcer = Announcer { session, label, audience };
        announcer.event(|| json!({ "kind": "begin", "range": range })).await;
        announcer
    }

    pub(super) async fn output(&mut self, stream: Stream, text: String) {
        let Audience::Messages(lines) = &mut self.audience else {
            return self
                .event(|| json!({ "kind": "output", "stream": stream, "text": text }))
                .await;
        };
        let pending = &mut lines[stream as usize];
        pending.push_str(&text);
        let whole = match pending.rfind('\n') {
            Some(end) => pending.drain(..=end).collect(),
            None if pending.len() > LONGEST_LINE => std::mem::take(pending),
            None => return,
        };
        self.log(whole.strip_suffix('\n').unwrap_or(&whole)).await;
    }

    pub(super) async fn result(&self, text: String) {
        match self.audience {
            Audience::Messages(_) => self.log(&text).await,
            _ => self.event(|| json!({ "kind": "result", "text": text })).await,
        }
    }

    pub(super) async fn end(self, report: &Report) {
        let summary = wording::summary(self.label, report);
        let Audience::Messages(lines) = &self.audience else {
            return self
                .event(|| json!({ "kind": "end", "report": report, "summary": summary }))
                .await;
        };
        for line in lines.iter().filter(|line| !line.is_empty()) {
            self.log(line).await;
        }
        let kind = match report.status {
            // The offer holds the same words.
            _ if offers_the_cpu(report) => return,
            Status::Ok if report.warnings.is_empty() => MessageType::INFO,
            Status::Limit if was_cancelled(report) => MessageType::INFO,
            Status::Ok | Status::Limit => MessageType::WARNING,
            Status::Error => MessageType::ERROR,
        };
        self.session.show(kind, &summary).await;
    }

    async fn event(&self, fields: impl FnOnce() -> Value) {
        if let Audience::Events(Value::Object(common)) = &self.audience
            && let Value::Object(mut event) = fields()
        {
            event.extend(common.clone());
            self.session.client.send_notification::<RunEvent>(event.into()).await;
        }
    }

    async fn log(&self, text: &str) {
        self.session.client.log_message(MessageType::LOG, text).await;
    }
}

/// Whether a run failed for want of a working GPU.
pub(crate) fn offers_the_cpu(report: &Report) -> bool {
    report.error.as_ref().is_some_and(|error| error.code.starts_with("cuda-"))
}
