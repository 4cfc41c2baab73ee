//! `hvmls.debug`: starts the client's debugger, or for want of one lists the first steps.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use hvmls_analysis::{Cancellable, Entry, FileId, SourceText};
use hvmls_runtime::{Limits, Options, Program, trace::Timeline};
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;

use super::Address;
use crate::{
    dap::narration, disk, document::path_of, error, extensions::StartDebugging, session::Session,
    snapshot::Snapshot, tasks::offload, temporary::Temporary,
};

/// The bounds of a list of steps, which is made inside the server.
const MAX_STEPS: usize = 1000;
const MAX_TIME: Duration = Duration::from_secs(10);

struct Found {
    label: String,
    language: &'static str,
    text: String,
    program: std::result::Result<Program, String>,
}

pub(super) async fn debug(session: &Arc<Session>, address: Address) -> Result<Value> {
    let entry = address.entry()?;
    let lease = session.lease(&address.uri).map_err(error::failed)?;
    let file = *lease;
    disk::catch_up(session);
    let found = session.query(file, move |_, snapshot| find(snapshot, file, &entry));
    let Found { label, language, text, program } = found.await?;
    let program =
        program.map_err(|why| error::failed(format!("{label} cannot be debugged: {why}")))?;

    let (path, settings) = (path_of(&address.uri), session.configuration.settings());
    let mut configuration = json!({
        "type": "hvmls",
        "request": "launch",
        "name": format!("Debug {label}"),
        "program": path.display().to_string(),
        "language": language,
    });
    let unsaved = offload(move || {
        let is_saved = path.is_file() && SourceText::read(&path).is_ok_and(|it| it.text == text);
        (!is_saved).then_some(text)
    });
    for (key, value) in [
        ("definition", address.name),
        ("expression", address.expression),
        ("text", unsaved.await?),
        ("memory", settings.run.limits.memory.map(|bytes| bytes.to_string())),
    ] {
        if let Some(value) = value {
            configuration[key] = value.into();
        }
    }

    if session.abilities().starts_debugging {
        let params = json!({ "uri": address.uri, "configuration": configuration });
        session.client.send_notification::<StartDebugging>(params).await;
    } else {
        let name = format!("steps{label}");
        let content = offload(move || first_steps(&label, &program, settings.hover.memory)).await?;
        Temporary { what: "list of steps", name, extension: "txt", content }.open(session).await?;
    }
    Ok(configuration)
}

fn find(snapshot: &Snapshot, file: FileId, entry: &Entry) -> Cancellable<Found> {
    let analysis = &snapshot.analysis;
    Ok(Found {
        label: narration::label(analysis, file, entry)?,
        language: analysis.language(file).name(),
        text: analysis.text(file).to_owned(),
        program: analysis.program(file, entry)?.map_err(|refusal| refusal.message),
    })
}

fn first_steps(label: &str, program: &Program, memory: u64) -> String {
    let limits = Limits { memory: Some(memory), ..Limits::default() };
    let mut timeline = match Timeline::new(program, &Options { limits, ..Options::default() }) {
        Ok(timeline) => timeline,
        Err(stop) => return format!("{label} cannot be stepped: {stop}\n"),
    };
    let started = Instant::now();
    let steps = std::iter::from_fn(|| narration::step(&mut timeline)).take(MAX_STEPS);
    let mut steps = steps.map(|line| line + "\n");
    let mut text = format!("{label}, one interaction to a line\n\n");
    while started.elapsed() < MAX_TIME
        && let Some(line) = steps.next()
    {
        text += &line;
    }
    let ending = narration::ending(&mut timeline);
    let more = "The run goes on. A debugger can follow it further, through `hvmls dap`.";
    format!("{text}\n{}\n", ending.as_deref().unwrap_or(more))
}
