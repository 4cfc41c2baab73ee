//! `hvmls test`.

use std::io::{self, Write};

use hvmls_analysis::{ReadError, Verdict, clip, code, counted};
use hvmls_runtime::{Context, Message, Options, Report, Status, evaluate};
use serde::Serialize;

use super::run::LimitArgs;
use crate::{
    exit::Exit,
    render::{Excerpts, printable},
    source::{Opened, Sources},
};

/// How many bytes of a result are printed; `--json` has all of it.
const SHOWN: usize = 2000;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    sources: Sources,
    /// Record each result that is new or has changed, below its example
    #[arg(long)]
    update: bool,
    #[command(flatten)]
    limits: LimitArgs,
    /// Print the outcomes as one JSON object
    #[arg(long)]
    json: bool,
}

/// How one example went, as `--json` has it.
#[derive(Serialize)]
struct Row {
    file: String,
    line: usize,
    expression: String,
    status: Outcome,
    expected: Option<String>,
    results: Vec<String>,
    interactions: u64,
    error: Option<Message>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Passed,
    Recorded,
    Unrecorded,
    Mismatch,
    Limit,
    Error,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Exit> {
    let options = Options { limits: args.limits.limits(), ..Options::default() };
    let mut output = io::stdout().lock();
    let (mut rows, mut errors) = (Vec::new(), Vec::new());
    for opened in args.sources.open()? {
        let first = rows.len();
        let tested =
            opened.map_err(Into::into).and_then(|it| test(&it, &options, args.update, &mut rows));
        if let Err(error) = tested {
            Exit::report(&error);
            let code =
                if error.is::<ReadError>() { code::UNREADABLE_FILE } else { code::UNWRITABLE_FILE };
            errors.push(Message::new(code, error.to_string()));
        }
        for row in rows[first..].iter().filter(|_| !args.json) {
            writeln!(output, "{}", printable(&row.describe()))?;
        }
    }

    let count =
        |outcomes: &[Outcome]| rows.iter().filter(|row| outcomes.contains(&row.status)).count();
    let (passed, recorded) = (count(&[Outcome::Passed]), count(&[Outcome::Recorded]));
    let failed = rows.len() - passed - recorded;
    if args.json {
        let summary = serde_json::json!({
            "examples": rows, "errors": errors, "passed": passed, "recorded": recorded, "failed": failed,
        });
        writeln!(output, "{summary}")?;
    } else {
        let recorded = if args.update { format!("{recorded} recorded, ") } else { String::new() };
        writeln!(
            output,
            "{}: {passed} passed, {recorded}{failed} failed",
            counted(rows.len(), "example")
        )?;
        if !args.update && count(&[Outcome::Unrecorded, Outcome::Mismatch]) > 0 {
            writeln!(output, "run `hvmls test --update` to record the new results")?;
        }
    }
    Ok(match failed {
        _ if !errors.is_empty() => Exit::Failed,
        0 => Exit::Done,
        _ if failed == count(&[Outcome::Limit]) => Exit::LimitReached,
        _ => Exit::Failed,
    })
}

/// Runs a file's examples, without effects, and adds a row for each.
fn test(
    opened: &Opened,
    options: &Options,
    update: bool,
    rows: &mut Vec<Row>,
) -> anyhow::Result<()> {
    let (analysis, file) = (opened.host.snapshot(), opened.file);
    let mut excerpts = Excerpts::new(&analysis, &io::stdout());
    let (first, mut edits) = (rows.len(), Vec::new());
    for example in analysis.examples(file)? {
        let report = match analysis.program(file, &example.entry())? {
            Ok(program) => evaluate(&program, options, Context::default()),
            Err(refusal) => refusal.report(),
        };
        edits.extend(example.record(&report).filter(|_| update));
        let status = match example.verdict(&report) {
            Verdict::Passed => Outcome::Passed,
            Verdict::Unrecorded => Outcome::Unrecorded,
            Verdict::Mismatch => Outcome::Mismatch,
            Verdict::Failed if report.status == Status::Limit => Outcome::Limit,
            Verdict::Failed => Outcome::Error,
        };
        let Report { results, interactions, error, .. } = report;
        rows.push(Row {
            file: analysis.path(file).display().to_string(),
            line: excerpts.position(file, example.range.start()).0,
            expression: example.expression,
            status,
            expected: example.recorded,
            results,
            interactions,
            error,
        });
    }
    if !edits.is_empty() {
        opened.save(&edits)?;
        let is_new = |row: &&mut Row| matches!(row.status, Outcome::Unrecorded | Outcome::Mismatch);
        rows[first..].iter_mut().filter(is_new).for_each(|row| row.status = Outcome::Recorded);
    }
    Ok(())
}

impl Row {
    fn describe(&self) -> String {
        let field = |name: &str, text: &str| {
            format!("\n  {name:>8}: {}", clip(text, SHOWN).replace('\n', "\n            "))
        };
        let got = field("got", &self.results.join("\n"));
        let (verdict, details) = match self.status {
            Outcome::Passed => ("ok", String::new()),
            Outcome::Recorded => ("recorded", got),
            Outcome::Unrecorded | Outcome::Mismatch => (
                "FAILED",
                field("expected", self.expected.as_deref().unwrap_or("(nothing is recorded)"))
                    + &got,
            ),
            Outcome::Limit | Outcome::Error => (
                "FAILED",
                self.error.iter().map(|error| field(&error.code, &error.message)).collect(),
            ),
        };
        format!(
            "{}:{}: {} ... {verdict}{details}",
            self.file,
            self.line,
            clip(&self.expression, 100)
        )
    }
}
