//! The programs to run, and their right answers.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result};
use hvmls_analysis::{Host, source_files};
use serde::Deserialize;

pub(crate) struct Program {
    pub(crate) name: String,
    pub(crate) path: PathBuf,
    pub(crate) language: &'static str,
    pub(crate) expression: Option<String>,
    pub(crate) flags: Vec<String>,
    pub(crate) results: Vec<String>,
    pub(crate) interactions: u64,
}

/// The JSON file beside a program, or the output of `hvmls run --json`.
#[derive(Deserialize)]
struct Answer {
    results: Vec<String>,
    interactions: u64,
    expr: Option<String>,
    #[serde(default)]
    collapse: bool,
}

pub(crate) fn find(paths: &[PathBuf]) -> Result<Vec<Program>> {
    let files = paths.iter().flat_map(|path| source_files(path));
    files.map(|file| load(&file?)).collect()
}

fn load(path: &Path) -> Result<Program> {
    let json = match std::fs::read(path.with_extension("json")) {
        Ok(json) => json,
        // Without a recorded answer, every contender has to agree with the interpreter.
        Err(_) => {
            let mut hvmls = Command::new(env!("CARGO_BIN_EXE_hvmls"));
            hvmls.args(["run", "--json", "--backend", "interp"]).arg(path).output()?.stdout
        }
    };
    let answer = serde_json::from_slice::<Answer>(&json).ok().filter(|it| !it.results.is_empty());
    let answer = answer.with_context(|| format!("{} has no result", path.display()))?;
    let mut host = Host::default();
    let file = host.load(path, None)?;
    let language = host.snapshot().language(file).name();
    let mut flags: Vec<String> = answer.expr.iter().map(|it| format!("--expr={it}")).collect();
    flags.extend(answer.collapse.then(|| "--collapse".to_owned()));
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = if language == "hvm2" { stem.into() } else { format!("{language}/{stem}") };
    let Answer { results, interactions, expr: expression, .. } = answer;
    Ok(Program { name, path: path.to_owned(), language, expression, flags, results, interactions })
}
