//! Why a command cannot start its work.

use std::{fmt, io};

use hvmls_analysis::{Analysis, ReadError, Refusal, RefusalKind, code};
use hvmls_runtime::Report;

use crate::{
    exit::Exit,
    render::Excerpts,
    streams::{Stream, printable},
};

/// A wrong call, or a source that cannot be used.
#[derive(Debug)]
pub(crate) struct Refused {
    pub(crate) exit: Exit,
    code: &'static str,
    message: String,
    /// The errors with their excerpts, which then say more than the message.
    excerpts: String,
}

impl Refused {
    /// Arguments that parse, but do not suit the file.
    pub(crate) fn wrong_call(message: impl Into<String>) -> Refused {
        Refused::new(Exit::WrongCall, "wrong-call", message.into())
    }

    pub(crate) fn internal(error: impl fmt::Display) -> Refused {
        Refused::new(Exit::Failed, code::INTERNAL_ERROR, error.to_string())
    }

    pub(crate) fn by(analysis: &Analysis, refusal: Refusal) -> Refused {
        let exit = match refusal.kind {
            RefusalKind::UnknownDefinition => Exit::WrongCall,
            _ => Exit::Failed,
        };
        let mut excerpts = Excerpts::new(analysis, Stream::Stderr);
        let errors = refusal.diagnostics.iter().map(|(file, error)| excerpts.render(*file, error));
        Refused { excerpts: errors.collect(), ..Refused::new(exit, refusal.code, refusal.message) }
    }

    fn new(exit: Exit, code: &'static str, message: String) -> Refused {
        Refused { exit, code, message, excerpts: String::new() }
    }

    /// The object for `run --json`.
    pub(crate) fn report(&self) -> Report {
        Report::refused(self.code, &self.message)
    }

    /// What standard error gets otherwise.
    pub(crate) fn explain(&self) -> String {
        let last = if self.excerpts.is_empty() { &self.message } else { "the program was not run" };
        format!("{}error: {}", self.excerpts, printable(last))
    }
}

impl From<ReadError> for Refused {
    fn from(error: ReadError) -> Refused {
        let is_in_contents = error.kind == io::ErrorKind::InvalidData;
        let exit = if is_in_contents { Exit::Failed } else { Exit::WrongCall };
        Refused::new(exit, code::UNREADABLE_FILE, error.to_string())
    }
}

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Refused {}
