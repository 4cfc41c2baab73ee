//! Hovers: what the analysis says of a place, then the value of the definition there.

use std::sync::Arc;

use hvmls_analysis::Block;
use hvmls_runtime::{Report, Status};
use serde_json::json;
use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{Hover, HoverContents, HoverParams},
};

use crate::{
    commands::{self, Address},
    evaluation::Lane,
    markup::Markup,
    session::Session,
    wording,
};

/// How many characters of a result a hover shows.
const RESULT_WIDTH: usize = 1000;

pub(crate) async fn hover(session: &Arc<Session>, params: HoverParams) -> Result<Option<Hover>> {
    let place = params.text_document_position_params;
    let uri = &place.text_document.uri;
    let budget = session.configuration.settings().hover;
    let found = session.ask(uri, move |session, snapshot, document| {
        let (analysis, file) = (&snapshot.analysis, document.file);
        let Some(hover) = analysis.hover(document.at(place.position))? else { return Ok(None) };
        let prepare = |entry| session.evaluator.prepare(analysis, file, entry, budget);
        let prepared = hover.evaluates.as_ref().map(prepare).transpose()?;
        Ok(Some((document.text.range(hover.range), analysis.language(file), hover, prepared)))
    });
    let Some((range, language, hover, prepared)) = found.await? else { return Ok(None) };

    let client = session.abilities();
    let mut markup = Markup::new(client.markdown_hover);
    for block in &hover.blocks {
        match block {
            Block::Code(code) => markup.code(language.name(), code),
            Block::Markdown(markdown) => markup.markdown(markdown),
            Block::Text(text) => markup.text(text),
        }
    }
    if let (Some(entry), Some(prepared)) = (hover.evaluates, prepared) {
        let report = session.evaluator.finish(prepared, Lane::Hover).await?;
        markup.rule();
        describe(&mut markup, language.name(), &report);
        if is_cut(&report) && client.command_links && client.markdown_hover {
            let address = json!(Address::new(uri, entry));
            markup.command_link("Show the whole result", commands::SHOW_RESULT, &address);
        } else if is_cut(&report) {
            markup.text("A code action on the definition's name shows the whole result.");
        }
    }
    Ok(Some(Hover { contents: HoverContents::Markup(markup.finish()), range: Some(range) }))
}

fn is_cut(report: &Report) -> bool {
    report.results.iter().chain(&report.decoded).any(|it| it.chars().nth(RESULT_WIDTH).is_some())
}

fn describe(markup: &mut Markup, language: &str, report: &Report) {
    let count = wording::interactions(report);
    match &report.error {
        Some(error) if report.status == Status::Limit => markup.text(&format!(
            "No value yet: the hover {}. Run the definition, and its result shows here.",
            error.message
        )),
        Some(error) => markup.text(&format!("No value: {}", error.message)),
        None => {
            markup.text(&match report.action {
                true => {
                    format!("An IO action, after {count}. A run performs it; a hover never does.")
                }
                false => format!("Normal form, after {count}:"),
            });
            for result in &report.results {
                markup.code(language, &wording::clip(result, RESULT_WIDTH));
            }
            if let Some(decoded) = &report.decoded {
                markup.text("It encodes:");
                markup.code("text", &wording::clip(decoded, RESULT_WIDTH));
            }
        }
    }
    for warning in report.warnings.iter().take(3) {
        markup.text(&format!("Warning: {}", wording::shorten(&warning.message, RESULT_WIDTH)));
    }
}
