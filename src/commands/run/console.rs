//! The standard streams of a program run from the command line.

use std::{
    io::{self, Cursor, Read},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

use hvmls_runtime::{
    Console, Limits, Message, Monitor, Report, StandardConsole, Status, format_size,
};

use crate::progress::Progress;

const INPUT_CHUNK: usize = 64 << 10;
const PATIENCE: Duration = Duration::from_millis(50);

pub(super) struct Terminal<'a> {
    progress: &'a Progress,
    monitor: &'a Monitor,
    deadline: Option<Instant>,
    /// Standard output, when it is to go inside the JSON.
    recording: Option<Recording>,
    input: Option<Receiver<io::Result<Vec<u8>>>>,
    unread: Cursor<Vec<u8>>,
}

struct Recording {
    bytes: Vec<u8>,
    /// A quarter of the memory limit, since bytes that are not UTF-8 may triple at the end.
    room: u64,
    has_overflowed: bool,
}

impl<'a> Terminal<'a> {
    pub(super) fn new(
        progress: &'a Progress,
        monitor: &'a Monitor,
        limits: &Limits,
        records: bool,
    ) -> Terminal<'a> {
        let deadline = limits.time.and_then(|time| Instant::now().checked_add(time + PATIENCE));
        let recording = records.then(|| Recording {
            bytes: Vec::new(),
            room: limits.memory_bytes() / 4,
            has_overflowed: false,
        });
        Terminal { progress, monitor, deadline, recording, input: None, unread: Cursor::default() }
    }

    /// Completes a run's report with what was recorded.
    pub(super) fn add_output_to(self, report: Report) -> Report {
        let Some(Recording { bytes, has_overflowed, .. }) = self.recording else { return report };
        let size = format_size(bytes.len() as u64);
        let stdout = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        if !has_overflowed {
            return Report { stdout, ..report };
        }
        let why = format!("the program wrote more than the {size} that --json has memory for");
        let error = Some(Message::new("memory-limit", why));
        Report { status: Status::Limit, error, stdout, ..report }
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

impl Recording {
    /// Keeps as much as there is room for.
    fn add(&mut self, bytes: &[u8]) {
        let room = usize::try_from(self.room).unwrap_or(usize::MAX) - self.bytes.len();
        let kept = &bytes[..bytes.len().min(room)];
        if self.has_overflowed || self.bytes.try_reserve(kept.len()).is_err() {
            self.has_overflowed = true;
        } else {
            self.bytes.extend_from_slice(kept);
            self.has_overflowed = kept.len() < bytes.len();
        }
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
        if let Some(recording) = &mut self.recording {
            recording.add(bytes);
            if recording.has_overflowed {
                self.monitor.cancel();
            }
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
