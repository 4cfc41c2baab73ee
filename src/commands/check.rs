//! `hvmls check`.

use std::io::{self, Write};

use hvmls_analysis::{Severity, code, counted};
use serde::Serialize;

use crate::{
    exit::Exit,
    render::{Excerpts, printable},
    source::{Opened, Sources},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    sources: Sources,
    /// Print the diagnostics as one JSON object
    #[arg(long)]
    json: bool,
}

/// A diagnostic as `--json` has it.
#[derive(Serialize)]
struct Row {
    file: String,
    line: usize,
    column: usize,
    code: &'static str,
    severity: &'static str,
    message: String,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Exit> {
    let mut output = io::stdout().lock();
    let (mut rows, mut files) = (Vec::new(), 0);
    for opened in args.sources.open()? {
        files += 1;
        let Opened { host, file, .. } = match opened {
            Ok(opened) => opened,
            Err(error) => {
                let (file, message) = (error.path.display().to_string(), error.to_string());
                let (code, severity) = (code::UNREADABLE_FILE, Severity::Error.name());
                if !args.json {
                    writeln!(output, "{severity}[{code}]: {}\n", printable(&message))?;
                }
                rows.push(Row { file, line: 1, column: 1, code, severity, message });
                continue;
            }
        };
        let analysis = host.snapshot();
        let mut excerpts = Excerpts::new(&analysis, &output);
        for diagnostic in analysis.diagnostics(file)? {
            if !args.json {
                output.write_all(excerpts.render(file, &diagnostic).as_bytes())?;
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
        writeln!(output, "{}", serde_json::json!({ "diagnostics": rows }))?;
    } else {
        let is_capped = rows.iter().any(|row| row.code == code::TOO_MANY_DIAGNOSTICS);
        let (errors, warnings) = (counted(errors, "error"), counted(warnings, "warning"));
        let more = if is_capped { ", and more that are not shown" } else { "" };
        writeln!(output, "checked {}: {errors}, {warnings}{more}", counted(files, "file"))?;
    }
    Ok(if errors > 0 { Exit::Failed } else { Exit::Done })
}
