//! The shape of a file: symbols, folds and selection ranges.

use std::sync::Arc;

use hvmls_analysis::{self as analysis, Definition, FoldKind};
use tower_lsp_server::{jsonrpc::Result, ls_types::*};

use crate::{search, session::Session, tasks::offload, text::Text};

/// A client narrows its query as the user types, and asks again.
const MAX_WORKSPACE_SYMBOLS: usize = 256;

pub(crate) async fn document_symbols(
    session: &Arc<Session>,
    params: DocumentSymbolParams,
) -> Result<DocumentSymbolResponse> {
    let uri = params.text_document.uri;
    let found = session.ask(&uri, |_, snapshot, document| {
        Ok((snapshot.analysis.definitions(document.file, None)?, document.text.clone()))
    });
    let (definitions, text) = found.await?;
    let is_nested = session.abilities().nested_symbols;
    // Apart from the query, as an edit would have to wait for this.
    offload(move || {
        let definitions = definitions.into_iter();
        if is_nested {
            DocumentSymbolResponse::Nested(definitions.map(|it| nested_symbol(&text, it)).collect())
        } else {
            let symbol = |it: Definition| {
                let location = Location::new(uri.clone(), text.range(it.range));
                flat_symbol(it, location)
            };
            DocumentSymbolResponse::Flat(definitions.map(symbol).collect())
        }
    })
    .await
}

pub(crate) async fn workspace_symbols(
    session: &Arc<Session>,
    params: WorkspaceSymbolParams,
) -> Result<WorkspaceSymbolResponse> {
    let _files = search::load_folders(session).await;
    let query = session.query_workspace(move |_, snapshot| {
        let found = snapshot.analysis.workspace_symbols(&params.query, MAX_WORKSPACE_SYMBOLS)?;
        let symbols = found.into_iter().filter_map(|it| {
            let location = snapshot.document(it.file)?.location(it.name_range);
            Some(flat_symbol(it, location))
        });
        Ok(WorkspaceSymbolResponse::Flat(symbols.collect()))
    });
    query.await
}

#[expect(deprecated, reason = "the type has no default, so its deprecated field must be named")]
fn nested_symbol(text: &Text, definition: Definition) -> DocumentSymbol {
    DocumentSymbol {
        name: definition.label,
        detail: Some(definition.detail),
        kind: symbol_kind(definition.kind),
        tags: None,
        deprecated: None,
        range: text.range(definition.range),
        selection_range: text.range(definition.name_range),
        children: None,
    }
}

#[expect(deprecated, reason = "the type has no default, so its deprecated field must be named")]
fn flat_symbol(definition: Definition, location: Location) -> SymbolInformation {
    SymbolInformation {
        name: definition.label,
        kind: symbol_kind(definition.kind),
        tags: None,
        deprecated: None,
        location,
        container_name: None,
    }
}

/// Only kinds from the protocol's first version, which every client knows.
pub(super) fn symbol_kind(kind: analysis::SymbolKind) -> SymbolKind {
    match kind {
        analysis::SymbolKind::Function => SymbolKind::FUNCTION,
        analysis::SymbolKind::Constructor => SymbolKind::CONSTRUCTOR,
        analysis::SymbolKind::Type => SymbolKind::ENUM,
    }
}

pub(crate) async fn folds(
    session: &Arc<Session>,
    params: FoldingRangeParams,
) -> Result<Vec<FoldingRange>> {
    let found = session.ask(&params.text_document.uri, |_, snapshot, document| {
        Ok((snapshot.analysis.folds(document.file)?, document.text.clone()))
    });
    let (folds, text) = found.await?;
    let limit = session.abilities().fold_limit.unwrap_or(usize::MAX);
    offload(move || {
        let folds = folds.into_iter().map(|fold| FoldingRange {
            start_line: text.position(fold.range.start()).line,
            end_line: text.position(fold.range.end()).line,
            kind: match fold.kind {
                FoldKind::Code => None,
                FoldKind::Comment => Some(FoldingRangeKind::Comment),
                FoldKind::Imports => Some(FoldingRangeKind::Imports),
            },
            ..FoldingRange::default()
        });
        folds.filter(|fold| fold.start_line < fold.end_line).take(limit).collect()
    })
    .await
}

pub(crate) async fn selection_ranges(
    session: &Arc<Session>,
    SelectionRangeParams { text_document, positions, .. }: SelectionRangeParams,
) -> Result<Vec<SelectionRange>> {
    let query = session.ask(&text_document.uri, move |_, snapshot, document| {
        let chain = |&position: &Position| {
            let ranges = snapshot.analysis.selection_ranges(document.at(position))?;
            let innermost = ranges.into_iter().rev().fold(None, |parent, range| {
                let range = document.text.range(range);
                Some(SelectionRange { range, parent: Option::map(parent, Box::new) })
            });
            let empty = SelectionRange { range: Range::new(position, position), parent: None };
            Ok(innermost.unwrap_or(empty))
        };
        positions.iter().map(chain).collect()
    });
    query.await
}
