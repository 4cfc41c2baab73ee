//! `hvmls fmt`.

use std::io::{self, Write};

use hvmls_analysis::counted;

use crate::{
    exit::Exit,
    refusal::Refused,
    render::Excerpts,
    source::{Opened, Sources},
    streams::{Stdout, Stream, printable},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    sources: Sources,
    /// Change nothing; name the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Exit> {
    let mut exit = Exit::Done;
    for opened in args.sources.open().map_err(Refused::from)? {
        let outcome = opened.map_err(Into::into).and_then(|opened| format(&opened, args.check));
        exit = exit.max(match outcome {
            Ok(exit) => exit,
            // One file's trouble is no reason to leave the others; that of the output is.
            Err(error) if error.is::<io::Error>() => return Err(error),
            Err(error) => Exit::report(&error),
        });
    }
    Ok(exit)
}

fn format(opened: &Opened, only_check: bool) -> anyhow::Result<Exit> {
    let (analysis, file) = (opened.host.snapshot(), opened.file);
    let (path, edits) = (analysis.path(file), analysis.format(file, None)?);
    let name = printable(&path.to_string_lossy()).into_owned();
    let mut excerpts = Excerpts::new(&analysis, Stream::Stderr);
    let mut exit = Exit::Done;
    if only_check && let Some(first) = edits.first() {
        let (line, _) = excerpts.position(file, first.range.start());
        writeln!(Stdout, "{name}:{line}: not formatted")?;
        exit = Exit::Failed;
    } else if !edits.is_empty() {
        opened.save(&edits)?;
        writeln!(Stdout, "formatted {name}")?;
    }

    let broken = analysis.unformattable(file)?;
    if let Some(first) = broken.first() {
        let (excerpt, count) = (excerpts.render(file, first), counted(broken.len(), "definition"));
        writeln!(
            io::stderr(),
            "{excerpt}error: {name}: left {count} with syntax errors unformatted"
        )?;
        exit = Exit::Failed;
    }
    Ok(exit)
}
