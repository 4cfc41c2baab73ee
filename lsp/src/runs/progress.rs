//! The progress bar of a run that takes a while.

use std::{sync::Arc, time::Duration};

use tokio::{sync::watch, task::JoinHandle, time::sleep};
use tower_lsp_server::ls_types::ProgressToken;

use super::{Purpose, Request, Subject};
use crate::{session::Session, wording};

/// How long a run lasts before it shows, and the pause between reports.
const MOMENT: Duration = Duration::from_millis(200);

/// The token that we make for a run.
pub(super) fn token(id: u64) -> ProgressToken {
    ProgressToken::String(format!("hvmls/run/{id}"))
}

/// Shows the count until its sender is dropped. The run never waits for the client's consent.
pub(super) fn show(
    session: &Arc<Session>,
    request: &Request,
    id: u64,
    subject: &Subject,
    count: watch::Receiver<u64>,
) -> JoinHandle<Option<()>> {
    let (session, given) = (session.clone(), request.token.clone());
    let verb = if request.purpose == Purpose::Profile { "Profiling" } else { "Running" };
    let title = wording::without_links(&format!("{verb} {}", wording::shorten(&subject.label, 60)));
    tokio::spawn(async move {
        let client = &session.client;
        if given.is_none() {
            unless_over(&count, sleep(MOMENT)).await?;
        }
        // Its lens now offers to cancel it.
        session.refresh_lenses();
        let token = match given {
            Some(token) => token,
            None if session.abilities().progress => {
                let token = token(id);
                unless_over(&count, client.create_work_done_progress(token.clone())).await?.ok()?;
                token
            }
            None => return None,
        };
        let progress = client.progress(token, title).with_cancel_button().begin().await;
        while unless_over(&count, sleep(MOMENT)).await.is_some() {
            let message = wording::counted(*count.borrow(), "interaction");
            progress.report_with_message(message, Some(true)).await;
        }
        progress.finish().await;
        Some(())
    })
}

async fn unless_over<T>(count: &watch::Receiver<u64>, wait: impl Future<Output = T>) -> Option<T> {
    let mut count = count.clone();
    tokio::select! {
        value = wait => Some(value),
        _ = count.wait_for(|_| false) => None,
    }
}
