//! `hvmls profile`.

use std::{
    fs,
    io::{self, Write},
    path::PathBuf,
};

use anyhow::Context;
use hvmls_runtime::{
    Options,
    trace::{self, Parallelism, Profile},
};
use indicatif::HumanCount;

use super::run::{
    EntryArgs, LimitArgs, cancel_on_interrupt,
    output::{print_json, print_stop},
    progress::Progress,
};
use crate::{
    exit::Exit,
    source::{self, LanguageArg},
};

const DEFINITIONS_SHOWN: usize = 20;
const CHART_WIDTH: usize = 64;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    #[command(flatten)]
    entry: EntryArgs,
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    limits: LimitArgs,
    /// Write the call stacks here, in the folded format of flamegraph.pl, inferno and speedscope
    #[arg(long, value_name = "PATH")]
    folded: Option<PathBuf>,
    /// Write the chart of redexes per round here, as SVG
    #[arg(long, value_name = "PATH")]
    chart: Option<PathBuf>,
    /// Write the whole report here, as a web page
    #[arg(long, value_name = "PATH")]
    html: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<Exit> {
    let entry = source::entry(args.entry.def, args.entry.expr);
    let program = match source::program(&args.file, &args.language, &entry) {
        Ok(program) => program,
        Err(refused) if args.json => {
            let report = refused.report();
            print_json(&Profile {
                status: report.status,
                error: report.error,
                ..Profile::default()
            })?;
            return Ok(refused.exit());
        }
        Err(refused) => return Ok(refused.print()),
    };
    let monitor = cancel_on_interrupt();
    let progress = Progress::start(&monitor);
    let options = Options { limits: args.limits.limits(), ..Options::default() };
    let profile = trace::profile(&program, &options, monitor);
    drop(progress);
    if args.json { print_json(&profile) } else { print_tables(&profile) }?;
    save(args.folded, || profile.folded_stacks())?;
    save(args.html, || {
        let label = args.file.display().to_string();
        hvmls_views::page(&label, &hvmls_views::report(&label, &profile, None))
    })?;
    if args.chart.is_some() {
        let chart =
            hvmls_views::chart(&profile).context("no chart: only a run of HVM2 has rounds")?;
        save(args.chart, || chart)?;
    }
    Ok(profile.status.into())
}

fn save(path: Option<PathBuf>, text: impl FnOnce() -> String) -> anyhow::Result<()> {
    let Some(path) = path else { return Ok(()) };
    fs::write(&path, text()).with_context(|| format!("cannot write {}", path.display()))
}

fn print_tables(profile: &Profile) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let count = |count: u64| HumanCount(count).to_string();
    let share = |part: u64| 100.0 * part as f64 / profile.interactions.max(1) as f64;
    writeln!(out, "Interactions  {}", count(profile.interactions))?;
    writeln!(out, "Peak nodes    {}", count(profile.peak_nodes))?;
    if let Some(parallelism) = &profile.parallelism {
        let Parallelism { work, depth, ratio, .. } = *parallelism;
        writeln!(out, "Parallelism   {ratio:.1} (work {} / depth {})", count(work), count(depth))?;
        writeln!(out, "\nRedexes per round\n{}", sparkline(&parallelism.rounds))?;
    }
    writeln!(out, "\n{:>15}  {:>6}  Rule", "Interactions", "Share")?;
    for it in &profile.rules {
        writeln!(
            out,
            "{:>15}  {:>5.1}%  {}",
            count(it.interactions),
            share(it.interactions),
            it.rule
        )?;
    }
    writeln!(out, "\n{:>15}  {:>6}  {:>13}  Definition", "Interactions", "Share", "Calls")?;
    for it in profile.definitions.iter().take(DEFINITIONS_SHOWN) {
        let (interactions, calls) = (count(it.interactions), count(it.calls));
        writeln!(
            out,
            "{interactions:>15}  {:>5.1}%  {calls:>13}  {}",
            share(it.interactions),
            it.name
        )?;
    }
    if let Some(more @ 1..) = profile.definitions.len().checked_sub(DEFINITIONS_SHOWN) {
        writeln!(out, "and {more} more; --json lists them all")?;
    }
    let Some(error) = &profile.error else { return Ok(()) };
    print_stop(profile.status, error, "")
}

/// One bar for each span of rounds, scaled to the tallest.
fn sparkline(rounds: &[u64]) -> String {
    const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let spans = rounds.chunks(rounds.len().div_ceil(CHART_WIDTH).max(1));
    let means: Vec<f64> = spans.map(|it| it.iter().sum::<u64>() as f64 / it.len() as f64).collect();
    let tallest = means.iter().copied().fold(1.0, f64::max);
    means.iter().map(|mean| BARS[(mean / tallest * 7.0).round() as usize]).collect()
}
