//! The server's side: start a worker, hear it, stop it.

use std::{
    env, io,
    path::{Path, PathBuf},
    process::Stdio,
    time::Duration,
};

use hvmls_runtime::{Report, Stop};
use tokio::{
    io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWriteExt, BufReader, Lines},
    process::{Child, ChildStdin, ChildStdout, Command},
    task::JoinHandle,
    time::{Instant, timeout_at},
};

use super::{Event, Job, Stream};

/// How long a worker that was told to stop has, before it is killed.
const PATIENCE: Duration = Duration::from_secs(1);

/// A running worker. Dropping it kills the process.
pub(crate) struct Worker {
    child: Child,
    input: Option<ChildStdin>,
    events: Lines<BufReader<ChildStdout>>,
    stray_output: Option<JoinHandle<String>>,
    /// What to report if the worker never does.
    progress: Report,
    started: Instant,
    deadline: Option<Instant>,
    report: Option<Report>,
}

impl Worker {
    /// Starts a worker whose relative paths begin at `folder`.
    pub(crate) async fn start(job: Job, folder: Option<&Path>) -> io::Result<Worker> {
        let (Job::Evaluate { options, .. } | Job::Profile { options, .. }) = &job;
        let (backend, threads) = (options.backend, options.thread_count());
        let mut line = tokio::task::spawn_blocking(move || serde_json::to_vec(&job)).await??;
        line.push(b'\n');

        let mut command = Command::new(own_program()?);
        command.arg("worker").kill_on_drop(true);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        if let Some(folder) = folder.filter(|folder| folder.is_dir()) {
            command.current_dir(folder);
        }
        let mut child = command.spawn()?;
        let mut input = child.stdin.take().expect("it was piped");
        let events = BufReader::new(child.stdout.take().expect("it was piped")).lines();
        let stray_output = tokio::spawn(read_start(child.stderr.take().expect("it was piped")));
        // If this fails the worker is dead, which `next` reports with the cause.
        _ = input.write_all(&line).await;
        Ok(Worker {
            child,
            input: Some(input),
            events,
            stray_output: Some(stray_output),
            progress: Report { backend, threads, ..Report::default() },
            started: Instant::now(),
            deadline: None,
            report: None,
        })
    }

    /// Tells the worker to stop. Its remaining events still come.
    pub(crate) fn cancel(&mut self) {
        self.input = None;
        self.deadline.get_or_insert_with(|| Instant::now() + PATIENCE);
    }

    /// The next event. [`Event::Done`] always comes, whatever becomes of the process, and by then
    /// the process is gone. Nothing is lost if this future is dropped.
    pub(crate) async fn next(&mut self) -> Event {
        if self.report.is_none() {
            match self.read().await {
                Some(Event::Done(report)) => self.report = Some(report),
                Some(event) => return event,
                None => {}
            }
        }
        _ = self.child.start_kill();
        let status = self.child.wait().await;
        if let Some(reader) = &mut self.stray_output {
            let text = reader.await.unwrap_or_default();
            self.stray_output = None;
            if !text.is_empty() {
                return Event::Output(Stream::Stderr, text);
            }
        }
        Event::Done(self.report.take().unwrap_or_else(|| {
            let status = status.map_or_else(|error| error.to_string(), |status| status.to_string());
            let stop = match self.deadline {
                Some(_) => Stop::Cancelled,
                None => Stop::error("worker-died", format!("the worker process died ({status})")),
            };
            let seconds = self.started.elapsed().as_secs_f64();
            Report { seconds, ..self.progress.clone() }.stopped_by(&stop)
        }))
    }

    async fn read(&mut self) -> Option<Event> {
        let line = match self.deadline {
            Some(deadline) => timeout_at(deadline, self.events.next_line()).await.ok()?,
            None => self.events.next_line().await,
        };
        let event = serde_json::from_str(&line.ok()??).ok()?;
        if let Event::Progress(interactions) = event {
            self.progress.interactions = interactions;
        }
        Some(event)
    }
}

/// Drains a pipe and keeps the start: a panic's message, or what a driver printed.
async fn read_start(mut pipe: impl AsyncRead + Unpin) -> String {
    let mut start = Vec::new();
    _ = (&mut pipe).take(1 << 16).read_to_end(&mut start).await;
    _ = tokio::io::copy(&mut pipe, &mut tokio::io::sink()).await;
    String::from_utf8_lossy(&start).into_owned()
}

fn own_program() -> io::Result<PathBuf> {
    let path = env::current_exe()?;
    // An upgrade has replaced the file. Linux still has the one that is running.
    Ok(if cfg!(target_os = "linux") && !path.exists() { "/proc/self/exe".into() } else { path })
}
