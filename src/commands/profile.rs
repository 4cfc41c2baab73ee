//! `hvmls profile`.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::Context;
use hvmls_analysis::Language;
use hvmls_runtime::{
    Options, Program, Report,
    trace::{self, Parallelism, Profile},
};
use hvmls_views::percentage;
use indicatif::HumanCount;

use crate::{
    evaluation::{EntryArgs, LimitArgs, cancel_on_interrupt, print_stop},
    exit::Exit,
    progress::Progress,
    refusal::Refused,
    source::{LanguageArg, Opened},
    streams::{Stdout, print_json, printable},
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
    /// HVM2: write the chart of redexes per round here, as SVG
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
    let program = match program(&args) {
        Err(refused) if args.json => {
            let Report { status, error, .. } = refused.report();
            print_json(&Profile { status, error, ..Profile::default() })?;
            return Ok(refused.exit);
        }
        program => program?,
    };
    let monitor = cancel_on_interrupt();
    let progress = Progress::start(&monitor);
    let options = Options { limits: args.limits.limits(), ..Options::default() };
    let profile = trace::profile(&program, &options, monitor);
    drop(progress);
    // A profile may have taken long, so the failure of one output does not cost the other.
    let printed = if args.json { print_json(&profile) } else { print_tables(&profile) };
    save_files(&args, &profile)?;
    printed?;
    Ok(profile.status.into())
}

/// What to profile, if the files that were asked for can come of it.
fn program(args: &Args) -> Result<Program, Refused> {
    let opened = Opened::new(&args.file, &args.language)?;
    if args.chart.is_some() && opened.language() != Language::Hvm2 {
        return Err(Refused::wrong_call("--chart shows rounds, which only a run of HVM2 has"));
    }
    let is_source = |path: &Path| {
        let Ok(real) = path.canonicalize() else { return false };
        Language::is_source(path) || args.file.canonicalize().is_ok_and(|file| file == real)
    };
    let mut outputs = [&args.folded, &args.chart, &args.html].into_iter().flatten();
    if let Some(path) = outputs.find(|path| is_source(path)) {
        let why = format!("{} is a source file, and would be overwritten", path.display());
        return Err(Refused::wrong_call(why));
    }
    opened.into_program(&args.entry.entry())
}

fn save_files(args: &Args, profile: &Profile) -> anyhow::Result<()> {
    let save = |path: &Path, text: String| {
        fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
    };
    if let Some(path) = &args.folded {
        save(path, profile.folded_stacks())?;
    }
    if let Some(path) = &args.html {
        let label = args.file.display().to_string();
        save(path, hvmls_views::page(&label, &hvmls_views::report(&label, profile, None)))?;
    }
    if let Some(path) = &args.chart {
        save(path, hvmls_views::chart(profile).context("no chart: the run finished no round")?)?;
    }
    Ok(())
}

fn print_tables(profile: &Profile) -> io::Result<()> {
    let mut out = Stdout;
    let count = |count: u64| HumanCount(count).to_string();
    let share = |part: u64| percentage(part, profile.interactions);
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
            "{:>15}  {:>6}  {}",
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
            "{interactions:>15}  {:>6}  {calls:>13}  {}",
            share(it.interactions),
            printable(&it.name)
        )?;
    }
    if let Some(more @ 1..) = profile.definitions.len().checked_sub(DEFINITIONS_SHOWN) {
        writeln!(out, "and {more} more; --json lists them all")?;
    }
    profile.error.iter().try_for_each(|error| print_stop(profile.status, error))
}

/// One bar for each span of rounds, scaled to the tallest.
fn sparkline(rounds: &[u64]) -> String {
    const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let spans = rounds.chunks(rounds.len().div_ceil(CHART_WIDTH).max(1));
    let means: Vec<f64> = spans.map(|it| it.iter().sum::<u64>() as f64 / it.len() as f64).collect();
    let tallest = means.iter().copied().fold(1.0, f64::max);
    means.iter().map(|mean| BARS[(mean / tallest * 7.0).round() as usize]).collect()
}
