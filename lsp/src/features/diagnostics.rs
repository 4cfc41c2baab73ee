//! Diagnostics, for a client that is sent them and for one that asks.

use std::{sync::Arc, time::Duration};

use hvmls_analysis::{self as analysis, Cancellable, FileId, FileRange, Severity};
use tower_lsp_server::{jsonrpc::Result, ls_types::*};

use super::examples;
use crate::{document::Document, session::Session, snapshot::Snapshot};

/// How long a client that cannot be told to ask again waits for the examples' verdicts.
const EXAMPLES_WAIT: Duration = Duration::from_secs(1);

/// A document's diagnostics, with those of the examples whose results are known.
pub(crate) fn of(
    session: &Session,
    snapshot: &Snapshot,
    document: &Document,
) -> Cancellable<Vec<Diagnostic>> {
    let mut found = snapshot.analysis.diagnostics(document.file)?;
    found.extend(examples::mismatches(session, snapshot, document, None)?);
    Ok(found.into_iter().map(|it| convert(session, snapshot, document, it)).collect())
}

pub(crate) async fn pull(
    session: &Arc<Session>,
    params: DocumentDiagnosticParams,
) -> Result<DocumentDiagnosticReportResult> {
    let items = match session.lease(&params.text_document.uri) {
        Ok(lease) => newest(session, *lease).await?,
        Err(_) => Vec::new(),
    };
    let report = RelatedFullDocumentDiagnosticReport {
        related_documents: None,
        full_document_diagnostic_report: FullDocumentDiagnosticReport { result_id: None, items },
    };
    Ok(DocumentDiagnosticReport::Full(report).into())
}

/// A client may not ask again after an error, so an edit does not fail the request.
async fn newest(session: &Arc<Session>, file: FileId) -> Result<Vec<Diagnostic>> {
    if !session.abilities().refreshes_diagnostics {
        _ = tokio::time::timeout(EXAMPLES_WAIT, examples::check(session, file, || {})).await;
    }
    let query = session.query(file, move |session, snapshot| match snapshot.document(file) {
        Some(document) => of(session, snapshot, &document),
        None => Ok(Vec::new()),
    });
    query.await
}

pub(super) fn convert(
    session: &Session,
    snapshot: &Snapshot,
    document: &Document,
    diagnostic: analysis::Diagnostic,
) -> Diagnostic {
    let client = session.abilities();
    let link = client.diagnostic_links.then(|| session.manual.uri(diagnostic.code)).flatten();
    let related =
        diagnostic.related.into_iter().filter(|_| client.related_places).filter_map(|it| {
            let location = snapshot.location(FileRange { file: it.file, range: it.range })?;
            Some(DiagnosticRelatedInformation { location, message: it.message })
        });
    let related: Vec<_> = related.collect();
    Diagnostic {
        range: document.text.range(diagnostic.range),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(diagnostic.code.to_owned())),
        code_description: link.map(|href| CodeDescription { href }),
        source: Some("hvmls".to_owned()),
        message: diagnostic.message,
        related_information: (!related.is_empty()).then_some(related),
        ..Diagnostic::default()
    }
}
