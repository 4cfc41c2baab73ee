//! Keeping up with the client's settings.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use parking_lot::Mutex;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{
    ConfigurationItem, MessageType, Registration,
    notification::{DidChangeConfiguration, Notification},
};

use crate::{
    session::Session,
    settings::{SECTION, Settings, Sources},
};

/// The settings in force, and what they were made from.
#[derive(Default)]
pub(crate) struct Configuration {
    state: Mutex<(Sources, Arc<Settings>)>,
    /// Counts our questions, so that a late answer cannot undo a newer one.
    pulls: AtomicU64,
}

impl Configuration {
    pub(crate) fn settings(&self) -> Arc<Settings> {
        self.state.lock().1.clone()
    }

    pub(crate) fn initialize(&self, options: &Value) {
        self.update(|sources| *sources = Sources::new(options));
    }

    /// Returns whether any setting changed.
    fn update(&self, change: impl FnOnce(&mut Sources)) -> bool {
        let (sources, settings) = &mut *self.state.lock();
        change(sources);
        let before = std::mem::replace(settings, Arc::new(sources.resolve().0));
        before != *settings
    }
}

/// Reports on the initial settings, and asks for the rest.
pub(crate) async fn start(session: &Arc<Session>) {
    if session.abilities().registers_configuration {
        let registration = Registration {
            id: SECTION.to_owned(),
            method: DidChangeConfiguration::METHOD.to_owned(),
            register_options: Some(json!({ "section": SECTION })),
        };
        let client = session.client.clone();
        tokio::spawn(async move { client.register_capability(vec![registration]).await });
    }
    apply(session, |_| {}).await;
    pull(session).await;
}

/// Serves `workspace/didChangeConfiguration`.
pub(crate) async fn change(session: &Arc<Session>, settings: &Value) {
    apply(session, |sources| sources.push(settings)).await;
    pull(session).await;
}

async fn pull(session: &Session) {
    if !session.abilities().configuration {
        return;
    }
    let pulls = &session.configuration.pulls;
    let turn = pulls.fetch_add(1, Relaxed) + 1;
    let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.to_owned()) };
    if let Ok([section]) = session.client.configuration(vec![item]).await.as_deref()
        && pulls.load(Relaxed) == turn
    {
        apply(session, |sources| sources.pull(section)).await;
    }
}

async fn apply(session: &Session, change: impl FnOnce(&mut Sources)) {
    if session.configuration.update(change) {
        session.changes.everything();
    }
    let problems = session.configuration.state.lock().0.unreported_problems();
    if !problems.is_empty() {
        session.show(MessageType::WARNING, &problems.join(" ")).await;
    }
}
