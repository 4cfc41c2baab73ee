//! `hvmls check`.

use std::io::Write;

use annotate_snippets::Level;
use hvmls_analysis::{ReadError, Severity, code, counted};
use serde::Serialize;

use crate::{
    exit::Exit,
    refusal::Refused,
    render::{Excerpts, headline},
    source::{Opened, Sources},
    streams::{Stdout, Stream, print_json},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    sources: Sources,
    /// Print the diagnostics as one JSON object
    #[arg(long)]
    json: bool,
}

/// The object of `--json`.
#[derive(Serialize)]
struct Findings<'a> {
    diagnostics: &'a [Row],
}

#[derive(Serialize)]
struct Row {
    file: String,
    line: usize,
    column: usize,
    code: &'static str,
    severity: &'static str,
    message: String,
}

impl From<ReadError> for Row {
    fn from(error: ReadError) -> Row {
        let (file, message) = (error.path.display().to_string(), error.to_string());
        let (code, severity) = (code::UNREADABLE_FILE, Severity::Error.name());
        Row { file, line: 1, column: 1, code, severity, message }
    }
}

pub(crate) fn run(args: Args) -> anyhow::Result<Exit> {
    let sources = match args.sources.open() {
        Ok(sources) => sources,
        Err(missing) if args.json => {
            print_json(&Findings { diagnostics: &[missing.into()] })?;
            return Ok(Exit::WrongCall);
        }
        Err(missing) => return Err(Refused::from(missing).into()),
    };
    let (mut rows, mut files) = (Vec::new(), 0);
    for opened in sources {
        files += 1;
        let Opened { host, file, .. } = match opened.map_err(Row::from) {
            Ok(opened) => opened,
            Err(row) => {
                if !args.json {
                    let line = headline(Stream::Stdout, Level::ERROR, row.code, &row.message);
                    writeln!(Stdout, "{line}\n")?;
                }
                rows.push(row);
                continue;
            }
        };
        let analysis = host.snapshot();
        let mut excerpts = Excerpts::new(&analysis, Stream::Stdout);
        for diagnostic in analysis.diagnostics(file)? {
            if !args.json {
                Stdout.write_all(excerpts.render(file, &diagnostic).as_bytes())?;
            }
            let (line, column) = excerpts.position(file, diagnostic.range.start());
            let (code, severity) = (diagnostic.code, diagnostic.severity.name());
            let file = analysis.path(file).display().to_string();
            rows.push(Row { file, line, column, code, severity, message: diagnostic.message });
        }
    }

    let count =
        |severity: Severity| rows.iter().filter(|row| row.severity == severity.name()).count();
    let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
    if args.json {
        print_json(&Findings { diagnostics: &rows })?;
    } else {
        let is_capped = rows.iter().any(|row| row.code == code::TOO_MANY_DIAGNOSTICS);
        let (errors, warnings) = (counted(errors, "error"), counted(warnings, "warning"));
        let more = if is_capped { ", and more that are not shown" } else { "" };
        writeln!(Stdout, "checked {}: {errors}, {warnings}{more}", counted(files, "file"))?;
    }
    Ok(if errors > 0 { Exit::Failed } else { Exit::Done })
}
