//! One evaluation of a book: picks the machinery, drives it, and writes the report.

use super::{
    Book, DefId, GpuSession, Net, Tree, decode,
    effects::{self, Normaliser},
    engine::{Crew, Halt, Machine, Port, Templates, Tier, Worker},
    print::Printer,
};
use crate::{
    Backend, Console, Context, Limits, Message, Meter, Monitor, Options, Report, Stop,
    budget::Budget, native::may_compile,
};

/// A run first tries to finish within this many interactions on the calling thread, which takes
/// about as long as starting threads would. If it fails it starts again, because plans are
/// fastest on a net that it has had from the start.
const TRIAL: u64 = 1 << 15;
/// Asking for the compiler by name gets machine code even on a short run.
const EARLY_COMPILATIONS: u32 = 3;
/// The bytes of a text that any memory limit can spare.
const SHORT_TEXT: usize = 1 << 16;

pub(crate) fn evaluate(book: &Book, options: &Options, context: Context<'_>) -> Report {
    let Context { monitor, console, gpu, on_result } = context;
    let (meter, templates) = (Meter::start(options.limits, monitor.clone()), Templates::new(book));
    let console = console.filter(|_| book.may_perform_effects());
    let is_pure = console.is_none();
    let mut report =
        Report { backend: options.backend, threads: options.thread_count(), ..Report::default() };

    let ending = if options.backend == Backend::Cuda {
        let missing = || Stop::error("backend-unavailable", "this run may not use a GPU");
        match gpu.ok_or_else(missing).and_then(|gpu| gpu.open(book, &meter)) {
            Ok(mut session) => {
                report.threads = session.threads();
                on_device(&mut *session, &templates, &meter, console)
            }
            Err(stop) => Ending::from(stop),
        }
    } else if options.backend != Backend::Jit
        && is_pure
        && let Some(ending) = trial(&templates, &meter, monitor)
    {
        report.backend = Backend::Interp;
        ending
    } else {
        on_cpu(&templates, &meter, console, &mut report)
    };

    report.seconds = meter.elapsed().as_secs_f64();
    report.interactions = meter.interactions();
    report.warnings.extend(unsafe_clone_warning(book, &ending.unsafe_clones));
    let afford = |net| afford_text(book, &net, &meter).map(|()| net);
    let net = match ending.normal_form.and_then(afford) {
        Ok(net) => net,
        Err(stop) => {
            let named = |&(id, count): &(DefId, u64)| (format!("@{}", book[id].name), count);
            return report.stopped_in(&stop, ending.samples.iter().map(named).collect());
        }
    };
    let mut printer = Printer::new(book, &net, usize::MAX);
    let result = printer.tree(net.root);
    // A description stays in proportion to the result, which there is memory for.
    let most = SHORT_TEXT + 2 * result.len();
    report.results.push(result);
    report.warnings.extend(circle_warning(&net, &mut printer));
    report.action = is_pure && decode::is_action(book, &net);
    report.decoded = options.decode.then(|| decode::describe(book, &net, most)).flatten();
    if let Some(on_result) = on_result {
        on_result(&report.results[0]);
    }
    report
}

/// Checks that there is memory for a result, in place of the heap's. Its text can be far larger
/// than its nodes, as a name of any length is written out for every reference.
fn afford_text(book: &Book, net: &Net, meter: &Meter) -> Result<(), Stop> {
    let names = net.walk(net.root).map(|tree| match tree {
        Tree::Reference(id) => book[id].name.len(),
        _ => 0,
    });
    meter.release(meter.bytes() as usize);
    Budget::new(meter).spend(names.fold(size_of_val(&*net.nodes), usize::saturating_add))
}

/// How the machinery left off.
struct Ending {
    normal_form: Result<Net, Stop>,
    unsafe_clones: Vec<DefId>,
    samples: Vec<(DefId, u64)>,
}

impl Ending {
    fn of(machine: &Machine<'_>, normal_form: Result<Net, Stop>) -> Ending {
        Ending { normal_form, unsafe_clones: machine.unsafe_clones(), samples: machine.samples() }
    }
}

impl From<Stop> for Ending {
    fn from(stop: Stop) -> Ending {
        Ending { normal_form: Err(stop), unsafe_clones: Vec::new(), samples: Vec::new() }
    }
}

/// The ending of a short run; nothing if the run is not short.
fn trial(templates: &Templates<'_>, meter: &Meter, monitor: Monitor) -> Option<Ending> {
    let budget = meter.limits().interactions.map_or(TRIAL, |limit| limit.min(TRIAL));
    let trial = Meter::start(Limits { interactions: Some(budget), ..*meter.limits() }, monitor);
    let machine = Machine::new(templates, &trial);
    let normal_form = machine.run_here(|worker| lead(worker, &mut OnCpu, None));
    if normal_form == Err(Stop::InteractionLimit(TRIAL)) {
        return None;
    }
    // The trial has already held the run to the same limits.
    _ = meter.spend(trial.interactions());
    Some(Ending::of(&machine, normal_form))
}

fn on_cpu(
    templates: &Templates<'_>,
    meter: &Meter,
    console: Option<&mut dyn Console>,
    report: &mut Report,
) -> Ending {
    let early = if report.backend == Backend::Jit { EARLY_COMPILATIONS } else { 0 };
    let (backend, tier) = match may_compile(report.backend) {
        Ok(true) => (Backend::Jit, Tier::MachineCode { early }),
        Ok(false) => (Backend::Interp, Tier::Plans),
        Err(stop) => return Ending::from(stop),
    };
    let mut machine = Machine::new(templates, meter);
    let normal_form = match Crew::hire(report.threads) {
        Some(crew) => {
            (report.backend, report.threads) = (backend, crew.threads());
            machine.run_with(&crew, tier, |worker| lead(worker, &mut OnCpu, console))
        }
        None if report.backend == Backend::Jit => {
            let why = "cannot compile: the system refuses a new thread; use `--backend interp`";
            Err(Stop::error("jit-unavailable", why))
        }
        None => {
            (report.backend, report.threads) = (Backend::Interp, 1);
            machine.run_here(|worker| lead(worker, &mut OnCpu, console))
        }
    };
    Ending::of(&machine, normal_form)
}

fn on_device(
    session: &mut dyn GpuSession,
    templates: &Templates<'_>,
    meter: &Meter,
    console: Option<&mut dyn Console>,
) -> Ending {
    let machine = Machine::new(templates, meter);
    let mut device = OnDevice { session, machine: &machine };
    let normal_form = machine.run_here(|worker| lead(worker, &mut device, console));
    Ending::of(&machine, normal_form)
}

/// The whole run, as its first worker sees it.
pub(super) fn lead(
    worker: &mut Worker<'_>,
    normaliser: &mut dyn Normaliser,
    console: Option<&mut dyn Console>,
) -> Result<Net, Halt> {
    let mut root = normaliser.definition(worker, Book::ENTRY)?;
    if let Some(console) = console {
        root = effects::perform_all(worker, normaliser, console, root)?;
    }
    worker.read_back(root)
}

pub(super) struct OnCpu;

impl Normaliser for OnCpu {
    fn definition(&mut self, worker: &mut Worker<'_>, definition: DefId) -> Result<Port, Halt> {
        let root = worker.start(definition)?;
        self.heap(worker, root)
    }

    fn heap(&mut self, worker: &mut Worker<'_>, root: Port) -> Result<Port, Halt> {
        worker.normalise().map(|()| root)
    }
}

/// Reduces on a device. The worker's heap only holds the net between two effects.
struct OnDevice<'a> {
    session: &'a mut dyn GpuSession,
    machine: &'a Machine<'a>,
}

impl OnDevice<'_> {
    fn normalise(&mut self, worker: &mut Worker<'_>, net: &Net) -> Result<Port, Halt> {
        let normalised = self.session.normalise(net).map_err(|stop| worker.halt(stop))?;
        let definitions = worker.book().definitions().len();
        let is_sound = worker.book().admit(&normalised.net).is_ok()
            && normalised.unsafe_clones.iter().all(|id| id.index() < definitions);
        if !is_sound {
            let why = "the GPU gave back a malformed net; run on the CPU with `--backend auto`";
            return Err(worker.halt(Stop::error("cuda-bad-result", why)));
        }
        normalised.unsafe_clones.into_iter().for_each(|id| self.machine.note_unsafe_clone(id));
        worker.load(&normalised.net)
    }
}

impl Normaliser for OnDevice<'_> {
    fn definition(&mut self, worker: &mut Worker<'_>, definition: DefId) -> Result<Port, Halt> {
        worker.count_call();
        worker.report()?;
        self.normalise(worker, &worker.book()[definition].net)
    }

    fn heap(&mut self, worker: &mut Worker<'_>, root: Port) -> Result<Port, Halt> {
        let net = worker.read_back(root)?;
        self.normalise(worker, &net)
    }
}

fn unsafe_clone_warning(book: &Book, definitions: &[DefId]) -> Option<Message> {
    const SHOWN: usize = 8;
    let name = |id: &DefId| format!("@{}", book[*id].name);
    let mut names = definitions.iter().take(SHOWN).map(name).collect::<Vec<_>>().join(", ");
    if definitions.len() > SHOWN {
        names += &format!(" and {} more", definitions.len() - SHOWN);
    }
    let message = format!(
        "a duplicator copied {names}, which can hold duplicators too; HVM2 cannot tell one \
         duplicator from another, so the result may not be that of the program meant"
    );
    (!definitions.is_empty()).then(|| Message::new("unsafe-clone", message))
}

fn circle_warning(net: &Net, printer: &mut Printer<'_>) -> Option<Message> {
    const SHOWN: usize = 2000;
    let holds_nodes = net.tops().skip(1).any(|tree| matches!(tree, Tree::Node(_)));
    holds_nodes.then(|| {
        printer.room = SHOWN;
        let circles = printer.redexes();
        let message = "the run left nodes that the result does not reach, tied in a vicious circle";
        Message::new("vicious-circle", format!("{message}: {circles}"))
    })
}
