//! The call hierarchy.

use std::sync::Arc;

use hvmls_analysis::{Cancellable, Definition, FilePosition, TextRange};
use serde_json::Value;
use tower_lsp_server::{jsonrpc::Result, ls_types::*};

use super::structure::symbol_kind;
use crate::{document::Document, search, session::Session, snapshot::Snapshot};

pub(crate) async fn prepare(
    session: &Arc<Session>,
    params: CallHierarchyPrepareParams,
) -> Result<Option<Vec<CallHierarchyItem>>> {
    let place = params.text_document_position_params;
    let query = session.ask(&place.text_document.uri, move |_, snapshot, document| {
        let found = snapshot.analysis.callable_at(document.at(place.position))?;
        Ok(found.and_then(|it| Some(vec![item(&snapshot.document(it.file)?, it)])))
    });
    query.await
}

pub(crate) async fn incoming(
    session: &Arc<Session>,
    CallHierarchyIncomingCallsParams { item: callee, .. }: CallHierarchyIncomingCallsParams,
) -> Result<Vec<CallHierarchyIncomingCall>> {
    let uri = callee.uri.clone();
    let _importers = search::load_importers(session, &uri).await?;
    let query = session.ask(&uri, move |_, snapshot, document| {
        let Some(callee) = locate(snapshot, document, &callee)? else { return Ok(Vec::new()) };
        let calls = snapshot.analysis.incoming_calls(callee)?.into_iter().filter_map(|call| {
            let caller = snapshot.document(call.definition.file)?;
            let from_ranges = ranges(&caller, &call.ranges);
            Some(CallHierarchyIncomingCall { from: item(&caller, call.definition), from_ranges })
        });
        Ok(calls.collect())
    });
    query.await
}

pub(crate) async fn outgoing(
    session: &Arc<Session>,
    CallHierarchyOutgoingCallsParams { item: caller, .. }: CallHierarchyOutgoingCallsParams,
) -> Result<Vec<CallHierarchyOutgoingCall>> {
    let uri = caller.uri.clone();
    let query = session.ask(&uri, move |_, snapshot, document| {
        let Some(caller) = locate(snapshot, document, &caller)? else { return Ok(Vec::new()) };
        let calls = snapshot.analysis.outgoing_calls(caller)?.into_iter().filter_map(|call| {
            let from_ranges = ranges(document, &call.ranges);
            let to = item(&snapshot.document(call.definition.file)?, call.definition);
            Some(CallHierarchyOutgoingCall { to, from_ranges })
        });
        Ok(calls.collect())
    });
    query.await
}

/// A client keeps its tree through edits, so an item is found by its name, not by its old place.
fn locate(
    snapshot: &Snapshot,
    document: &Document,
    item: &CallHierarchyItem,
) -> Cancellable<Option<FilePosition>> {
    let Some(Value::String(name)) = &item.data else {
        return Ok(Some(document.at(item.selection_range.start)));
    };
    let found = snapshot.analysis.definition_named(document.file, name)?;
    Ok(found.map(|it| FilePosition { file: it.file, offset: it.name_range.start() }))
}

fn item(document: &Document, definition: Definition) -> CallHierarchyItem {
    CallHierarchyItem {
        name: definition.label,
        kind: symbol_kind(definition.kind),
        tags: None,
        detail: Some(definition.detail),
        uri: document.uri.clone(),
        range: document.text.range(definition.range),
        selection_range: document.text.range(definition.name_range),
        data: Some(definition.name.into()),
    }
}

fn ranges(document: &Document, ranges: &[TextRange]) -> Vec<Range> {
    ranges.iter().map(|&range| document.text.range(range)).collect()
}
