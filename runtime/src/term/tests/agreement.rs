//! Every back end, thread count and schedule of chores gives the same outcome, as does a tracer.

use super::{RESTLESS, on, random, run};
use crate::{
    Backend, Context, Limits, Monitor, Options, Program, Report, Status,
    term::{Book, Language, evaluate, tracer, tuning::Tuning},
    trace::profile,
};

/// Set `HVMLS_SEEDS` to search further.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("HVMLS_SEEDS").map_or(usual, |it| it.parse().unwrap())
}

fn options(seed: u64) -> Options {
    let limits = Limits { interactions: Some(20_000), memory: Some(8 << 20), time: None };
    Options {
        limits,
        collapse: seed.is_multiple_of(3),
        max_results: Some(20),
        ..Options::default()
    }
}

/// A program that is too much for this is left out. Going through a stuck term counts nothing, so
/// it takes a limit on time too.
fn plainly(options: &Options) -> Options {
    let limits = Limits { time: Some(std::time::Duration::from_millis(500)), ..options.limits };
    Options { limits, ..on(Backend::Interp, 1, options) }
}

/// A failed run has no count, as other threads may have been ahead.
fn outcome(report: Report) -> impl PartialEq + std::fmt::Debug {
    let count = (report.status == Status::Ok).then_some(report.interactions);
    (report.error, count, report.results, report.warnings, report.stdout)
}

/// Compares some ways to run each program with the plainest. Gives the reports of those ways.
fn compare(language: Language, usual: u64, ways: &[(Backend, usize, Tuning)]) -> Vec<Report> {
    let mut reports = Vec::new();
    for seed in seeds(usual) {
        let (book, mut options) = (random::book(language, seed), options(seed));
        let plain = run(&book, &plainly(&options), Tuning::DEFAULT);
        if plain.status == Status::Limit {
            continue;
        }
        if plain.status == Status::Error {
            options.limits = Limits::default();
        }
        for &(backend, threads, tuning) in ways {
            let report = run(&book, &on(backend, threads, &options), tuning);
            let way = format!("seed {seed}, {backend} on {threads} threads");
            assert_eq!(outcome(report.clone()), outcome(plain.clone()), "{way}");
            reports.push(report);
        }
    }
    let is_long = |it: &&Report| it.interactions > if language == Language::Ic { 10 } else { 100 };
    assert!(
        reports.iter().filter(is_long).count() > reports.len() / 8,
        "the programs do too little"
    );
    reports
}

const LANGUAGES: [Language; 3] = [Language::Ic, Language::Hvm3, Language::Hvm1];

#[test]
fn collections_change_nothing() {
    for language in LANGUAGES {
        compare(language, 150, &[(Backend::Interp, 1, RESTLESS)]);
    }
}

#[test]
fn threads_change_nothing() {
    for language in LANGUAGES {
        compare(language, 60, &[(Backend::Interp, 2, RESTLESS), (Backend::Interp, 5, RESTLESS)]);
    }
}

fn compare_compiled(language: Language) {
    let ways = [
        (Backend::Jit, 1, Tuning::DEFAULT),
        (Backend::Jit, 1, RESTLESS),
        (Backend::Auto, 3, RESTLESS),
    ];
    let reports = compare(language, 20, &ways);
    assert!(reports.iter().filter(|it| it.backend == Backend::Jit).count() > reports.len() / 2);
}

#[test]
fn compiled_hvm3_agrees_with_the_interpreter() {
    compare_compiled(Language::Hvm3);
}

#[test]
fn compiled_hvm1_agrees_with_the_interpreter() {
    compare_compiled(Language::Hvm1);
}

/// Steps to the end, looking at the term and changing over to a copy on the way.
fn trace(book: &Book, options: &Options) -> Option<(u64, String)> {
    let mut tracer = tracer(book, options).unwrap();
    let mut steps = 0u64;
    while tracer.step().ok()?.is_some() {
        steps += 1;
        if steps.is_power_of_two() {
            assert!(!tracer.state(0).root.is_empty());
        } else if steps.is_multiple_of(97) {
            tracer = tracer.fork();
        }
    }
    Some((steps, tracer.state(0).root))
}

#[test]
fn a_tracer_takes_one_step_for_each_interaction() {
    for language in LANGUAGES {
        for seed in seeds(40) {
            let (book, options) =
                (random::book(language, seed), on(Backend::Interp, 1, &options(seed)));
            let report = evaluate(&book, &plainly(&options), Context::default());
            if report.status != Status::Limit {
                let expected = report
                    .error
                    .is_none()
                    .then(|| (report.interactions, report.results.join("\n")));
                assert_eq!(trace(&book, &options), expected, "{language:?}, seed {seed}");
                let profile = profile(&Program::Term(book), &options, Monitor::default());
                let profiled = (profile.interactions, profile.results.concat());
                assert_eq!(profile.error.is_none().then_some(profiled), expected, "seed {seed}");
            }
        }
    }
}
