//! Runs programs on hvmls and on the reference implementations, side by side, and prints ratios.
//!
//! `cargo bench --bench runtime -- [FOLDER_OR_FILE...]`; without a path, the programs beside this
//! file. `docs/performance.md` gives the method.

mod measure;
mod program;
mod table;

use std::{
    ffi::OsStr,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Result, ensure};

use crate::{
    measure::{Contender, Measure, race},
    program::Program,
    table::{Cell, Table},
};

fn main() -> Result<()> {
    // Cargo passes `--bench`; without it this is `cargo test --benches`, which wants no timing.
    let (flags, mut paths): (Vec<_>, Vec<_>) =
        std::env::args_os().skip(1).map(PathBuf::from).partition(|it| it == Path::new("--bench"));
    if flags.is_empty() {
        return Ok(());
    } else if paths.is_empty() {
        paths.push(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/runtime/programs"));
    }
    let programs = program::find(&paths)?;
    ensure!(!programs.is_empty(), "there is no program in {paths:?}");
    let cores = std::thread::available_parallelism()?;
    println!("Whole process, best of {} rounds, {cores} cores.", measure::ROUNDS);
    let (nets, terms): (Vec<_>, Vec<_>) = programs.iter().partition(|it| it.language == "hvm2");
    compare_nets(&nets)?;
    compare_terms(&terms)
}

fn ours(program: &Program, flags: &[&str]) -> Contender {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hvmls"));
    command.arg("run").arg(&program.path).args(&program.flags).args(flags).arg("--json");
    let count = format!("\"interactions\":{},", program.interactions);
    let results = format!("\"results\":{}", serde_json::json!(program.results));
    Contender { command, expected: vec![results, count] }
}

/// A reference implementation, found through its variable or else on PATH.
fn peer(variable: &str, name: &str) -> Option<PathBuf> {
    let path = std::env::var_os(variable).map_or(name.into(), PathBuf::from);
    let is_there = Command::new(&path).arg("--version").output().is_ok();
    if !is_there {
        println!("`{name}` is not on PATH nor in ${variable}, so its columns stay empty.");
    }
    is_there.then_some(path)
}

fn theirs(binary: &Path, arguments: &[&OsStr], program: &Program) -> Contender {
    let mut command = Command::new(binary);
    command.args(arguments);
    Contender { command, expected: vec![format!("{}\n", program.results[0])] }
}

/// What `hvm gen-c` prints, built as well as the C compiler can.
fn build_generated_c(hvm: &Path, program: &Program, folder: &Path) -> Result<PathBuf> {
    let (source, binary) = (folder.join("program.c"), folder.join("program"));
    std::fs::write(&source, Command::new(hvm).arg("gen-c").arg(&program.path).output()?.stdout)?;
    let mut cc = Command::new("cc");
    cc.args(["-w", "-O3", "-march=native", "-o"])
        .args([&binary, &source])
        .args(["-lm", "-lpthread"]);
    ensure!(cc.status()?.success(), "cc could not build {}", program.name);
    Ok(binary)
}

fn compare_nets(programs: &[&Program]) -> Result<()> {
    if programs.is_empty() {
        return Ok(());
    }
    let (hvm, folder) = (peer("HVM", "hvm"), tempfile::tempdir()?);
    let table = Table::start(&[
        "hvmls",
        "`hvm run`",
        "Against the fastest `hvm`",
        "One thread against `hvm run`",
        "Likewise `interp`",
        "All threads against one",
        "Memory",
        "Of `hvm run`",
    ]);
    let rows = programs.iter().map(|program| {
        let variants = [&[][..], &["--threads", "1"], &["--threads", "1", "--backend", "interp"]];
        let mut contenders: Vec<_> = variants.map(|flags| ours(program, flags)).into();
        if let Some(hvm) = &hvm {
            let modes = ["run", "run-c"].map(|mode| [mode.as_ref(), program.path.as_os_str()]);
            contenders.extend(modes.map(|arguments| theirs(hvm, &arguments, program)));
            contenders.push(theirs(&build_generated_c(hvm, program, folder.path())?, &[], program));
        }
        let measures = race(&program.name, contenders)?;
        let [all, one, interpreted, run] =
            [0, 1, 2, 3].map(|it| measures.get(it).copied().flatten());
        let fastest = measures[3..].iter().flatten().copied().reduce(Measure::best);
        let cells = vec![
            Cell::time(all),
            Cell::time(run),
            Cell::speed_up(all, fastest),
            Cell::speed_up(one, run),
            Cell::speed_up(interpreted, run),
            Cell::speed_up(all, one),
            Cell::memory(all),
            Cell::memory(run),
        ];
        Ok((program.name.as_str(), cells))
    });
    table.fill(rows)
}

fn compare_terms(programs: &[&Program]) -> Result<()> {
    if programs.is_empty() {
        return Ok(());
    }
    let needs_hvm1 = programs.iter().any(|it| it.language == "hvm1");
    let hvm1 = needs_hvm1.then(|| peer("HVM1", "hvm1")).flatten();
    let table = Table::start(&[
        "hvmls",
        "`interp`, one thread",
        "`jit`, one thread",
        "One thread against `hvm1`",
        "All threads against one",
        "Memory",
    ]);
    let rows = programs.iter().map(|program| {
        let on_one = |backend| ours(program, &["--threads", "1", "--backend", backend]);
        let mut contenders =
            vec![ours(program, &[]), on_one("interp"), on_one("jit"), on_one("auto")];
        if let Some(hvm1) = hvm1.as_ref().filter(|_| program.language == "hvm1") {
            let mut arguments =
                ["run", "-s", "268435456", "-t", "1", "-f"].map(OsStr::new).to_vec();
            arguments.extend([
                program.path.as_os_str(),
                program.expression.as_deref().unwrap_or("Main").as_ref(),
            ]);
            contenders.push(theirs(hvm1, &arguments, program));
        }
        let measures = race(&program.name, contenders)?;
        let [all, interpreted, compiled, one, peer] =
            [0, 1, 2, 3, 4].map(|it| measures.get(it).copied().flatten());
        let cells = vec![
            Cell::time(all),
            Cell::time(interpreted),
            Cell::time(compiled),
            Cell::speed_up(one, peer),
            Cell::speed_up(all, one),
            Cell::memory(all),
        ];
        Ok((program.name.as_str(), cells))
    });
    table.fill(rows)
}
