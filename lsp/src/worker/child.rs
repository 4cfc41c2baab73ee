//! The worker's side: do one job, and report on it.

use std::{
    io::{self, BufRead, BufReader, BufWriter, Read, Write},
    process,
    sync::Arc,
    thread,
    time::Duration,
};

use anyhow::Context as _;
use hvmls_runtime::{
    Console, Context, Message, Monitor, Report, evaluate, format_size,
    net::Gpu,
    trace::{self, Profile},
};
use parking_lot::Mutex;

use super::{
    Event, Job, Stream,
    output::{MAX_OUTPUT_BYTES, Output},
};
use crate::{evaluation::cut_results, wording::clip};

/// How much of each result is sent ahead of the report.
const STREAMED_WIDTH: usize = 1 << 16;

/// How often output and progress are passed on. A chatty program's writes travel in batches.
const TICK: Duration = Duration::from_millis(25);

/// How long a cancelled run has to close its files and report.
const GRACE: Duration = Duration::from_millis(500);

/// The body of a worker process, which the language server starts as `hvmls worker`.
pub fn work(gpu: &dyn Gpu) -> anyhow::Result<()> {
    let (input, output) = take_standard_streams()?;
    let mut input = BufReader::new(input);
    let mut line = String::new();
    input.read_line(&mut line)?;
    let job = serde_json::from_str(&line).context("a worker takes its job from `hvmls lsp`")?;
    drop(line);

    let monitor = Monitor::default();
    let pipe = BufWriter::new(Box::new(output) as Box<dyn Write + Send>);
    let channel = Arc::new(Mutex::new(Channel { pipe, output: Output::default() }));
    stop_at_end_of(input, monitor.clone());
    tick(channel.clone(), monitor.clone());

    let (program, options, effects) = match job {
        Job::Evaluate { program, options, effects } => (program, options, effects),
        Job::Profile { program, options } => {
            let profile = trace::profile(&program, &options, monitor);
            return Ok(channel.lock().send_profile(profile)?);
        }
    };
    let mut console = Forwarder(&channel);
    let mut on_result =
        |result: &str| _ = channel.lock().send(&Event::Result(clip(result, STREAMED_WIDTH)));
    let context = Context {
        monitor,
        console: effects.then_some(&mut console as &mut dyn Console),
        gpu: Some(gpu),
        on_result: options.collapse.then_some(&mut on_result as &mut (dyn FnMut(&str) + Send)),
    };
    let mut report = evaluate(&program, &options, context);
    cut_results(&mut report);

    let mut channel = channel.lock();
    channel.output.finish();
    if channel.output.is_cut() {
        let limit = format_size(MAX_OUTPUT_BYTES as u64);
        let message = format!("the output was cut at {limit}; `hvmls run` prints all of it");
        report.warnings.push(Message::new("output-cut", message));
    }
    Ok(channel.send(&Event::Done(report))?)
}

/// The way to the server.
struct Channel {
    pipe: BufWriter<Box<dyn Write + Send>>,
    output: Output,
}

impl Channel {
    /// Sends an event, after the output that came before it.
    fn send(&mut self, event: &Event) -> io::Result<()> {
        for event in self.output.take().iter().chain([event]) {
            serde_json::to_writer(&mut self.pipe, event)?;
            self.pipe.write_all(b"\n")?;
        }
        self.pipe.flush()
    }

    fn send_profile(&mut self, mut profile: Profile) -> io::Result<()> {
        let (results, error) = (std::mem::take(&mut profile.results), profile.error.clone());
        let mut report = Report { status: profile.status, results, error, ..Report::default() };
        cut_results(&mut report);
        self.send(&Event::Profile(profile))?;
        self.send(&Event::Done(report))
    }
}

/// A program's console: no input, and output that goes to the server.
struct Forwarder<'a>(&'a Mutex<Channel>);

impl Console for Forwarder<'_> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.lock().output.write(Stream::Stdout, bytes);
        Ok(())
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.lock().output.write(Stream::Stderr, bytes);
        Ok(())
    }
}

fn tick(channel: Arc<Mutex<Channel>>, monitor: Monitor) {
    thread::spawn(move || {
        loop {
            thread::sleep(TICK);
            if channel.lock().send(&Event::Progress(monitor.interactions())).is_err() {
                break;
            }
        }
    });
}

fn stop_at_end_of(mut input: impl Read + Send + 'static, monitor: Monitor) {
    thread::spawn(move || {
        _ = io::copy(&mut input, &mut io::sink());
        monitor.cancel();
        thread::sleep(GRACE);
        process::exit(1);
    });
}

/// Moves the pipes out of reach of a program that opens `/dev/stdin` or `/dev/stdout` by name.
#[cfg(unix)]
fn take_standard_streams() -> io::Result<(impl Read + Send, impl Write + Send)> {
    use std::{fs::File, os::fd::AsFd};

    let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok((input, output))
}

#[cfg(not(unix))]
fn take_standard_streams() -> io::Result<(impl Read + Send, impl Write + Send)> {
    Ok((io::stdin(), io::stdout()))
}
