//! Tasks, dups and collections shared between threads, model-checked on small books.

use std::sync::{Arc, Mutex};

use hvmls_analysis::Language;

use super::RESTLESS;
use crate::{
    Backend, Limits, Meter, Monitor, Options, Report, Stop,
    sync::{self, Run},
    term::{
        machine::{Effects, Machine},
        program::Program,
        run::find_results,
        tuning::Tuning,
        world::World,
    },
    testing::term_book,
};

const SHARING: Tuning = Tuning { nursery: 1 << 10, slice: 1, search_cost: 0, ..RESTLESS };
const COLLECTING: Tuning = Tuning { nursery: 16, chunk: 4, ..SHARING };

type Outcome = Result<(Vec<String>, u64), Stop>;

fn run(program: &Arc<Program>, tuning: Tuning, threads: usize) -> Run<Outcome> {
    let limits = Limits { memory: Some(1 << 20), ..Limits::default() };
    let meter = Arc::new(Meter::start(limits, Monitor::default()));
    let world = World::new(program.clone(), meter.clone(), Backend::Interp, threads, tuning);
    let (world, helpers) = (Arc::new(world.unwrap()), Mutex::new(Vec::new()));
    let recruit = || {
        let help = |world: Arc<World>| sync::spawn(move || world.team.stop(Machine::help(&world)));
        let started = (1..threads).map(|_| help(world.clone())).collect();
        *helpers.lock().unwrap() = started;
        // Lets them start without spending a preemption.
        loom::thread::yield_now();
    };
    let (mut machine, mut report) = (Machine::new(&world, Effects::default()), Report::default());
    if threads > 1 {
        machine.lead(&recruit);
    }
    let outcome = find_results(&mut machine, &Options::default(), &mut report, |_| ());
    world.team.stop(Stop::Cancelled);
    let started: Vec<_> = std::mem::take(&mut *helpers.lock().unwrap());
    started.into_iter().for_each(|helper| helper.join().unwrap());
    let total = meter.interactions();
    let was_shared = machine.interactions() < total;
    Run { outcome: outcome.map(|()| (report.results, total)), was_shared }
}

fn check(language: Language, tuning: Tuning, threads: usize, preemptions: usize, text: &str) {
    let program = Arc::new(Program::load(&term_book(language, text)));
    let run = move |threads| run(&program, tuning, threads);
    sync::check_against_one_thread(threads, preemptions, run);
}

#[test]
fn an_operand_is_handed_over_and_joined() {
    check(Language::Hvm1, SHARING, 2, 2, "Main = (+ (+ (+ 1 2) 3) (+ (+ 4 5) 6))");
}

#[test]
fn two_threads_meet_at_a_dup() {
    let text = "Main = dup a b = (+ (+ 1 2) 3); (Pair (+ (+ 4 5) a) (+ b 6))";
    check(Language::Hvm1, SHARING, 2, 2, text);
}

#[test]
fn two_threads_copy_one_lambda() {
    let text = "Main = dup f g = λx (+ x 1); (Pair (+ (+ 1 2) (f 3)) (g 4))";
    check(Language::Hvm1, SHARING, 2, 1, text);
}

#[test]
fn tasks_are_recalled_before_a_lambda_with_fixed_labels_is_copied() {
    let text = "@main = !&1{f g} = λx (+ x 1) (+ (+ (+ 1 2) (f 3)) (+ (+ 4 5) (g 6)))";
    check(Language::Hvm3, SHARING, 2, 2, text);
}

#[test]
fn a_fault_in_a_task_is_left_to_its_owner() {
    check(Language::Hvm1, SHARING, 2, 2, "Main = (+ (+ (+ 1 2) 3) (/ (+ 4 5) 0))");
}

/// Makes garbage on both sides of a dup, so that the nursery fills while work is shared.
const LITTERING: &str = "(F x) = (Box (Box x))
Main = dup a b = (F 1); (Pair (F a) (F b))";

#[test]
fn two_threads_collect_together() {
    check(Language::Hvm1, COLLECTING, 2, 1, LITTERING);
}

#[test]
fn three_threads_share_tasks() {
    check(Language::Hvm1, SHARING, 3, 0, "Main = (Triple (+ (+ 1 2) 3) (+ 4 5) (+ 6 7))");
}
