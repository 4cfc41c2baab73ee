//! The standard streams, as a running program sees them.

use std::io::{self, Read, Write};

/// Where a program's input comes from and its output goes.
///
/// A run without a console is pure: it performs no effect of any kind.
pub trait Console: Send {
    /// Reads some of standard input, as [`Read::read`] does.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    /// Writes to standard output and delivers the bytes at once.
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Writes to standard error and delivers the bytes at once.
    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()>;
}

/// The streams of this process.
#[derive(Debug, Default)]
pub struct StandardConsole;

impl Console for StandardConsole {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut output = io::stdout().lock();
        output.write_all(bytes)?;
        output.flush()
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        io::stderr().write_all(bytes)
    }
}
