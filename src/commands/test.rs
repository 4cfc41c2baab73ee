//! `hvmls test`.

use std::io::Write;

use hvmls_analysis::{ReadError, Verdict, clip, code, counted};
use hvmls_runtime::{Context, Message, Monitor, Options, Report, Status, evaluate};
use serde::Serialize;

use crate::{
    evaluation::{LimitArgs, cancel_on_interrupt},
    exit::Exit,
    refusal::Refused,
    render::Excerpts,
    source::{Opened, Sources},
    streams::{Stdout, Stream, print_json, printable},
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

/// The object of `--json`.
#[derive(Default, Serialize)]
struct Summary {
    passed: usize,
    recorded: usize,
    failed: usize,
    examples: Vec<Row>,
    /// One for each file that could not be read or written.
    errors: Vec<Message>,
}

/// How one example went.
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
    let sources = match args.sources.open().map_err(Refused::from) {
        Err(refused) if args.json => {
            let errors = Vec::from_iter(refused.report().error);
            print_json(&Summary { errors, ..Summary::default() })?;
            return Ok(refused.exit);
        }
        sources => sources?,
    };
    let monitor = cancel_on_interrupt();
    let (mut rows, mut errors) = (Vec::new(), Vec::new());
    for opened in sources.take_while(|_| !monitor.is_cancelled()) {
        let first = rows.len();
        let tested =
            opened.map_err(Into::into).and_then(|it| test(&it, &args, &monitor, &mut rows));
        if let Err(error) = tested {
            Exit::report(&error);
            let code =
                if error.is::<ReadError>() { code::UNREADABLE_FILE } else { code::UNWRITABLE_FILE };
            errors.push(Message::new(code, error.to_string()));
        }
        for row in rows[first..].iter().filter(|_| !args.json) {
            writeln!(Stdout, "{}", printable(&row.describe()))?;
        }
    }

    let count =
        |outcomes: &[Outcome]| rows.iter().filter(|row| outcomes.contains(&row.status)).count();
    let (passed, recorded) = (count(&[Outcome::Passed]), count(&[Outcome::Recorded]));
    let failed = rows.len() - passed - recorded;
    let exit = match failed {
        _ if monitor.is_cancelled() => Exit::LimitReached,
        _ if !errors.is_empty() => Exit::Failed,
        0 => Exit::Done,
        _ if failed == count(&[Outcome::Limit]) => Exit::LimitReached,
        _ => Exit::Failed,
    };
    if args.json {
        print_json(&Summary { passed, recorded, failed, examples: rows, errors })?;
    } else {
        let examples = counted(rows.len(), "example");
        let recorded = if args.update { format!("{recorded} recorded, ") } else { String::new() };
        writeln!(Stdout, "{examples}: {passed} passed, {recorded}{failed} failed")?;
        if !args.update && count(&[Outcome::Unrecorded, Outcome::Mismatch]) > 0 {
            writeln!(Stdout, "run `hvmls test --update` to record the new results")?;
        }
    }
    Ok(exit)
}

/// Runs a file's examples, without effects, and adds a row for each. Ctrl-C leaves out the rest.
fn test(
    opened: &Opened,
    args: &Args,
    monitor: &Monitor,
    rows: &mut Vec<Row>,
) -> anyhow::Result<()> {
    let options = Options { limits: args.limits.limits(), ..Options::default() };
    let (analysis, file) = (opened.host.snapshot(), opened.file);
    let mut excerpts = Excerpts::new(&analysis, Stream::Stdout);
    let (first, mut edits) = (rows.len(), Vec::new());
    for example in analysis.examples(file)?.into_iter().take_while(|_| !monitor.is_cancelled()) {
        let context = Context { monitor: monitor.clone(), ..Context::default() };
        let report = match analysis.program(file, &example.entry())? {
            Ok(program) => evaluate(&program, &options, context),
            Err(refusal) => refusal.report(),
        };
        edits.extend(example.record(&report).filter(|_| args.update));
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
