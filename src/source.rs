//! Finds and loads the files that a command is given.

use std::{
    collections::HashSet,
    io::{self, Write},
    path::{Path, PathBuf},
};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hvmls_analysis::{
    Entry, FileId, Host, Language, ReadError, RefusalKind, SourceText, TextEdit, WriteError, code,
    source_files,
};
use hvmls_runtime::{Program, Report};

use crate::{
    exit::{Exit, WrongCall},
    render::{Excerpts, printable},
};

#[derive(clap::Args, Default)]
pub(crate) struct LanguageArg {
    /// The language of the source; detected if not given
    #[arg(long, value_name = "NAME", value_parser = language_parser())]
    pub(crate) language: Option<Language>,
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    let names = PossibleValuesParser::new(Language::ALL.iter().map(|language| language.name()));
    names.try_map(|name| Language::from_name(&name).ok_or("no such language"))
}

/// The files that `check`, `fmt` and `test` work on.
#[derive(clap::Args)]
pub(crate) struct Sources {
    /// Source files, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    language: LanguageArg,
}

/// One file, with what it imports.
pub(crate) struct Opened {
    pub(crate) host: Host,
    pub(crate) file: FileId,
    /// How to write it back. The text itself has moved to the host.
    storage: SourceText,
}

impl Opened {
    pub(crate) fn new(path: &Path, language: &LanguageArg) -> Result<Opened, ReadError> {
        let mut storage = SourceText::read(path)?;
        let mut host = Host::default();
        let file = host.add(path, std::mem::take(&mut storage.text), language.language);
        Ok(Opened { host, file, storage })
    }

    /// Writes the file back with some edits, unless someone has changed it since it was read.
    pub(crate) fn save(&self, edits: &[TextEdit]) -> Result<(), WriteError> {
        let analysis = self.host.snapshot();
        self.storage.rewrite(analysis.path(self.file), analysis.text(self.file), edits)
    }
}

impl Sources {
    /// Each file once, read when its turn comes. A path that names nothing is a wrong call, and is
    /// reported before any work is done.
    pub(crate) fn open(
        &self,
    ) -> Result<impl Iterator<Item = Result<Opened, ReadError>>, WrongCall> {
        let mut found = Vec::new();
        for path in &self.paths {
            match path.metadata() {
                Ok(metadata) if metadata.is_dir() => found.extend(source_files(path)),
                Ok(_) => found.push(Ok(path.clone())),
                Err(error) => return Err(WrongCall(ReadError::new(path, &error).to_string())),
            }
        }
        let mut seen = HashSet::new();
        found.retain(|path| {
            path.as_ref()
                .ok()
                .and_then(|path| path.canonicalize().ok())
                .is_none_or(|path| seen.insert(path))
        });
        Ok(found.into_iter().map(|path| Opened::new(&path?, &self.language)))
    }
}

/// The entry that `--def` and `--expr` ask for.
pub(crate) fn entry(definition: Option<String>, expression: Option<String>) -> Entry {
    expression.map(Entry::Expression).or(definition.map(Entry::Definition)).unwrap_or(Entry::Main)
}

/// Why there is nothing to run.
#[derive(Debug)]
pub(crate) struct Refused {
    exit: Exit,
    code: &'static str,
    message: String,
    /// The errors with their excerpts, which then say more than the message.
    rendered: String,
}

/// Reads a file, and lowers what an entry reaches.
pub(crate) fn program(
    path: &Path,
    language: &LanguageArg,
    entry: &Entry,
) -> Result<Program, Refused> {
    let refused = |exit, code, message| Refused { exit, code, message, rendered: String::new() };
    let Opened { host, file, .. } = Opened::new(path, language).map_err(|error| {
        let exit =
            if error.kind == io::ErrorKind::InvalidData { Exit::Failed } else { Exit::WrongCall };
        refused(exit, code::UNREADABLE_FILE, error.to_string())
    })?;
    let analysis = host.snapshot();
    let lowered = analysis.program(file, entry);
    match lowered
        .map_err(|cancelled| refused(Exit::Failed, code::INTERNAL_ERROR, cancelled.to_string()))?
    {
        Ok(program) => Ok(program),
        Err(refusal) => {
            let exit = match refusal.kind {
                RefusalKind::UnknownDefinition => Exit::WrongCall,
                RefusalKind::NoEntry | RefusalKind::InvalidExpression | RefusalKind::Errors => {
                    Exit::Failed
                }
            };
            let mut excerpts = Excerpts::new(&analysis, &io::stderr());
            let rendered =
                refusal.diagnostics.iter().map(|(file, error)| excerpts.render(*file, error));
            Err(Refused {
                rendered: rendered.collect(),
                ..refused(exit, refusal.code, refusal.message)
            })
        }
    }
}

impl Refused {
    pub(crate) fn exit(&self) -> Exit {
        self.exit
    }

    /// The object for `--json`.
    pub(crate) fn report(&self) -> Report {
        Report::refused(self.code, &self.message)
    }

    /// Explains the refusal on standard error.
    pub(crate) fn print(&self) -> Exit {
        let last = if self.rendered.is_empty() { &self.message } else { "the program was not run" };
        _ = writeln!(io::stderr(), "{}error: {}", self.rendered, printable(last));
        self.exit
    }
}
