//! The standard streams of a program run from the command line.

use std::{
    io::{self, Cursor, Read},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use hvmls_runtime::{Console, Limits, Monitor, StandardConsole};

use super::progress::Progress;

const INPUT_CHUNK: usize = 64 << 10;
const PATIENCE: Duration = Duration::from_millis(50);

pub(super) struct Terminal<'a> {
    progress: &'a Progress,
    monitor: &'a Monitor,
    deadline: Option<Instant>,
    /// Standard output, when it is to go inside the JSON.
    recorded: Option<Vec<u8>>,
    input: Option<Receiver<io::Result<Vec<u8>>>>,
    unread: Cursor<Vec<u8>>,
}

impl<'a> Terminal<'a> {
    pub(super) fn new(
        progress: &'a Progress,
        monitor: &'a Monitor,
        limits: &Limits,
        records: bool,
    ) -> Terminal<'a> {
        let deadline = limits.time.and_then(|time| Instant::now().checked_add(time + PATIENCE));
        let (recorded, unread) = (records.then(Vec::new), Cursor::default());
        Terminal { progress, monitor, deadline, recorded, input: None, unread }
    }

    pub(super) fn recorded_output(self) -> String {
        String::from_utf8_lossy(&self.recorded.unwrap_or_default()).into_owned()
    }

    /// A read blocks, so it is done on a thread that Ctrl-C and `--timeout` need not wait for.
    fn next_chunk(&mut self) -> io::Result<Vec<u8>> {
        let input = match &self.input {
            Some(input) => input,
            None => self.input.insert(read_in_background()?),
        };
        while !self.monitor.is_cancelled() && self.deadline.is_none_or(|it| Instant::now() < it) {
            match input.recv_timeout(PATIENCE) {
                Ok(chunk) => return chunk,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(Vec::new()),
            }
        }
        Err(io::ErrorKind::TimedOut.into())
    }
}

fn read_in_background() -> io::Result<Receiver<io::Result<Vec<u8>>>> {
    let (chunks, receiver) = mpsc::sync_channel(0);
    thread::Builder::new().spawn(move || {
        let mut buffer = vec![0; INPUT_CHUNK];
        while chunks.send(io::stdin().read(&mut buffer).map(|it| buffer[..it].to_vec())).is_ok() {}
    })?;
    Ok(receiver)
}

impl Console for Terminal<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.progress.give_way();
        if self.unread.position() == self.unread.get_ref().len() as u64 {
            self.unread = Cursor::new(self.next_chunk()?);
        }
        self.unread.read(buffer)
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(recorded) = &mut self.recorded {
            recorded.extend_from_slice(bytes);
            return Ok(());
        }
        self.progress.give_way();
        StandardConsole.write_output(bytes)
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.progress.give_way();
        StandardConsole.write_error(bytes)
    }
}
