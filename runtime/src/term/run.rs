//! One evaluation, from a book to a report.

use std::{sync::Arc, thread};

use super::{
    Book, Language,
    machine::{Effects, Machine},
    print,
    program::Program,
    tuning::Tuning,
    world::World,
};
use crate::{Backend, Context, Meter, Options, Report, Stop, budget::Budget};

pub(crate) fn evaluate(book: &Book, options: &Options, context: Context<'_>) -> Report {
    evaluate_with(book, options, context, Tuning::DEFAULT)
}

pub(super) fn evaluate_with(
    book: &Book,
    options: &Options,
    mut context: Context<'_>,
    tuning: Tuning,
) -> Report {
    if options.backend == Backend::Cuda {
        let message = "the Interaction Calculus, HVM3 and HVM1 run on the CPU, and only HVM2 runs \
                       on CUDA; use `--backend auto`";
        return Report {
            backend: Backend::Cuda,
            ..Report::refused("backend-unavailable", message)
        };
    }
    let meter = Arc::new(Meter::start(options.limits, context.monitor.clone()));
    let threads = options.thread_count();
    let mut report = Report { backend: Backend::Interp, threads, ..Report::default() };
    let (program, mut calls) = (Arc::new(Program::load(book)), Vec::new());
    let world = World::new(program, meter.clone(), options.backend, threads, tuning);
    let outcome = world.and_then(|world| {
        let outcome = with_helpers(&world, |recruit| {
            let mut machine = Machine::new(&world, Effects::new(context.console.as_deref_mut()));
            if world.threads > 1 {
                machine.lead(recruit);
            }
            let hear = |text: &str| context.on_result.iter_mut().for_each(|hear| hear(text));
            find_results(&mut machine, options, &mut report, hear)
                .inspect_err(|_| calls = machine.calls_by_name())
        });
        report.nodes = world.spaces.peak();
        if world.native.has_compiled() {
            report.backend = Backend::Jit;
        }
        outcome
    });
    (report.interactions, report.seconds) = (meter.interactions(), meter.elapsed().as_secs_f64());
    match outcome {
        Ok(()) => report,
        Err(stop) => report.stopped_in(&stop, calls),
    }
}

/// Runs `lead`, which may start the other threads, and ends them when it returns.
fn with_helpers<T>(world: &World, lead: impl FnOnce(&(dyn Fn() + Sync)) -> T) -> T {
    /// Ends the run for all when its thread ends, even by a panic.
    struct Farewell<'w>(&'w World);

    impl Drop for Farewell<'_> {
        fn drop(&mut self) {
            self.0.team.stop(Stop::Cancelled);
        }
    }

    thread::scope(|scope| {
        let _farewell = Farewell(world);
        lead(&|| {
            let help = move || {
                let _farewell = Farewell(world);
                world.team.stop(Machine::help(world));
            };
            // If the system refuses more threads, those that exist do the work.
            let _ = (1..world.threads).try_for_each(|_| {
                thread::Builder::new().name("hvmls-term".into()).spawn_scoped(scope, help).map(drop)
            });
        })
    })
}

/// Evaluates the entry, and adds each result to the report once `hear` has had it.
pub(super) fn find_results(
    machine: &mut Machine<'_>,
    options: &Options,
    report: &mut Report,
    mut hear: impl FnMut(&str),
) -> Result<(), Stop> {
    let (world, language) = (machine.world, machine.program.language);
    let mut deliver = |text: String, report: &mut Report| {
        hear(&text);
        report.results.push(text);
    };
    let mut find = || {
        if options.collapse && language == Language::Hvm3 {
            let mut results = Budget::new(&world.meter);
            machine.start_enumeration();
            while options.max_results.is_none_or(|most| report.results.len() < most)
                && let Some(heads) = machine.next_result()?.untraced()
            {
                machine.report()?;
                let text = print::collapsed(machine, heads)?;
                results.spend(text.capacity() + 2 * size_of::<String>())?;
                deliver(text, report);
            }
            return Ok(());
        }
        let lifts = options.collapse && language == Language::Ic;
        machine.start(lifts);
        let term = machine.run()?.untraced();
        machine.report()?;
        world.spaces.retire(&world.meter);
        let printed = print::result(machine, term, lifts)?;
        report.warnings = printed.warnings;
        report.decoded =
            printed.bare.filter(|_| options.decode).map(|it| printed.text[it].to_owned());
        deliver(printed.text, report);
        Ok(())
    };
    let outcome = find();
    // An error that comes after the limit on interactions is not reached.
    match (machine.report(), outcome) {
        (Err(limit @ Stop::InteractionLimit(_)), _) => Err(limit),
        (_, outcome) => outcome,
    }
}
