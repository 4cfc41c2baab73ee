//! `hvmls graph`: a definition's net as a picture.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use hvmls_analysis::Severity;
use hvmls_views::Diagram;

use crate::{
    exit::Exit,
    refusal::Refused,
    render::Excerpts,
    source::{LanguageArg, Opened},
    streams::{Stdout, Stream},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The HVM2 program
    file: PathBuf,
    /// The definition to draw, in place of @main
    #[arg(long = "def", value_name = "NAME")]
    definition: Option<String>,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Svg)]
    format: Format,
    #[command(flatten)]
    language: LanguageArg,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A finished picture
    Svg,
    /// A graph for Graphviz to lay out
    Dot,
}

/// A definition with errors is drawn all the same; they go to standard error and fail the command.
pub(crate) fn run(args: Args) -> anyhow::Result<Exit> {
    let Opened { host, file, .. } =
        Opened::new(&args.file, &args.language).map_err(Refused::from)?;
    let analysis = host.snapshot();
    let sketched = analysis.sketch(file, args.definition.as_deref())?;
    let (definition, sketch) = sketched.map_err(|refusal| Refused::by(&analysis, refusal))?;

    let diagram = Diagram::new(sketch);
    let picture = match args.format {
        Format::Svg => diagram.svg(),
        Format::Dot => diagram.dot(),
    };
    Stdout.write_all(picture.as_bytes())?;

    let mut errors = analysis.diagnostics(file)?;
    errors.retain(|it| {
        it.severity == Severity::Error && definition.range.intersect(it.range).is_some()
    });
    let mut excerpts = Excerpts::new(&analysis, Stream::Stderr);
    for error in &errors {
        write!(io::stderr(), "{}", excerpts.render(file, error))?;
    }
    Ok(if errors.is_empty() { Exit::Done } else { Exit::Failed })
}
