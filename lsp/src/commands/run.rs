//! `hvmls.run` and `hvmls.cancel`.

use std::sync::Arc;

use hvmls_runtime::{Backend, Options, Report};
use serde::Deserialize;
use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{MessageActionItem, MessageType, ProgressToken, Uri},
};

use super::{Address, without_sigil};
use crate::{
    runs::{self, Purpose, Request},
    session::Session,
    wording,
};

#[derive(Deserialize)]
pub(super) struct Run {
    #[serde(flatten)]
    address: Address,
    backend: Option<Backend>,
    collapse: Option<bool>,
}

pub(super) async fn run(
    session: &Arc<Session>,
    Run { address, backend, collapse }: Run,
    token: Option<ProgressToken>,
) -> Result<Report> {
    let settings = session.configuration.settings();
    let collapse = collapse.unwrap_or(false);
    let request = Request {
        entry: address.entry()?,
        uri: address.uri,
        options: Options {
            backend: backend.unwrap_or(settings.run.backend),
            collapse,
            ..settings.run.clone()
        },
        effects: settings.effects,
        purpose: if collapse { Purpose::Collapse } else { Purpose::Run },
        token,
    };
    let report = runs::run(session, request.clone()).await?.report;
    if let Some(error) = report.error.as_ref().filter(|_| runs::offers_the_cpu(&report)) {
        // The answer to this command does not wait for the user's choice.
        tokio::spawn(offer_the_cpu(session.clone(), request, error.message.clone()));
    }
    Ok(report)
}

async fn offer_the_cpu(session: Arc<Session>, mut request: Request, why: String) {
    let action =
        MessageActionItem { title: "Run on the CPU".to_owned(), properties: Default::default() };
    let message = wording::without_links(&why);
    let choice =
        session.client.show_message_request(MessageType::ERROR, message, Some(vec![action]));
    if let Ok(Some(_)) = choice.await {
        request.options.backend = Backend::Auto;
        request.token = None;
        _ = runs::run(&session, request).await;
    }
}

#[derive(Deserialize)]
pub(super) struct Cancel {
    id: Option<u64>,
    uri: Option<Uri>,
    name: Option<String>,
}

pub(super) fn cancel(session: &Session, Cancel { id, uri, name }: Cancel) -> usize {
    let file = uri.map(|uri| session.workspace.lock().known_file(&uri));
    session.runs.cancel(|run| {
        id.is_none_or(|id| id == run.id)
            && file.is_none_or(|file| file == run.file)
            && name.as_deref().is_none_or(|name| Some(without_sigil(name)) == run.name.as_deref())
    })
}
