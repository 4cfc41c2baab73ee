//! `hvmls.showResult`: a result that is too long for a hover, in a file of its own.

use std::{io, path::PathBuf, sync::Arc};

use hvmls_runtime::Report;
use serde_json::{Value, json};
use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{MessageType, ShowDocumentParams, Uri},
};

use super::Address;
use crate::{
    error,
    evaluation::{Key, Lane, Prepared, Slot, State},
    session::{Session, offload},
};

pub(super) async fn show(session: &Arc<Session>, address: Address) -> Result<Value> {
    let entry = address.entry()?;
    let file = session.file(&address.uri).map_err(error::failed)?;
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

    let (writer, name) = (session.clone(), address.name.unwrap_or_else(|| "result".to_owned()));
    let path = offload(move || write(&writer, &name, &report)).await?;
    let path = path.map_err(|why| error::failed(format!("the result cannot be written: {why}")))?;
    let uri = Uri::from_file_path(&path).ok_or_else(|| error::failed("the file has no URI"))?;
    if session.abilities().shows_documents {
        let params = ShowDocumentParams {
            uri: uri.clone(),
            external: None,
            take_focus: Some(true),
            selection: None,
        };
        _ = session.client.show_document(params).await;
    } else {
        session.show(MessageType::INFO, &format!("The result is in {}", path.display())).await;
    }
    Ok(json!({ "uri": uri }))
}

fn write(session: &Session, name: &str, report: &Report) -> io::Result<PathBuf> {
    let mut text = report.results.join("\n") + "\n";
    if let Some(decoded) = &report.decoded {
        text += &format!("\n{decoded}\n");
    }
    session.disk.write_temporary(name, "txt", &text)
}
