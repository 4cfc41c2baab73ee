//! The GPU gives what the CPU gives, on any schedule, and really shares out the work.

use std::{num::NonZeroUsize, ops::Range};

use hvmls_kernels::Cuda;
use hvmls_runtime::{
    Backend, Context, Limits, Options, Program, Report, Status, evaluate, net::random,
};

use crate::{
    programs,
    rig::{Settings, hvmls, in_process, run, run_on_gpu},
};

/// All that must not depend on the back end.
fn essence(report: &Report) -> (&[String], u64, &str, Vec<&str>) {
    // Where a circle is cut to be shown depends on addresses.
    let gists = report.warnings.iter().flat_map(|it| it.message.split("vicious circle: ").next());
    (&report.results, report.interactions, &report.stdout, gists.collect())
}

fn check(settings: Settings<'_>, source: &str, flags: &[&str]) -> Report {
    let (_, expected) = run(&mut hvmls(&[]), source, &[]);
    let (status, found) = run_on_gpu(settings, source, flags);
    assert_eq!((status, &found.error, found.backend), (Some(0), &None, Backend::Cuda));
    assert_eq!(essence(&found), essence(&expected), "{settings:?}");
    found
}

#[test]
fn any_grid_and_schedule_give_the_same() {
    for (blocks, threads) in [("1", 64), ("2", 128), ("7", 448)] {
        let report = check(&[("BLOCKS", blocks), ("SEED", blocks)], programs::TREE_SUM, &[]);
        assert_eq!(report.threads, threads);
    }
}

#[test]
fn a_definition_may_be_of_any_size() {
    // So little memory leaves the threads to share a few tables of names.
    check(&[], &programs::large_definition(), &["--memory", "4MB"]);
}

#[test]
fn bags_and_results_may_be_of_any_depth() {
    check(&[], programs::DEEP, &[]);
}

#[test]
fn a_loop_runs_in_constant_space() {
    check(&[], programs::TAIL_LOOP, &["--memory", "280KB"]);
}

#[test]
fn freed_cells_find_their_way_to_other_threads() {
    check(&[], programs::CHURN, &["--memory", "4MB"]);
}

#[test]
fn warnings_are_the_same() {
    assert_eq!(check(&[], programs::CIRCLE, &[]).warnings[0].code, "vicious-circle");
    assert_eq!(check(&[], programs::UNSAFE_CLONE, &[]).warnings[0].code, "unsafe-clone");
}

#[test]
fn effects_are_the_same() {
    assert_eq!(check(&[], &programs::every_effect(), &[]).stdout, "café\nlazy\n");
}

#[test]
fn memory_in_small_pieces_is_enough() {
    check(&[("FAULT", "fragmented")], programs::TREE_SUM, &[]);
}

/// `HVMLS_RANDOM_BOOKS=FIRST..LAST` widens the search, and reshuffles the schedule.
fn seeds() -> Range<u64> {
    let range = std::env::var("HVMLS_RANDOM_BOOKS").unwrap_or("0..300".into());
    let (first, last) = range.split_once("..").expect("a range such as 0..1000");
    first.parse().unwrap()..last.parse().unwrap()
}

#[test]
fn random_books_agree() {
    in_process(&[("SEED", &seeds().start.to_string()), ("MEMORY", "32")], || {
        let limits = Limits { interactions: Some(3000), ..Limits::default() };
        let mut finished = 0;
        for seed in seeds() {
            let program = Program::Net(random::book(seed));
            let [expected, found] = [Backend::Interp, Backend::Cuda].map(|backend| {
                let threads = Some(NonZeroUsize::MIN);
                let options = Options { backend, threads, limits, ..Options::default() };
                evaluate(&program, &options, Context { gpu: Some(&Cuda), ..Context::default() })
            });
            if expected.status == Status::Ok {
                assert_eq!((essence(&found), &found.error), (essence(&expected), &None), "{seed}");
                finished += 1;
            } else {
                // A book may both divide by zero and outlast the limit, in either order.
                let code = found.error.map(|it| it.code).unwrap_or_default();
                assert!(
                    matches!(&*code, "division-by-zero" | "interaction-limit"),
                    "{seed}: {code}"
                );
            }
        }
        assert!(finished > seeds().count() / 2);
    });
}

#[test]
fn a_tree_sum_spreads_over_every_thread_of_every_block() {
    in_process(&[("BLOCKS", "6")], || {
        let speed = Cuda.measure().unwrap();
        assert_eq!((speed.threads, speed.threads_used), (384, 384));
        let fair_share = speed.interactions / 384;
        assert!(speed.busiest < 2 * fair_share, "{speed:?}");
    });
}

#[test]
fn auto_leaves_the_gpu_alone() {
    let (status, report) = run(&mut hvmls(&[("FAULT", "kernel-crashes")]), programs::TREE_SUM, &[]);
    assert_eq!(status, Some(0));
    assert_ne!(report.backend, Backend::Cuda);
}
