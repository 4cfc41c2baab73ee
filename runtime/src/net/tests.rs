//! The engine's modes against each other. What each rule does is tested through the command.

use super::{
    Book, DefId, Net, Tree,
    engine::{Crew, Machine, Templates, Tier},
    print::Printer,
    random,
    run::{OnCpu, lead},
};
use crate::{
    Context, Limits, Meter, Monitor, Options, Program, Report, Stop, evaluate,
    testing::net_book,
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
        result: Printer::new(book, &net, usize::MAX).tree(net.root),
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
    // `@main` runs one long loop, and passes its result through a chain of cold definitions.
    let cold = (0..300).map(|it| {
        format!(
            "@cold{it} = (a r) & @cold{} ~ (a r)
",
            it + 1
        )
    });
    let book = net_book(&format!(
        "@main = r & @spin ~ (50000 a) & @cold0 ~ (a r)
         @spin = (?((0 @turn) r) r)  @turn = (n r) & @spin ~ (n r)
         @cold300 = (a a)
{}",
        cold.collect::<String>()
    ));
    let meter = Meter::start(Limits::default(), Monitor::default());
    let templates = Templates::new(&book);
    let mut machine = Machine::new(&templates, &meter);
    let (crew, tier) = (Crew::hire(1).unwrap(), Tier::MachineCode { early: 0 });
    let net = machine.run_with(&crew, tier, |worker| lead(worker, &mut OnCpu, None)).unwrap();
    assert_eq!((book.print(&net).as_str(), machine.compiled_functions()), ("0", 1));
}

/// A tree of 2^12 leaves, each of which prints as a name of 5,000 letters or is described by one.
fn run_with_long_names(main: &str, leaf: &str) -> Report {
    let text = format!(
        "@main = {main} & @tree ~ (12 t)  @tree = (?(({leaf} @fork) r) r)
         @fork = ({{a b}} (x y)) & @tree ~ (a x) & @tree ~ (b y)
         @short = ((@LONG/tag r) r)  @LONG/tag = 0  @LONG = (a a)"
    );
    let program = Program::Net(net_book(&text.replace("LONG", &"n".repeat(5000))));
    let limits = Limits { memory: Some(8 << 20), ..Limits::default() };
    evaluate(&program, &Options { limits, decode: true, ..Options::default() }, Context::default())
}

#[test]
fn every_text_of_a_report_is_held_to_the_memory_limit() {
    assert_eq!(run_with_long_names("t", "@LONG").error.unwrap().code, "memory-limit");
    let described = run_with_long_names("t", "@short");
    assert_eq!((described.results[0].matches("@short").count(), described.decoded), (4096, None));
    let circle = run_with_long_names("1 & (c (c t)) ~ (d d)", "@LONG");
    assert_eq!((circle.error, circle.warnings[0].message.len() / 200), (None, 10));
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
            assert_eq!(found, expected, "seed {seed}, {tier:?}:\n{}", listing(&book));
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
