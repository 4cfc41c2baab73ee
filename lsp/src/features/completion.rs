//! Help while writing: completion and signatures.

use std::sync::Arc;

use hvmls_analysis::{Completion, CompletionKind, TextRange};
use tower_lsp_server::{jsonrpc::Result, ls_types::*};

use crate::{capabilities::Abilities, session::Session};

pub(crate) async fn complete(
    session: &Arc<Session>,
    params: CompletionParams,
) -> Result<CompletionList> {
    let place = params.text_document_position;
    let query = session.ask(&place.text_document.uri, move |session, snapshot, document| {
        let found = snapshot.analysis.completions(document.at(place.position))?;
        let range = document.text.range(found.range);
        let item = |(rank, it)| item(session.abilities(), it, rank, range);
        let items = found.items.into_iter().enumerate().map(item);
        Ok(CompletionList { is_incomplete: found.is_incomplete, items: items.collect() })
    });
    query.await
}

fn item(client: &Abilities, completion: Completion, rank: usize, range: Range) -> CompletionItem {
    CompletionItem {
        kind: Some(match completion.kind {
            CompletionKind::Function => CompletionItemKind::FUNCTION,
            CompletionKind::Constructor => CompletionItemKind::CONSTRUCTOR,
            CompletionKind::Type => CompletionItemKind::ENUM,
            CompletionKind::Variable => CompletionItemKind::VARIABLE,
            CompletionKind::Operator if client.later_completion_kinds => {
                CompletionItemKind::OPERATOR
            }
            CompletionKind::Operator | CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        }),
        detail: Some(completion.detail).filter(|detail| !detail.is_empty()),
        // A plain string is never read as Markdown.
        documentation: completion.docs.map(Documentation::String),
        sort_text: Some(format!("{rank:04}")),
        filter_text: Some(completion.filter).filter(|filter| *filter != completion.label),
        text_edit: Some(TextEdit::new(range, completion.insert).into()),
        label: completion.label,
        ..CompletionItem::default()
    }
}

pub(crate) async fn signature(
    session: &Arc<Session>,
    params: SignatureHelpParams,
) -> Result<Option<SignatureHelp>> {
    let place = params.text_document_position_params;
    let query = session.ask(&place.text_document.uri, move |session, snapshot, document| {
        let found = snapshot.analysis.signature_help(document.at(place.position))?;
        let Some(found) = found else { return Ok(None) };
        let column =
            |offset| document.text.encoding().width(&found.label[TextRange::up_to(offset)]);
        let parameters = found.parameters.iter().map(|&range| ParameterInformation {
            label: match session.abilities().parameter_offsets {
                true => ParameterLabel::LabelOffsets([range.start(), range.end()].map(column)),
                false => ParameterLabel::Simple(found.label[range].to_owned()),
            },
            documentation: None,
        });
        let active_parameter = found.active.map(|index| index as u32);
        let signature = SignatureInformation {
            parameters: Some(parameters.collect()),
            label: found.label,
            documentation: found.docs.map(Documentation::String),
            active_parameter: None,
        };
        let active_signature = Some(0);
        Ok(Some(SignatureHelp { signatures: vec![signature], active_signature, active_parameter }))
    });
    query.await
}
