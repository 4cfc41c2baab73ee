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
    snapshot::Snapshot,
    worker::{Event, Job, Stream, Worker},
};

/// What to run, and how.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    pub(crate) uri: Uri,
    pub(crate) entry: Entry,
    pub(crate) options: Options,
    pub(crate) effects: bool,
    /// Whether the user is told of the run's output and result, or only of its progress.
    pub(crate) is_announced: bool,
    /// Whether it is traced, for a profile.
    pub(crate) is_profiled: bool,
    /// The client's own token for progress, if it sent one.
    pub(crate) token: Option<ProgressToken>,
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
    pub(crate) key: Option<Key>,
    pub(crate) report: Report,
    /// Without its results, which are the report's.
    pub(crate) profile: Option<Profile>,
}

/// Runs to the end. Dropping this future cancels the run, which still reports.
pub(crate) async fn run(session: &Arc<Session>, request: Request) -> Result<Report> {
    Ok(perform(session, request).await?.report)
}

/// Like [`run`], for a caller that wants more than the report.
pub(crate) async fn perform(session: &Arc<Session>, request: Request) -> Result<Outcome> {
    let file = session.file(&request.uri);
    let subject = Subject::of(&request.entry);
    // Before the first wait, so that a cancellation sent right behind the request finds it.
    let ticket = Ticket::issue(
        session,
        file.as_ref().ok().copied(),
        subject.name.clone(),
        request.token.clone(),
    );
    let plan = match file {
        Ok(file) => {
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
    let definition = match entry {
        Entry::Main => analysis.entry(file)?,
        Entry::Definition(name) => analysis.definition_named(file, name)?,
        Entry::Expression(_) => None,
    };
    let subject = match definition {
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
    if let Some(key) = key.filter(|_| !request.is_profiled) {
        keep(&session, &request, key, &report, is_pure);
    }
    drop(ticket);
    session.refresh_lenses();
    let report = Report { stdout, ..report };
    announcer.end(&report).await;
    Outcome { label: subject.label, key, report, profile }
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
    let job = match request.is_profiled {
        true => Job::Profile { program, options },
        false => Job::Evaluate { program, options, effects: request.effects },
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
    if request.options.collapse {
        return cache.keep_asked(key, Slot::LastCollapse, report);
    }
    cache.keep_asked(key, Slot::LastRun, report.clone());
    if is_pure && report.status == Status::Ok {
        cache.keep_asked(key, Slot::Value, report);
        match request.entry {
            // An example that was beyond the budget may have a verdict now.
            Entry::Expression(_) => session.changes.everything(),
            _ => session.refresh_hints(),
        }
    }
}
