//! A run on the GPU can be watched, limited and cancelled.

use std::{thread, time::Duration};

use hvmls_kernels::Cuda;
use hvmls_runtime::{
    Backend, Context, Monitor, Options, Program, evaluate,
    net::{Book, DefId, Definition, Net, NodeKind, Redex, Tree},
};

use crate::{
    programs,
    rig::{Settings, in_process, run_on_gpu},
};

const ENDLESS: &str = "
    @main = r & @loop ~ (1 r)
    @loop = (?((* @again) r) r)
    @again = (* r) & @loop ~ (1 r)";

fn stop(settings: Settings<'_>, source: &str, flags: &[&str]) -> (Option<i32>, String) {
    let (status, report) = run_on_gpu(settings, source, flags);
    assert!(report.results.is_empty());
    let error = report.error.unwrap();
    (status, format!("{}: {}", error.code, error.message))
}

#[test]
fn the_limit_on_interactions_is_exact() {
    // Several redexes in the entry take uncounted steps to load.
    let source = "@main = (a (b c)) & @id ~ (1 a) & @id ~ (2 b) & @id ~ (3 c)  @id = (x x)";
    let (status, report) = run_on_gpu(&[], source, &["--max-interactions", "7"]);
    assert_eq!((status, report.interactions), (Some(0), 7));
    let reached = "interaction-limit: reached the limit of 6 interactions";
    assert_eq!(stop(&[], source, &["--max-interactions", "6"]), (Some(3), reached.into()));
}

#[test]
fn time_runs_out() {
    let reached = "time-limit: reached the time limit of 1 s";
    assert_eq!(stop(&[], ENDLESS, &["--timeout", "1"]), (Some(3), reached.into()));
}

#[test]
fn a_full_heap_is_a_named_limit() {
    let reached = "memory-limit: reached the memory limit of 2.0 MB";
    assert_eq!(stop(&[], programs::HOARDS, &["--memory", "2MB"]), (Some(3), reached.into()));
    assert_eq!(stop(&[], programs::HOARDS, &["--memory", "1KB"]).0, Some(3));
    let (status, message) = stop(&[("MEMORY", "4")], programs::HOARDS, &[]);
    assert!(status == Some(3) && message.contains("memory limit of the system"), "{message}");
}

#[test]
fn division_by_zero_is_the_program_s_error() {
    let error = "division-by-zero: an integer was divided by zero";
    assert_eq!(stop(&[], programs::DIVIDES_BY_ZERO, &[]), (Some(1), error.into()));
}

#[test]
fn a_run_shows_progress_and_can_be_cancelled() {
    in_process(&[], || {
        // `@main = (* *) & @main ~ (* *)`
        let mut net = Net::default();
        let mut pair = || net.add_node(NodeKind::Constructor, Tree::Eraser, Tree::Eraser);
        let (root, right) = (pair(), pair());
        let redexes = vec![Redex { left: Tree::Reference(DefId(0)), right, parallel: false }];
        let net = Net { root, redexes, ..net };
        let program =
            Program::Net(Book::new(vec![Definition { name: "main".into(), net }]).unwrap());

        let monitor = Monitor::default();
        let watcher = monitor.clone();
        thread::spawn(move || {
            while watcher.interactions() < 10_000 {
                thread::sleep(Duration::from_millis(5));
            }
            watcher.cancel();
        });
        let mut options = Options { backend: Backend::Cuda, ..Options::default() };
        options.limits.time = Some(Duration::from_secs(120));
        let context = Context { monitor, gpu: Some(&Cuda), ..Context::default() };
        assert_eq!(evaluate(&program, &options, context).error.unwrap().code, "cancelled");
    });
}
