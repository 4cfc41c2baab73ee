//! Runs that the user asked for. Each has a worker process, so the server outlives whatever it does.

mod announcer;
mod progress;
mod registry;

use std::sync::Arc;

use hvmls_analysis::{Cancellable, Entry, FileId};
use hvmls_runtime::{Options, Program, Report, Status, Stop, trace::Profile};
use tokio::sync::watch;
use tower_lsp_server::{
    jsonrpc::{Error, Result},
    ls_types::{ProgressToken, Range, Uri},
};

use self::{announcer::Announcer, registry::Ticket};
pub(crate) use self::{announcer::offers_the_cpu, registry::Runs};
use crate::{
    disk,
    document::path_on_disk,
    evaluation::{Key, Slot},
    session::Session,
    snapshot::{Snapshot, definition_of},
    worker::{Event, Job, Stream, Worker},
};

/// What to run, and how.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    pub(crate) uri: Uri,
    pub(crate) entry: Entry,
    pub(crate) options: Options,
    pub(crate) effects: bool,
    pub(crate) purpose: Purpose,
    /// The client's own token for progress, if it sent one.
    pub(crate) token: Option<ProgressToken>,
}

/// Why a program is run. A run replaces an earlier one of its definition only for the same purpose.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Run,
    Collapse,
    /// The user is told only of its progress; whoever asked shows the rest.
    Example,
    /// Likewise, and it is traced.
    Profile,
}

/// What a run is of, in the terms of its document.
#[derive(Debug, Clone)]
struct Subject {
    name: Option<String>,
    label: String,
    range: Option<Range>,
}

struct Plan {
    subject: Subject,
    key: Option<Key>,
    /// Or the report of its refusal.
    program: std::result::Result<Program, Report>,
}

/// All that a run leaves behind.
pub(crate) struct Outcome {
    pub(crate) label: String,
    /// What was run, unless its file could not be read.
    pub(crate) program: Option<(FileId, Key)>,
    pub(crate) report: Report,
    /// Without its results, which are the report's.
    pub(crate) profile: Option<Profile>,
}

/// Runs to the end. Dropping this future cancels the run, which still reports.
pub(crate) async fn run(session: &Arc<Session>, request: Request) -> Result<Outcome> {
    let lease = session.lease(&request.uri);
    let subject = Subject::of(&request.entry);
    // Before the first wait, so that a cancellation sent right behind the request finds it.
    let ticket = Ticket::issue(session, &request, lease.clone().ok(), subject.name.clone());
    let plan = match lease.as_deref() {
        Ok(&file) => {
            disk::catch_up(session);
            let entry = request.entry.clone();
            session.query(file, move |_, snapshot| plan(snapshot, file, &entry)).await?
        }
        Err(why) => {
            Plan { subject, key: None, program: Err(Report::refused("unreadable-file", why)) }
        }
    };
    let _if_abandoned = ticket.cancellation.clone().drop_guard();
    let run = tokio::spawn(carry_out(session.clone(), request, plan, ticket));
    run.await.map_err(|_| Error::internal_error())
}

impl Subject {
    fn of(entry: &Entry) -> Subject {
        let (name, label) = match entry {
            Entry::Main => (None, "@main".to_owned()),
            Entry::Definition(name) => (Some(name.clone()), format!("@{name}")),
            Entry::Expression(text) => (None, text.clone()),
        };
        Subject { name, label, range: None }
    }
}

fn plan(snapshot: &Snapshot, file: FileId, entry: &Entry) -> Cancellable<Plan> {
    let analysis = &snapshot.analysis;
    let subject = match definition_of(analysis, file, entry)? {
        Some(it) => Subject {
            range: (snapshot.document(file).filter(|_| it.file == file))
                .map(|document| document.text.range(it.name_range)),
            name: Some(it.name),
            label: it.label,
        },
        None => Subject::of(entry),
    };
    let program = analysis.program(file, entry)?;
    let program = program.map_err(|refusal| refusal.report());
    Ok(Plan { subject, key: Some(Key::of(analysis, file, entry)?), program })
}

async fn carry_out(session: Arc<Session>, request: Request, plan: Plan, ticket: Ticket) -> Outcome {
    let Plan { subject, key, program } = plan;
    ticket.take_over(subject.name.as_deref());
    let mut announcer = Announcer::begin(&session, &request, ticket.id, &subject).await;
    let is_pure = !(request.effects && program.as_ref().is_ok_and(Program::may_perform_effects));
    let (mut stdout, mut profile) = (String::new(), None);
    let report = match program {
        Ok(program) => {
            let (count, watcher) = watch::channel(0);
            let progress = progress::show(&session, &request, ticket.id, &subject, watcher);
            let report =
                work(&session, &request, program, &ticket, &mut announcer, |event| match event {
                    Event::Progress(interactions) => _ = count.send_replace(*interactions),
                    Event::Output(Stream::Stdout, text) => stdout.push_str(text),
                    Event::Profile(it) => profile = Some(it.clone()),
                    _ => {}
                });
            let report = report.await;
            drop(count);
            _ = progress.await;
            report
        }
        Err(refusal) => refusal,
    };
    if let Some(key) = key {
        keep(&session, &request, key, &report, is_pure);
    }
    let program = ticket.file().zip(key);
    drop(ticket);
    session.refresh_lenses();
    let report = Report { stdout, ..report };
    announcer.end(&report).await;
    Outcome { label: subject.label, program, report, profile }
}

async fn work(
    session: &Session,
    request: &Request,
    program: Program,
    ticket: &Ticket,
    announcer: &mut Announcer<'_>,
    mut observe: impl FnMut(&Event),
) -> Report {
    let Some(_turn) = ticket.cancellation.run_until_cancelled(session.runs.turn()).await else {
        return Report::default().stopped_by(&Stop::Cancelled);
    };
    let options = request.options.clone();
    let job = match request.purpose {
        Purpose::Profile => Job::Profile { program, options },
        _ => Job::Evaluate { program, options, effects: request.effects },
    };
    let path = path_on_disk(&request.uri);
    let mut worker = match Worker::start(job, path.as_deref().and_then(|it| it.parent())).await {
        Ok(worker) => worker,
        Err(error) => {
            return Report::refused("worker-died", format!("no worker could be started: {error}"));
        }
    };
    let mut is_cancelled = false;
    loop {
        let event = tokio::select! {
            event = worker.next() => event,
            () = ticket.cancellation.cancelled(), if !is_cancelled => {
                is_cancelled = true;
                worker.cancel();
                continue;
            }
        };
        observe(&event);
        match event {
            Event::Progress(_) | Event::Profile(_) => {}
            Event::Output(stream, text) => announcer.output(stream, text).await,
            Event::Result(text) => announcer.result(text).await,
            Event::Done(report) => return report,
        }
    }
}

fn keep(session: &Session, request: &Request, key: Key, report: &Report, is_pure: bool) {
    let cache = &session.evaluator.cache;
    let report = Arc::new(report.clone());
    match request.purpose {
        Purpose::Profile => return,
        Purpose::Collapse => return cache.keep_asked(key, Slot::LastCollapse, report),
        Purpose::Run | Purpose::Example => cache.keep_asked(key, Slot::LastRun, report.clone()),
    }
    if is_pure && report.status == Status::Ok {
        cache.keep_asked(key, Slot::Value, report);
        match request.entry {
            // An example that was beyond the budget may have a verdict now.
            Entry::Expression(_) => session.changes.everything(),
            _ => session.refresh_hints(),
        }
    }
}
