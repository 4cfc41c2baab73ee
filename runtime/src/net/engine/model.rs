//! The wire exchange and the hand-over of work, model-checked on small books.

use std::sync::Arc;

use super::{Machine, Templates, Tier};
use crate::{
    Limits, Meter, Monitor, Stop,
    net::{
        Book,
        run::{OnCpu, lead},
    },
    sync::{self, Run},
    testing::net_book,
};

fn run(book: &Arc<Book>, tier: Tier, threads: usize) -> Run<Result<(String, u64), Stop>> {
    struct Parts<'a>(Templates<'a>, Meter);
    self_cell::self_cell!(
        struct Loaded {
            owner: Arc<Book>,
            #[covariant]
            dependent: Parts,
        }
    );
    self_cell::self_cell!(
        struct Running {
            owner: Loaded,
            #[covariant]
            dependent: Machine,
        }
    );
    let meter = Meter::start(Limits::default(), Monitor::default());
    let loaded = Loaded::new(book.clone(), |book| Parts(Templates::new(book), meter));
    let running = Arc::new(Running::new(loaded, |loaded| {
        let Parts(templates, meter) = loaded.borrow_dependent();
        let mut machine = Machine::new(templates, meter);
        machine.equip(threads, tier);
        machine
    }));
    let help = |running: Arc<Running>| sync::spawn(move || running.borrow_dependent().help());
    let helpers: Vec<_> = (1..threads).map(|_| help(running.clone())).collect();
    // Work goes only to threads that wait, so let them get there without spending a preemption.
    loom::thread::yield_now();
    let (machine, mut own) = (running.borrow_dependent(), 0);
    let net = machine.run_here(|worker| {
        let net = lead(worker, &mut OnCpu, None);
        own = worker.interactions();
        net
    });
    helpers.into_iter().for_each(|helper| helper.join().unwrap());
    let total = machine.meter.interactions();
    Run { outcome: net.map(|net| (book.print(&net), total)), was_shared: own < total }
}

fn check(tier: Tier, threads: usize, preemptions: usize, text: &str) {
    let book = Arc::new(net_book(text));
    sync::check_against_one_thread(threads, preemptions, move |threads| run(&book, tier, threads));
}

/// Gives the first thread something to do, after which it looks for others that wait.
const DELAY: &str = "& (* *) ~ (* *)";

#[test]
fn two_trees_meet_on_a_wire() {
    let text = format!("@main = r & (a *) ~ ((1 2) *) & (a *) ~ ({{r *}} *) {DELAY}");
    check(Tier::Rules, 2, 2, &text);
}

#[test]
fn a_new_tree_is_read_on_the_other_side() {
    let text = format!("@main = r & @make ~ (1 a) & @take ~ (a r) {DELAY}");
    check(Tier::Rules, 2, 2, &format!("{text} @make = (x (x (2 3))) @take = ((* (y *)) y)"));
}

#[test]
fn wires_are_joined_to_wires_from_both_ends() {
    let text = format!("@main = r & (a *) ~ (c *) & (c a) ~ (d (7 8)) & (d *) ~ (r *) {DELAY}");
    check(Tier::Rules, 2, 2, &text);
}

#[test]
fn a_circle_of_wires_vanishes_once() {
    check(Tier::Rules, 2, 2, &format!("@main = 1 & (a *) ~ (b *) & (b *) ~ (a *) {DELAY}"));
}

#[test]
fn an_operator_gets_its_operands_from_two_threads() {
    let text = format!("@main = r & (a *) ~ (3 *) & (b *) ~ ([+4] *) & a ~ $(b r) {DELAY}");
    check(Tier::Rules, 2, 2, &text);
}

#[test]
fn a_fault_on_any_thread_ends_the_run() {
    let calls = "& @divide ~ (0 a) & @divide ~ (1 b)";
    check(Tier::Rules, 2, 2, &format!("@main = (a b) {calls} {DELAY} @divide = ($([/1] r) r)"));
}

#[test]
fn three_threads_share_redexes() {
    let calls = "& @id ~ (1 a) & @id ~ (a b) & @id ~ (b c) & @id ~ (c r)";
    check(Tier::Rules, 3, 1, &format!("@main = r {calls} {DELAY} @id = (x x)"));
}

#[test]
fn calls_are_handed_over_and_joined() {
    let tree = "@tree = (?((1 @fork) r) r) @fork = ({a b} (x y)) & @tree ~ (a x) & @tree ~ (b y)";
    check(Tier::Plans, 2, 1, &format!("@main = r & @tree ~ (4 r) {tree}"));
}
