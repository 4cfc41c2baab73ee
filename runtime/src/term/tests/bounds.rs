//! Deep terms, long loops, and runs that never end.

use std::time::Duration;

use super::{on, run};
use crate::{
    Backend, Limits, Options, Report, Status,
    term::{
        BodyBuilder, Book, Builtin, Constructor, ConstructorId, Function, FunctionId, Language,
        Number, Operator, Pattern, Rule, TermId, tuning::Tuning,
    },
    testing::term_book,
};

const DEEP: usize = 100_000;
const F: FunctionId = FunctionId(0);
const CONS: ConstructorId = ConstructorId(0);
const NIL: ConstructorId = ConstructorId(1);

fn integer(body: &mut BodyBuilder, value: u64) -> TermId {
    body.number(Number::Integer(value))
}

fn book(
    language: Language,
    functions: Vec<Function>,
    entry: impl FnOnce(&mut BodyBuilder) -> TermId,
) -> Book {
    let names =
        if language == Language::Hvm1 { ["List.cons", "List.nil"] } else { ["Cons", "Nil"] };
    let constructors =
        names.into_iter().zip([2, 0]).map(|(name, arity)| Constructor { name: name.into(), arity });
    let mut body = BodyBuilder::new();
    let root = entry(&mut body);
    Book::new(language, constructors.collect(), functions, body.finish(root)).unwrap()
}

/// HVM1's `(F 0) = zero` and `(F n) = step (F (- n 1))`, called on `count`.
fn recursion(
    count: u64,
    zero: fn(&mut BodyBuilder) -> TermId,
    step: fn(&mut BodyBuilder, TermId) -> TermId,
) -> Book {
    let mut body = BodyBuilder::new();
    let root = zero(&mut body);
    let base =
        Rule { patterns: vec![Pattern::Number(Number::Integer(0))], body: body.finish(root) };
    let mut body = BodyBuilder::new();
    let n = body.fresh_variable();
    let (used, one) = (body.variable(n), integer(&mut body, 1));
    let less = body.operate(Operator::Subtract, used, one);
    let call = body.call(F, vec![less]);
    let root = step(&mut body, call);
    let rules = vec![base, Rule { patterns: vec![Pattern::Variable(n)], body: body.finish(root) }];
    let function = Function { name: "F".into(), strict: vec![true], rules, is_helper: false };
    book(Language::Hvm1, vec![function], |body| {
        let count = integer(body, count);
        body.call(F, vec![count])
    })
}

fn counting(count: u64) -> Book {
    recursion(
        count,
        |body| integer(body, 0),
        |body, rest| {
            let one = integer(body, 1);
            body.operate(Operator::Add, one, rest)
        },
    )
}

fn listing(count: u64) -> Book {
    recursion(
        count,
        |body| body.construct(NIL, vec![]),
        |body, rest| {
            let seven = integer(body, 7);
            body.construct(CONS, vec![seven, rest])
        },
    )
}

fn looping(count: u64) -> Book {
    recursion(count, |body| integer(body, 0), |_, rest| rest)
}

/// The reports of the interpreter and the compiler, alone and with a second thread.
fn reports(book: &Book, limits: Limits) -> [Report; 3] {
    let options = Options { limits, ..Options::default() };
    [(Backend::Interp, 1), (Backend::Jit, 1), (Backend::Auto, 2)]
        .map(|(backend, threads)| run(book, &on(backend, threads, &options), Tuning::DEFAULT))
}

fn result(book: &Book, collapse: bool) -> String {
    let report = run(book, &Options { collapse, ..Options::default() }, Tuning::DEFAULT);
    assert_eq!(report.error, None);
    report.results.concat()
}

fn assert_stops(book: &Book, limits: Limits, code: &str) {
    for report in reports(book, limits) {
        assert_eq!(report.error.map(|error| error.code).as_deref(), Some(code));
    }
}

#[test]
fn recursion_is_as_deep_as_memory_allows() {
    for report in reports(&counting(DEEP as u64), Limits::default()) {
        assert_eq!(
            (report.results.concat(), report.interactions),
            (DEEP.to_string(), 3 * DEEP as u64 + 1)
        );
    }
}

#[test]
fn a_long_list_is_an_ordinary_result() {
    assert_eq!(result(&listing(DEEP as u64), false), format!("[{}]", vec!["7"; DEEP].join(", ")));
}

/// Each use of `f` is one dup further from its lambda, which has to stay linear too.
#[test]
fn a_deep_numeral_normalises_and_prints() {
    for (language, collapse) in [
        (Language::Ic, false),
        (Language::Hvm3, false),
        (Language::Hvm3, true),
        (Language::Hvm1, false),
    ] {
        let dups = DEEP / 4;
        let numeral = book(language, vec![], |body| {
            let uses: Vec<_> = (0..=dups).map(|_| body.fresh_variable()).collect();
            let mut term = integer(body, 0);
            for &variable in &uses {
                let function = body.variable(variable);
                term = body.apply(function, term);
            }
            for _ in 0..DEEP / 4 {
                let argument = integer(body, 1);
                term = body.apply(term, argument);
            }
            let whole = uses[1..].iter().fold(uses[0], |rest, &side| {
                let whole = body.fresh_variable();
                let value = body.variable(whole);
                let inner = std::mem::replace(&mut term, integer(body, 0));
                term = body.duplicate(0, [side, rest], value, inner);
                whole
            });
            body.lambda(whole, term)
        });
        let text = result(&numeral, collapse);
        assert_eq!(text.matches(" 1").count(), DEEP / 4, "{language:?}");
        assert!(text.matches('(').count() > dups, "{language:?}");
    }
}

/// Here the chain of dups grows while it is read. Each dup that a reader passes allocates.
#[test]
fn a_numeral_that_a_loop_builds_collapses_in_linear_work() {
    let text = "@m(n &f x) = ~n !f !x { 0: x 1+p: !&1{a b}=f (a @m(p b x)) }
                @main = λf λx @m(20000 f x)";
    let book = term_book(hvmls_analysis::Language::Hvm3, text);
    // With room for it all, the heap's peak is all that was ever allocated.
    let roomy = Tuning { growth: 1 << 16, ..Tuning::DEFAULT };
    let report = run(&book, &Options { collapse: true, ..Options::default() }, roomy);
    assert_eq!(report.results.concat().matches("(a ").count(), 20_000);
    assert!(report.nodes < 200 * 20_000, "{} words", report.nodes);
}

#[test]
fn a_long_loop_runs_in_bounded_space() {
    for report in reports(&looping(300_000), Limits { memory: Some(200_000), ..Limits::default() })
    {
        assert_eq!((report.error, report.interactions), (None, 600_001));
    }
}

#[test]
fn the_limit_on_interactions_is_exact() {
    let limits = |limit| Limits { interactions: Some(limit), ..Limits::default() };
    assert!(
        reports(&looping(5000), limits(10_001)).iter().all(|report| report.status == Status::Ok)
    );
    assert_stops(&looping(5000), limits(10_000), "interaction-limit");
}

#[test]
fn endless_runs_stop_at_named_limits() {
    let memory = Limits { memory: Some(1 << 20), ..Limits::default() };
    assert_stops(&counting(u64::MAX), memory, "memory-limit");
    assert_stops(&listing(u64::MAX), memory, "memory-limit");
    let time = Limits { time: Some(Duration::from_millis(30)), ..Limits::default() };
    assert_stops(&looping(u64::MAX), time, "time-limit");
    let sleeper = book(Language::Hvm1, vec![], |body| {
        let arguments = vec![integer(body, u64::MAX), integer(body, 0)];
        body.builtin(Builtin::Sleep, arguments)
    });
    assert_stops(&sleeper, time, "time-limit");
}

#[test]
fn a_limit_names_the_busy_function() {
    for report in
        reports(&looping(u64::MAX), Limits { interactions: Some(50_000), ..Limits::default() })
    {
        assert_eq!(
            report.error.unwrap().message,
            "reached the limit of 50000 interactions, busy in F"
        );
    }
}

#[test]
fn a_dup_that_needs_itself_is_an_error() {
    for language in [Language::Ic, Language::Hvm3, Language::Hvm1] {
        let circle = book(language, vec![], |body| {
            let sides = [body.fresh_variable(), body.fresh_variable()];
            let [value, root] = sides.map(|side| body.variable(side));
            body.duplicate(0, sides, value, root)
        });
        assert_stops(&circle, Limits::default(), "vicious-circle");
    }
}

#[test]
fn cuda_is_refused() {
    let report = run(&looping(1), &on(Backend::Cuda, 1, &Options::default()), Tuning::DEFAULT);
    assert!(report.error.unwrap().message.contains("run on the CPU"));
}

#[test]
fn an_ill_formed_book_is_refused() {
    let mut body = BodyBuilder::new();
    let x = body.fresh_variable();
    let (first, second) = (body.variable(x), body.variable(x));
    let twice = body.apply(first, second);
    let root = body.lambda(x, twice);
    let error = Book::new(Language::Ic, vec![], vec![], body.finish(root)).unwrap_err();
    assert_eq!(error.to_string(), "the entry uses a variable that is unbound or already used");

    let mut body = BodyBuilder::new();
    let root = body.call(F, vec![]);
    let error = Book::new(Language::Hvm1, vec![], vec![], body.finish(root)).unwrap_err();
    assert_eq!(error.to_string(), "the entry names an unknown function");
}
