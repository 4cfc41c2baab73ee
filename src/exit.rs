//! The exit statuses, and the last words of a command that failed.

use std::{
    io::{self, Write},
    process::ExitCode,
};

use hvmls_runtime::Status;

use crate::{refusal::Refused, streams::printable};

/// How a command ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Done = 0,
    /// Errors in the source, a failed run or a failed test.
    Failed = 1,
    WrongCall = 2,
    LimitReached = 3,
}

impl Exit {
    /// Prints the error and picks its status.
    pub(crate) fn report(error: &anyhow::Error) -> Exit {
        if let Some(refused) = error.downcast_ref::<Refused>() {
            _ = writeln!(io::stderr(), "{}", refused.explain());
            return refused.exit;
        }
        // A reader that has seen enough, like `head`, wants no complaint.
        let kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
        if kind != Some(io::ErrorKind::BrokenPipe) {
            _ = writeln!(io::stderr(), "error: {}", printable(&format!("{error:#}")));
        }
        Exit::Failed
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
