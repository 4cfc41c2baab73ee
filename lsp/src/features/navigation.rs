//! From a name to its other places: definition, references, highlights and linked editing.

use std::sync::Arc;

use tower_lsp_server::{jsonrpc::Result, ls_types::*};

use crate::{search, session::Session};

pub(crate) async fn definition(
    session: &Arc<Session>,
    params: GotoDefinitionParams,
) -> Result<Option<GotoDefinitionResponse>> {
    let place = params.text_document_position_params;
    let query = session.ask(&place.text_document.uri, move |session, snapshot, document| {
        let found = snapshot.analysis.goto_definition(document.at(place.position))?;
        let Some(found) = found else { return Ok(None) };
        let links = found.targets.iter().filter_map(|target| {
            let there = snapshot.document(target.file)?;
            Some(LocationLink {
                origin_selection_range: Some(document.text.range(found.origin)),
                target_range: there.text.range(target.range),
                target_selection_range: there.text.range(target.name_range),
                target_uri: there.uri,
            })
        });
        Ok(Some(if session.abilities().definition_links {
            GotoDefinitionResponse::Link(links.collect())
        } else {
            let places = links.map(|it| Location::new(it.target_uri, it.target_selection_range));
            GotoDefinitionResponse::Array(places.collect())
        }))
    });
    query.await
}

pub(crate) async fn references(
    session: &Arc<Session>,
    params: ReferenceParams,
) -> Result<Vec<Location>> {
    let (place, context) = (params.text_document_position, params.context);
    let _importers = search::load_importers(session, &place.text_document.uri).await?;
    let query = session.ask(&place.text_document.uri, move |_, snapshot, document| {
        let at = document.at(place.position);
        let found = snapshot.analysis.references(at, context.include_declaration)?;
        Ok(found.into_iter().filter_map(|range| snapshot.location(range)).collect())
    });
    query.await
}

pub(crate) async fn highlights(
    session: &Arc<Session>,
    params: DocumentHighlightParams,
) -> Result<Vec<DocumentHighlight>> {
    let place = params.text_document_position_params;
    let query = session.ask(&place.text_document.uri, move |_, snapshot, document| {
        let found = snapshot.analysis.highlights(document.at(place.position))?;
        let highlights = found.into_iter().map(|it| DocumentHighlight {
            range: document.text.range(it.range),
            kind: Some(match it.is_declaration {
                true => DocumentHighlightKind::WRITE,
                false => DocumentHighlightKind::READ,
            }),
        });
        Ok(highlights.collect())
    });
    query.await
}

pub(crate) async fn linked_ranges(
    session: &Arc<Session>,
    params: LinkedEditingRangeParams,
) -> Result<Option<LinkedEditingRanges>> {
    let place = params.text_document_position_params;
    let query = session.ask(&place.text_document.uri, move |_, snapshot, document| {
        let found = snapshot.analysis.linked_ranges(document.at(place.position))?;
        Ok(found.map(|it| LinkedEditingRanges {
            ranges: it.ranges.iter().map(|&range| document.text.range(range)).collect(),
            word_pattern: Some(it.pattern.to_owned()),
        }))
    });
    query.await
}
