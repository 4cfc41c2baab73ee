//! `workspace/executeCommand`: the commands of `docs/protocol.md`.
//!
//! A new command is a name in [`ALL`], an arm of [`execute`] and a module here. To offer it on
//! definitions, add it to [`crate::features::offers`].

mod debug;
mod edit;
mod examples;
mod net;
mod profile;
mod run;
mod show_result;

use std::sync::Arc;

use hvmls_analysis::Entry;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::Value;
use tower_lsp_server::{
    jsonrpc::{Error, Result},
    ls_types::{Command, ExecuteCommandParams, Uri},
};

use crate::{json, session::Session};

pub(crate) const RUN: &str = "hvmls.run";
pub(crate) const CANCEL: &str = "hvmls.cancel";
pub(crate) const SHOW_RESULT: &str = "hvmls.showResult";
pub(crate) const LIST_EXAMPLES: &str = "hvmls.listExamples";
pub(crate) const RUN_EXAMPLE: &str = "hvmls.runExample";
pub(crate) const RECORD_EXAMPLE: &str = "hvmls.recordExample";
pub(crate) const SHOW_NET: &str = "hvmls.showNet";
pub(crate) const DRAW_NET: &str = "hvmls.drawNet";
pub(crate) const DEBUG: &str = "hvmls.debug";
pub(crate) const PROFILE: &str = "hvmls.profile";
pub(crate) const CLEAR_PROFILE: &str = "hvmls.clearProfile";
pub(crate) const APPLY_EDIT: &str = "hvmls.applyEdit";

/// Every command that is served.
pub(crate) const ALL: &[&str] = &[
    RUN,
    CANCEL,
    SHOW_RESULT,
    LIST_EXAMPLES,
    RUN_EXAMPLE,
    RECORD_EXAMPLE,
    SHOW_NET,
    DRAW_NET,
    DEBUG,
    PROFILE,
    CLEAR_PROFILE,
    APPLY_EDIT,
];

pub(crate) async fn execute(session: &Arc<Session>, params: ExecuteCommandParams) -> Result<Value> {
    let token = params.work_done_progress_params.work_done_token.clone();
    match params.command.as_str() {
        RUN => answer(run::run(session, argument(&params)?, token).await?),
        CANCEL => answer(run::cancel(session, argument(&params)?)),
        SHOW_RESULT => answer(show_result::show(session, argument(&params)?).await?),
        LIST_EXAMPLES => answer(examples::list(session, argument(&params)?).await?),
        RUN_EXAMPLE => answer(examples::run(session, argument(&params)?, token).await?),
        RECORD_EXAMPLE => answer(examples::record(session, argument(&params)?, token).await?),
        SHOW_NET => net::show(session, argument(&params)?).await,
        DRAW_NET => answer(net::draw(session, argument(&params)?).await?),
        DEBUG => debug::debug(session, argument(&params)?).await,
        PROFILE => answer(profile::profile(session, argument(&params)?, token).await?),
        CLEAR_PROFILE => Ok(profile::clear(session)),
        APPLY_EDIT => answer(edit::apply(session, argument(&params)?).await?),
        unknown => Err(Error::invalid_params(format!("there is no command {unknown}"))),
    }
}

/// A command with its one argument, for a lens or a code action.
pub(crate) fn command(title: impl Into<String>, name: &str, argument: Value) -> Command {
    Command::new(title.into(), name.to_owned(), Some(vec![argument]))
}

/// How commands name what to evaluate.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Address {
    pub(crate) uri: Uri,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) expression: Option<String>,
}

impl Address {
    pub(crate) fn new(uri: &Uri, entry: Entry) -> Address {
        let (name, expression) = match entry {
            Entry::Main => (None, None),
            Entry::Definition(name) => (Some(name), None),
            Entry::Expression(text) => (None, Some(text)),
        };
        Address { uri: uri.clone(), name, expression }
    }

    pub(crate) fn entry(&self) -> Result<Entry> {
        match (&self.name, &self.expression) {
            (None, None) => Ok(Entry::Main),
            (Some(name), None) => Ok(Entry::Definition(without_sigil(name).to_owned())),
            (None, Some(text)) => Ok(Entry::Expression(text.clone())),
            (Some(_), Some(_)) => {
                Err(Error::invalid_params("give `name` or `expression`, not both"))
            }
        }
    }
}

fn without_sigil(name: &str) -> &str {
    name.strip_prefix('@').unwrap_or(name)
}

fn argument<T: DeserializeOwned>(params: &ExecuteCommandParams) -> Result<T> {
    json::arguments(params.arguments.first().unwrap_or_default()).map_err(|error| {
        Error::invalid_params(format!("the argument of {} is wrong: {error}", params.command))
    })
}

fn answer(answer: impl Serialize) -> Result<Value> {
    serde_json::to_value(answer).map_err(|_| Error::internal_error())
}
