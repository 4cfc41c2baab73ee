//! Finds and loads the files that a command is given.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hvmls_analysis::{
    Entry, FileId, Host, Language, ReadError, SourceText, TextEdit, WriteError, source_files,
};
use hvmls_runtime::Program;

use crate::refusal::Refused;

#[derive(clap::Args)]
pub(crate) struct LanguageArg {
    /// The language of the source; detected if not given
    #[arg(long, value_name = "NAME", value_parser = language_parser())]
    language: Option<Language>,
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

    pub(crate) fn language(&self) -> Language {
        self.host.snapshot().language(self.file)
    }

    /// Lowers what an entry reaches, and frees the source before the run needs its memory.
    pub(crate) fn into_program(self, entry: &Entry) -> Result<Program, Refused> {
        let analysis = self.host.snapshot();
        let lowered = analysis.program(self.file, entry).map_err(Refused::internal)?;
        lowered.map_err(|refusal| Refused::by(&analysis, refusal))
    }

    /// Writes the file back with some edits, unless someone has changed it since it was read.
    pub(crate) fn save(&self, edits: &[TextEdit]) -> Result<(), WriteError> {
        let analysis = self.host.snapshot();
        self.storage.rewrite(analysis.path(self.file), analysis.text(self.file), edits)
    }
}

impl Sources {
    /// Each file once, read when its turn comes. A path that names nothing is reported before any
    /// work is done.
    pub(crate) fn open(
        &self,
    ) -> Result<impl Iterator<Item = Result<Opened, ReadError>>, ReadError> {
        let mut found = Vec::new();
        for path in &self.paths {
            match path.metadata() {
                Ok(metadata) if metadata.is_dir() => found.extend(source_files(path)),
                Ok(_) => found.push(Ok(path.clone())),
                Err(error) => return Err(ReadError::new(path, &error)),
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
