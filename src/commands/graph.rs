//! `hvmls graph`: a definition's net as a picture.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use hvmls_analysis::{RefusalKind, Severity};
use hvmls_views::Diagram;

use crate::{
    exit::{Exit, WrongCall},
    render::{Excerpts, printable},
    source::{LanguageArg, Opened},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The source file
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
        Opened::new(&args.file, &args.language).map_err(|error| match error.kind {
            io::ErrorKind::InvalidData => anyhow::Error::new(error),
            _ => WrongCall(error.to_string()).into(),
        })?;
    let analysis = host.snapshot();
    let (definition, sketch) =
        analysis.sketch(file, args.definition.as_deref())?.map_err(|refusal| {
            let message = printable(&refusal.message);
            match refusal.kind {
                RefusalKind::UnknownDefinition => WrongCall(message).into(),
                _ => anyhow::Error::msg(message),
            }
        })?;

    let diagram = Diagram::new(sketch);
    let picture = match args.format {
        Format::Svg => diagram.svg(),
        Format::Dot => diagram.dot(),
    };
    io::stdout().write_all(picture.as_bytes())?;

    let mut errors = analysis.diagnostics(file)?;
    errors.retain(|it| {
        it.severity == Severity::Error && definition.range.intersect(it.range).is_some()
    });
    let mut excerpts = Excerpts::new(&analysis, &io::stderr());
    for error in &errors {
        write!(io::stderr(), "{}", excerpts.render(file, error))?;
    }
    Ok(if errors.is_empty() { Exit::Done } else { Exit::Failed })
}
