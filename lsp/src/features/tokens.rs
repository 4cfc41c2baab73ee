//! Semantic tokens: whole, for a range, and as a change from those sent last.

use std::sync::Arc;

use hvmls_analysis::{self as analysis, FileId, TokenClass};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tower_lsp_server::{jsonrpc::Result, ls_types::*};

use crate::{session::Session, tasks::offload, text::Text};

/// The tokens last sent for each open document.
#[derive(Default)]
pub(crate) struct SentTokens(Mutex<Sent>);

#[derive(Default)]
struct Sent {
    count: u64,
    by_file: FxHashMap<FileId, SemanticTokens>,
}

impl SentTokens {
    pub(crate) fn forget(&self, file: FileId) {
        self.0.lock().by_file.remove(&file);
    }
}

pub(crate) async fn full(session: &Arc<Session>, uri: &Uri) -> Result<SemanticTokens> {
    Ok(remember(session, uri, tokens(session, uri, None).await?).0)
}

pub(crate) async fn delta(
    session: &Arc<Session>,
    params: SemanticTokensDeltaParams,
) -> Result<SemanticTokensFullDeltaResult> {
    let uri = &params.text_document.uri;
    let (new, old) = remember(session, uri, tokens(session, uri, None).await?);
    Ok(match old.filter(|old| old.result_id == Some(params.previous_result_id)) {
        Some(old) => {
            let edits = difference(&old.data, &new.data).into_iter().collect();
            SemanticTokensDelta { result_id: new.result_id, edits }.into()
        }
        None => new.into(),
    })
}

pub(crate) async fn range(
    session: &Arc<Session>,
    params: SemanticTokensRangeParams,
) -> Result<SemanticTokens> {
    let data = tokens(session, &params.text_document.uri, Some(params.range)).await?;
    Ok(SemanticTokens { result_id: None, data })
}

async fn tokens(
    session: &Arc<Session>,
    uri: &Uri,
    range: Option<Range>,
) -> Result<Vec<SemanticToken>> {
    let found = session.ask(uri, move |_, snapshot, document| {
        let range = range.map(|range| document.text.span(range));
        Ok((snapshot.analysis.semantic_tokens(document.file, range)?, document.text.clone()))
    });
    let (tokens, text) = found.await?;
    // Apart from the query, as an edit would have to wait for this.
    offload(move || encode(&text, &tokens)).await
}

/// Gives the tokens their id, and returns them with those sent before.
fn remember(
    session: &Session,
    uri: &Uri,
    data: Vec<SemanticToken>,
) -> (SemanticTokens, Option<SemanticTokens>) {
    let workspace = session.workspace.lock();
    let Some(file) = workspace.open_file(uri) else {
        return (SemanticTokens { result_id: None, data }, None);
    };
    let mut sent = session.sent_tokens.0.lock();
    drop(workspace);
    sent.count += 1;
    let new = SemanticTokens { result_id: Some(sent.count.to_string()), data };
    let old = sent.by_file.insert(file, new.clone());
    (new, old)
}

fn encode(text: &Text, tokens: &[analysis::SemanticToken]) -> Vec<SemanticToken> {
    let mut position = text.walk_from(tokens.first().map_or(0.into(), |it| it.range.start()));
    let mut previous = Position::default();
    let encode = |token: &analysis::SemanticToken| {
        let (start, end) = (position(token.range.start()), position(token.range.end()));
        let previous = std::mem::replace(&mut previous, start);
        let from = if start.line == previous.line { previous.character } else { 0 };
        SemanticToken {
            delta_line: start.line - previous.line,
            delta_start: start.character - from,
            length: end.character.saturating_sub(start.character),
            token_type: TokenClass::ALL.iter().take_while(|&&it| it != token.class).count() as u32,
            token_modifiers_bitset: token.is_declaration.into(),
        }
    };
    tokens.iter().map(encode).collect()
}

/// Positions are relative, so an edit leaves a common start and a common end.
fn difference(old: &[SemanticToken], new: &[SemanticToken]) -> Option<SemanticTokensEdit> {
    const NUMBERS_PER_TOKEN: u32 = 5;
    let start = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let (old, new) = (&old[start..], &new[start..]);
    let end = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    (old != new).then(|| SemanticTokensEdit {
        start: start as u32 * NUMBERS_PER_TOKEN,
        delete_count: (old.len() - end) as u32 * NUMBERS_PER_TOKEN,
        data: Some(new[..new.len() - end].to_vec()),
    })
}
