//! Code actions: fixes and refactorings, and the commands for the definition at the cursor.

use std::sync::Arc;

use hvmls_analysis::{Action, ActionKind, Cancellable, FileEdit, FilePosition, FileRange};
use serde_json::json;
use tower_lsp_server::{jsonrpc::Result, ls_types::*};

use super::{diagnostics, examples, offers::offers};
use crate::{
    capabilities::Abilities,
    commands::{self, command},
    document::Document,
    evaluation::{Key, Slot},
    session::Session,
    snapshot::Snapshot,
};

/// A result that is longer than this does not fit a lens or a hint.
const LONG_RESULT: usize = 40;

pub(crate) async fn actions(
    session: &Arc<Session>,
    CodeActionParams { text_document, range, context, .. }: CodeActionParams,
) -> Result<CodeActionResponse> {
    let query = session.ask(&text_document.uri, move |session, snapshot, document| {
        let range = document.within(range);
        let mut edits = accepted_results(session, snapshot, document, range)?;
        edits.extend(snapshot.analysis.code_actions(range)?);
        let edits = edits.into_iter().map(|action| convert(session, snapshot, document, action));
        let mut actions: Vec<_> = edits
            .filter(|action| is_wanted(action, context.only.as_deref()))
            .filter_map(|action| as_supported(session.abilities(), action))
            .collect();
        if context.only.is_none() {
            let is_invoked = context.trigger_kind != Some(CodeActionTriggerKind::AUTOMATIC);
            let commands = commands_at(session, snapshot, document, range, is_invoked)?;
            actions.extend(commands.into_iter().map(CodeActionOrCommand::Command));
        }
        Ok(actions)
    });
    query.await
}

/// A client that takes only commands gets one that has the server send the edit.
fn as_supported(client: &Abilities, action: CodeAction) -> Option<CodeActionOrCommand> {
    if client.action_literals {
        return Some(action.into());
    }
    let apply = || command(action.title, commands::APPLY_EDIT, json!({ "edit": action.edit }));
    client.applies_edits.then(|| apply().into())
}

/// Kinds form a tree: `refactor` takes in `refactor.inline`.
fn is_wanted(action: &CodeAction, only: Option<&[CodeActionKind]>) -> bool {
    let kind = action.kind.as_ref().map_or("", CodeActionKind::as_str);
    let is_under = |wanted: &CodeActionKind| {
        let rest = kind.strip_prefix(wanted.as_str());
        wanted.as_str().is_empty() || rest.is_some_and(|it| it.is_empty() || it.starts_with('.'))
    };
    only.is_none_or(|only| only.iter().any(is_under))
}

fn accepted_results(
    session: &Session,
    snapshot: &Snapshot,
    document: &Document,
    FileRange { file, range }: FileRange,
) -> Cancellable<Vec<Action>> {
    let mismatches = examples::mismatches(session, snapshot, document, Some(range))?;
    let actions = mismatches.into_iter().filter_map(|it| {
        let repair = it.repairs.first()?.clone();
        Some(Action {
            title: repair.title,
            kind: ActionKind::QuickFix,
            edits: vec![FileEdit { file, edits: vec![repair.edit] }],
            fixes: Some(it),
            // An editor may apply preferred fixes in bulk, which would bless a regression.
            is_preferred: false,
        })
    });
    Ok(actions.collect())
}

fn convert(
    session: &Session,
    snapshot: &Snapshot,
    document: &Document,
    action: Action,
) -> CodeAction {
    CodeAction {
        title: action.title,
        kind: Some(match action.kind {
            ActionKind::QuickFix => CodeActionKind::QUICKFIX,
            ActionKind::Inline => CodeActionKind::REFACTOR_INLINE,
            ActionKind::Extract => CodeActionKind::REFACTOR_EXTRACT,
        }),
        diagnostics: action
            .fixes
            .map(|it| vec![diagnostics::convert(session, snapshot, document, it)]),
        edit: Some(snapshot.workspace_edit(action.edits, session.abilities())),
        is_preferred: (action.is_preferred && session.abilities().preferred_actions)
            .then_some(true),
        ..CodeAction::default()
    }
}

/// Unless the user asked, these are offered on the name alone, lest a light bulb follow the cursor.
fn commands_at(
    session: &Session,
    snapshot: &Snapshot,
    Document { uri, .. }: &Document,
    FileRange { file, range }: FileRange,
    is_invoked: bool,
) -> Cancellable<Vec<Command>> {
    let analysis = &snapshot.analysis;
    let definition = analysis.definition_at(FilePosition { file, offset: range.start() })?;
    let Some(definition) = definition.filter(|it| {
        it.is_runnable && (is_invoked || it.name_range.contains_inclusive(range.start()))
    }) else {
        return Ok(Vec::new());
    };
    let label = &definition.label;
    let address = json!({ "uri": uri, "name": definition.name });
    let mut commands = vec![command(format!("Run {label}"), commands::RUN, address.clone())];
    if session.runs.running(file).contains(&definition.name) {
        commands.push(command(format!("Cancel {label}"), commands::CANCEL, address.clone()));
    }
    for offer in offers(uri, analysis.language(file), &definition) {
        commands.push(command(format!("{} {label}", offer.title), offer.command, offer.argument));
    }

    let (cache, key) = (&session.evaluator.cache, Key::of(analysis, file, &definition.entry())?);
    let budget = session.configuration.settings().hover;
    let known = [cache.asked(key, Slot::LastRun), cache.value(key, budget)];
    if known.iter().flatten().flat_map(|it| &it.results).any(|result| result.len() > LONG_RESULT) {
        let title = format!("Show the whole result of {label}");
        commands.push(command(title, commands::SHOW_RESULT, address));
    }
    Ok(commands)
}
