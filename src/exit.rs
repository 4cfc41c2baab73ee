//! The exit statuses, and the last words of a command that failed.

use std::{
    fmt,
    io::{self, Write},
    process::ExitCode,
};

use hvmls_runtime::Status;

/// How a command ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Done = 0,
    /// Errors in the source, a failed run or a failed test.
    Failed = 1,
    WrongCall = 2,
    LimitReached = 3,
}

/// An error in how the command was called, such as a path that names no file.
#[derive(Debug)]
pub(crate) struct WrongCall(pub(crate) String);

impl fmt::Display for WrongCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WrongCall {}

impl Exit {
    /// Prints the error and picks its status.
    pub(crate) fn report(error: &anyhow::Error) -> Exit {
        // A reader that has seen enough, like `head`, wants no complaint.
        let kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
        if kind != Some(io::ErrorKind::BrokenPipe) {
            _ = writeln!(io::stderr(), "error: {error:#}");
        }
        if error.is::<WrongCall>() { Exit::WrongCall } else { Exit::Failed }
    }
}

impl From<Status> for Exit {
    fn from(status: Status) -> Exit {
        match status {
            Status::Ok => Exit::Done,
            Status::Limit => Exit::LimitReached,
            Status::Error => Exit::Failed,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(exit as u8)
    }
}
