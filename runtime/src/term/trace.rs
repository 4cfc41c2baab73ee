//! A run that stops after every interaction, for the debugger and the profiler.

mod recorder;

use std::sync::Arc;

pub(super) use self::recorder::Recorder;
use super::{
    Book, Language,
    heap::WORD_BYTES,
    machine::{Effects, Machine, Progress, Suspended},
    print,
    program::Program,
    spaces::Image,
    tuning::Tuning,
    word::Word,
    world::World,
};
use crate::{
    Backend, Limits, Meter, Monitor, Options, Stop,
    trace::{PRINTING_BYTES, Stacks, State, Step, Tracer},
};

/// The interactions between two pauses of a run that may get ahead.
const BATCH: usize = 256;

pub(crate) fn tracer(book: &Book, options: &Options) -> Result<Box<dyn Tracer>, Stop> {
    let program = Arc::new(Program::load(book));
    let setting = Setting { program, options: options.clone() };
    let mut running = setting.empty_run()?;
    running.with_dependent_mut(|world, machine| {
        machine.recorder = Some(Box::new(Recorder::new(world)));
        if setting.enumerates() {
            machine.start_enumeration();
        } else {
            machine.start(setting.lifts());
        }
        machine.collect_paused()
    })?;
    let run = Run::Running(running);
    Ok(Box::new(TermTracer { setting, run, results: Vec::new(), ahead: Vec::new(), ending: None }))
}

#[derive(Clone)]
struct Setting {
    program: Arc<Program>,
    options: Options,
}

impl Setting {
    fn enumerates(&self) -> bool {
        self.options.collapse && self.program.language == Language::Hvm3
    }

    fn lifts(&self) -> bool {
        self.options.collapse && self.program.language == Language::Ic
    }

    fn empty_run(&self) -> Result<Running, Stop> {
        // Whoever takes the steps counts and times them.
        let limits = Limits { memory: self.options.limits.memory, ..Limits::default() };
        let meter = Arc::new(Meter::start(limits, Monitor::default()));
        let world = World::new(self.program.clone(), meter, Backend::Interp, 1, Tuning::TRACED)?;
        Ok(Running::new(world, |world| Machine::new(world, Effects::default())))
    }
}

self_cell::self_cell! {
    struct Running {
        owner: World,
        #[not_covariant]
        dependent: Machine,
    }
}

/// Most copies of a run are checkpoints that never go on, so they get a heap only when they do.
enum Run {
    Running(Running),
    Saved(Arc<(Image, Suspended)>),
}

struct TermTracer {
    setting: Setting,
    run: Run,
    results: Vec<Arc<str>>,
    /// The interactions that the machine has made but that nobody has heard of, last first.
    ahead: Vec<Step>,
    /// How the machine's run ended, once it has.
    ending: Option<Result<(), Stop>>,
}

impl TermTracer {
    fn running(&mut self) -> Result<&mut Running, Stop> {
        if let Run::Saved(saved) = &self.run {
            let mut running = self.setting.empty_run()?;
            running.with_dependent_mut(|world, machine| {
                world.spaces.restore(&saved.0, &world.meter).map(|()| machine.restore(&saved.1))
            })?;
            self.run = Run::Running(running);
        }
        match &mut self.run {
            Run::Running(running) => Ok(running),
            Run::Saved(_) => unreachable!("it has just been restored"),
        }
    }

    /// Runs up to the next pause or result. Gives something if the run is over.
    #[inline(never)]
    fn go_on(&mut self) -> Result<Option<()>, Stop> {
        let (enumerates, lifts) = (self.setting.enumerates(), self.setting.lifts());
        let most = if enumerates { self.setting.options.max_results } else { Some(1) };
        if most.is_some_and(|most| self.results.len() >= most) {
            return Ok(Some(()));
        }
        let mut made = std::mem::take(&mut self.ahead);
        let progress = self.running()?.with_dependent_mut(|_, machine| {
            let progress = advance(machine, enumerates, lifts);
            machine.recorder.iter_mut().for_each(|it| std::mem::swap(&mut it.made, &mut made));
            if let Ok(Progress::Paused) = progress {
                machine.end_pause()?;
            }
            progress
        });
        made.reverse();
        self.ahead = made;
        match progress? {
            Progress::Paused => {}
            Progress::Done(Some(result)) => self.results.push(result.into()),
            Progress::Done(None) => return Ok(Some(())),
        }
        Ok(None)
    }

    fn recorder(&self) -> &Recorder {
        let recorder = match &self.run {
            Run::Running(running) => running.with_dependent(|_, machine| &machine.recorder),
            Run::Saved(saved) => &saved.1.recorder,
        };
        recorder.as_ref().expect("a traced machine has a recorder")
    }
}

/// Runs up to the next pause, the next result or the end.
fn advance(
    machine: &mut Machine<'_>,
    enumerates: bool,
    lifts: bool,
) -> Result<Progress<Option<String>>, Stop> {
    if enumerates {
        return Ok(match machine.next_result()? {
            Progress::Paused => Progress::Paused,
            Progress::Done(heads) => {
                Progress::Done(heads.map(|heads| print::collapsed(machine, heads)).transpose()?)
            }
        });
    }
    Ok(match machine.run()? {
        Progress::Paused => Progress::Paused,
        Progress::Done(term) => Progress::Done(Some(print::result(machine, term, lifts)?.text)),
    })
}

fn whole_term(machine: &mut Machine<'_>, term: Word, lifts: bool) -> String {
    let limits = Limits { memory: Some(PRINTING_BYTES as u64), ..Limits::default() };
    let printed =
        print::result_within(machine, term, lifts, &Meter::start(limits, Monitor::default()));
    printed.map_or_else(|_| "(the term is too large to show)".to_owned(), |it| it.text)
}

impl Tracer for TermTracer {
    fn step(&mut self) -> Result<Option<Step>, Stop> {
        loop {
            if let Some(step) = self.ahead.pop() {
                return Ok(Some(step));
            }
            match &self.ending {
                Some(ending) => return ending.clone().map(|()| None),
                None => self.ending = self.go_on().transpose(),
            }
        }
    }

    fn run_ahead(&mut self) {
        // If it cannot run, the first step says why.
        if let Ok(running) = self.running() {
            running.with_dependent_mut(|_, machine| {
                machine.recorder.iter_mut().for_each(|recorder| recorder.batch = BATCH);
            });
        }
    }

    fn fork(&self) -> Box<dyn Tracer> {
        let run = Run::Saved(match &self.run {
            Run::Saved(saved) => saved.clone(),
            Run::Running(running) => {
                Arc::new(running.with_dependent(|world, it| (world.spaces.image(), it.suspend())))
            }
        });
        let (setting, results) = (self.setting.clone(), self.results.clone());
        let (ahead, ending) = (self.ahead.clone(), self.ending.clone());
        Box::new(TermTracer { setting, run, results, ahead, ending })
    }

    /// While HVM3 collapses, the results so far come first, then the part that is being reduced.
    fn state(&mut self, _redexes: usize) -> State {
        let mut lines: Vec<String> = self.results.iter().map(|it| it.to_string()).collect();
        if self.ending.is_none() {
            let lifts = self.setting.lifts();
            let term = self.running().and_then(|running| {
                running.with_dependent_mut(|_, machine| {
                    machine.collect_paused()?;
                    Ok(machine.with_whole_term(|machine, term| whole_term(machine, term, lifts)))
                })
            });
            lines.push(term.unwrap_or_else(|stop| format!("({stop})")));
        }
        State { root: lines.join("\n"), nodes: self.nodes(), ..State::default() }
    }

    /// Only a collection can tell, so between two of them this is the earlier one's count.
    fn nodes(&self) -> u64 {
        self.recorder().nodes
    }

    fn bytes(&self) -> usize {
        // Collections come often enough that the dead take no more than a few times the living.
        self.recorder().words * 4 * WORD_BYTES + self.recorder().stacks.bytes()
    }

    fn names(&self) -> Vec<String> {
        let program = &self.setting.program;
        let entry = if program.language == Language::Ic { "main" } else { "(entry)" };
        program.definitions().map(|id| program.written_name(id)).chain([entry.to_owned()]).collect()
    }

    fn stacks(&self) -> Option<&Stacks> {
        Some(&self.recorder().stacks)
    }
}
