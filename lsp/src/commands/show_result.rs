//! `hvmls.showResult`: a result that is too long for a hover, in a file of its own.

use std::sync::Arc;

use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;

use super::Address;
use crate::{
    error,
    evaluation::{Key, Lane, Prepared, Slot, State},
    session::Session,
    temporary::Temporary,
};

pub(super) async fn show(session: &Arc<Session>, address: Address) -> Result<Value> {
    let entry = address.entry()?;
    let lease = session.lease(&address.uri).map_err(error::failed)?;
    let file = *lease;
    let budget = session.configuration.settings().hover;
    let prepared = session.query(file, move |session, snapshot| {
        let key = Key::of(&snapshot.analysis, file, &entry)?;
        match session.evaluator.cache.asked(key, Slot::LastRun) {
            Some(report) if !report.results.is_empty() => {
                Ok(Prepared { key, state: State::Known(report) })
            }
            _ => session.evaluator.prepare(&snapshot.analysis, file, &entry, budget),
        }
    });
    let report = session.evaluator.finish(prepared.await?, Lane::Hover).await?;
    if let Some(why) = &report.error {
        return Err(error::failed(format!("there is no result to show: {}", why.message)));
    }

    let mut content = report.results.join("\n") + "\n";
    if let Some(decoded) = &report.decoded {
        content += &format!("\n{decoded}\n");
    }
    let name = address.name.unwrap_or_else(|| "result".to_owned());
    let file = Temporary { what: "result", name, extension: "txt", content };
    Ok(json!({ "uri": file.open(session).await? }))
}
