//! The standard streams: what each can show, and writing that says why it failed.

use std::{
    borrow::Cow,
    io::{self, BufWriter, Write},
};

use console::Term;
use serde::Serialize;

/// Where something will be shown.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Stdout,
    Stderr,
}

impl Stream {
    fn term(self) -> Term {
        match self {
            Stream::Stdout => Term::stdout(),
            Stream::Stderr => Term::stderr(),
        }
    }

    pub(crate) fn is_terminal(self) -> bool {
        self.term().is_term()
    }

    /// Whether it is a terminal that wants them, or the environment forces them.
    pub(crate) fn has_colours(self) -> bool {
        match self {
            Stream::Stdout => console::colors_enabled(),
            Stream::Stderr => console::colors_enabled_stderr(),
        }
    }

    /// The columns of a terminal.
    pub(crate) fn width(self) -> Option<usize> {
        self.term().size_checked().map(|(_, columns)| columns.into())
    }
}

/// Standard output, with errors that name it.
pub(crate) struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes).map_err(unwritable)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        io::stdout().write_all(bytes).map_err(unwritable)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().map_err(unwritable)
    }
}

fn unwritable(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to standard output: {error}"))
}

/// Prints the one object of `--json`, on a line.
pub(crate) fn print_json(object: &impl Serialize) -> io::Result<()> {
    let mut stdout = BufWriter::new(Stdout);
    serde_json::to_writer(&mut stdout, object)?;
    writeln!(stdout)?;
    stdout.flush()
}

/// Whether a terminal would obey a character, and not show it.
pub(crate) fn is_command(character: char) -> bool {
    character.is_control() && !matches!(character, '\n' | '\t')
}

/// A user's text with such characters spelled out.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_command) {
        return text.into();
    }
    let mut spelled = String::with_capacity(text.len());
    for character in text.chars() {
        if is_command(character) {
            spelled.extend(character.escape_default());
        } else {
            spelled.push(character);
        }
    }
    spelled.into()
}
