//! The engine's modes against each other. What each rule does is tested through the command.

use super::{
    Book, DefId, Definition, Net, NodeKind, Number, Redex, Tree, WireId,
    engine::{Crew, Machine, Templates, Tier},
    print::Printer,
    random,
    run::{OnCpu, lead},
};
use crate::{
    Limits, Meter, Monitor, Options, Program, Stop,
    trace::{self, Timeline},
};

/// All that must not depend on how a book is run.
#[derive(Debug, PartialEq)]
struct Observed {
    result: String,
    interactions: u64,
    nodes_on_circles: usize,
    unsafe_clones: Vec<DefId>,
}

fn observe(book: &Book, crew: &Crew, tier: Tier) -> Result<Observed, Stop> {
    let limits = Limits { interactions: Some(20_000), ..Limits::default() };
    let (meter, templates) = (Meter::start(limits, Monitor::default()), Templates::new(book));
    let mut machine = Machine::new(&templates, &meter);
    let net: Net = machine.run_with(crew, tier, |worker| lead(worker, &mut OnCpu, None))?;
    assert_eq!(book.admit(&net), Ok(()));
    let reached = net.walk(net.root).filter(|tree| matches!(tree, Tree::Node(_))).count();
    Ok(Observed {
        result: Printer::new(book, &net).tree(net.root),
        interactions: meter.interactions(),
        nodes_on_circles: net.nodes.len() - reached,
        unsafe_clones: machine.unsafe_clones(),
    })
}

fn listing(book: &Book) -> String {
    let lines =
        book.definitions().iter().map(|it| format!("@{} = {}\n", it.name, book.print(&it.net)));
    lines.collect()
}

/// `HVMLS_RANDOM_BOOKS=FIRST..LAST` widens the search.
fn seeds() -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("HVMLS_RANDOM_BOOKS") else { return 0..300 };
    let (first, last) = range.split_once("..").expect("a range such as 0..1000");
    first.parse().unwrap()..last.parse().unwrap()
}

#[test]
fn only_hot_definitions_are_compiled() {
    // `@main` passes zero through a chain of cold definitions, and runs one long loop.
    let (spin, cold) = (DefId(1), 300);
    let mut nets = vec![Net::default(); 3 + cold as usize];
    let apply = |net: &mut Net, callee, argument, result| {
        let right = net.add_node(NodeKind::Constructor, argument, result);
        net.redexes.push(Redex { left: Tree::Reference(callee), right, parallel: false });
    };
    let number = |value| Tree::Number(Number::u24(value));
    let (spun, result) = (nets[0].add_wire(), nets[0].add_wire());
    apply(&mut nets[0], spin, number(50_000), spun);
    apply(&mut nets[0], DefId(3), spun, result);
    nets[0].root = result;
    let branches = nets[1].add_node(NodeKind::Constructor, number(0), Tree::Reference(DefId(2)));
    let result = nets[1].add_wire();
    let switch = nets[1].add_node(NodeKind::Switch, branches, result);
    nets[1].root = nets[1].add_node(NodeKind::Constructor, switch, result);
    for (index, net) in (2..).zip(&mut nets[2..]) {
        let (argument, mut result) = (net.add_wire(), Tree::Wire(WireId(0)));
        if index < 2 + cold {
            result = net.add_wire();
            apply(net, if index == 2 { spin } else { DefId(index + 1) }, argument, result);
        }
        net.root = net.add_node(NodeKind::Constructor, argument, result);
    }
    let book =
        Book::new(nets.into_iter().map(|net| Definition { name: "f".into(), net }).collect());
    let (book, meter) = (book.unwrap(), Meter::start(Limits::default(), Monitor::default()));
    let templates = Templates::new(&book);
    let mut machine = Machine::new(&templates, &meter);
    let (crew, tier) = (Crew::hire(1).unwrap(), Tier::MachineCode { early: 0 });
    let net = machine.run_with(&crew, tier, |worker| lead(worker, &mut OnCpu, None)).unwrap();
    assert_eq!((book.print(&net).as_str(), machine.compiled_functions()), ("0", 1));
}

/// Compares other ways to run each random book with the plain rules on one thread.
fn compare_random_books<'a>(modes: impl Fn(u64) -> Vec<(&'a Crew, Tier)>) {
    let (alone, mut finished, mut long) = (Crew::hire(1).unwrap(), 0, 0);
    for seed in seeds() {
        let book = random::book(seed);
        // A book may both divide by zero and outlast the limit; which comes first is not defined.
        let expected = observe(&book, &alone, Tier::Rules).ok();
        // Endless books take most of the time and show the least, so a sample will do.
        if expected.is_none() && seed % 16 > 1 {
            continue;
        }
        for (crew, tier) in modes(seed) {
            let found = observe(&book, crew, tier).ok();
            assert_eq!(
                found,
                expected,
                "seed {seed}, {tier:?}:
{}",
                listing(&book)
            );
        }
        finished += usize::from(expected.is_some());
        long += usize::from(expected.is_some_and(|it| it.interactions > 1000));
    }
    let total = seeds().count();
    assert!(finished > total / 2 && long > total / 50, "{finished} finished, {long} of them long");
}

#[test]
fn random_books_agree_when_compiled() {
    let crew = Crew::hire(1).unwrap();
    compare_random_books(|_| vec![(&crew, Tier::MachineCode { early: 8 })]);
}

#[test]
fn random_books_agree_on_any_number_of_threads() {
    let crews = [2, 8].map(|threads| Crew::hire(threads).unwrap());
    let tiers = [Tier::Rules, Tier::Plans, Tier::MachineCode { early: 2 }];
    compare_random_books(|seed| tiers.map(|tier| (&crews[(seed / 2 % 2) as usize], tier)).into());
}

#[test]
fn a_traced_run_gives_the_result_and_count_of_the_engine() {
    let crew = Crew::hire(1).unwrap();
    for seed in seeds() {
        let book = random::book(seed);
        let Ok(expected) = observe(&book, &crew, Tier::Rules) else { continue };
        let program = Program::Net(book.clone());
        let profile = trace::profile(&program, &Options::default(), Monitor::default());
        assert_eq!(profile.results, [expected.result], "seed {seed}");
        assert_eq!(profile.interactions, expected.interactions, "seed {seed}");
        let shares = profile.definitions.iter().map(|it| it.interactions);
        assert_eq!(shares.sum::<u64>(), expected.interactions);
        assert_eq!(profile.parallelism.unwrap().rounds.iter().sum::<u64>(), expected.interactions);
    }
}

#[test]
fn stepping_back_meets_the_states_that_stepping_forward_did() {
    let is_long = |book: &Book| {
        let observed = observe(book, &Crew::hire(1).unwrap(), Tier::Rules);
        observed.is_ok_and(|it| it.interactions > 5000)
    };
    let book = (0..).map(random::program).find(is_long).unwrap();
    let mut timeline = Timeline::new(&Program::Net(book.clone()), &Options::default()).unwrap();
    let (mut history, mut calls) = (Vec::new(), Vec::new());
    while let Ok(Some(step)) = timeline.upcoming() {
        if timeline.position().is_multiple_of(97) {
            history.push((timeline.position(), step, timeline.state(3)));
        }
        calls.extend(step.called.map(|_| timeline.position()));
        timeline.forward();
    }
    for &position in calls.iter().rev().take(20) {
        assert!(timeline.seek_back(|_, step| step.called.is_some(), &Monitor::default()));
        assert_eq!(timeline.position(), position);
    }
    for (position, step, state) in history.into_iter().rev() {
        assert_eq!(book.admit(state.net.as_ref().unwrap()), Ok(()));
        timeline.seek(position);
        assert_eq!(timeline.state(3), state);
        assert_eq!(timeline.upcoming(), Ok(Some(step)));
    }
    timeline.seek(4000);
    assert!(!timeline.seek_back(|_, _| false, &Monitor::default()));
    assert_eq!(timeline.state(0).root, "@main");
}
