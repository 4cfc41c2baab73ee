//! Renaming and formatting keep the result of every program in a corpus. See `.ci/edits`.

use std::{env, fs, path::Path, process::Command};

use hvmls_analysis::{FileId, FilePosition, Host, Language, TextEdit, TokenClass, source_files};
use serde_json::Value;

/// Added to each name, and taken out of the results again.
const SUFFIX: &str = "_Zq";

/// Spread over each program.
const MOST_RENAMES: usize = 60;

#[test]
#[ignore = "needs a corpus and a release build; run .ci/edits"]
fn edits_keep_every_result() {
    let corpus = env::var_os("CORPUS").expect("CORPUS names a folder of programs");
    let (mut programs, mut renames, mut faults) = (0, 0, Vec::new());
    for &language in Language::ALL {
        for path in source_files(&Path::new(&corpus).join(language.name())).map(Result::unwrap) {
            let Ok(case) = fs::read(path.with_extension("json")) else { continue };
            let case: Value = serde_json::from_slice(&case).unwrap();
            if case.get("diagnostics").is_some() {
                continue;
            }
            let mut host = Host::default();
            let file = host.load(&path, Some(language)).unwrap();
            renames += rename_many(&mut host, file, case["expr"].as_str().unwrap_or(""));
            let edits = host.snapshot().format(file, None).unwrap();
            apply(&mut host, file, &edits);
            assert_eq!(host.snapshot().format(file, None).unwrap(), [], "{}", path.display());

            let copy = tempfile::tempdir().unwrap();
            let moved = |path: &Path| copy.path().join(path.strip_prefix(&corpus).unwrap());
            let analysis = host.snapshot();
            for file in analysis.files() {
                fs::create_dir_all(moved(analysis.path(file)).parent().unwrap()).unwrap();
                fs::write(moved(analysis.path(file)), analysis.text(file)).unwrap();
            }
            let (before, after) =
                (run(&path, language, &case), run(&moved(&path), language, &case));
            if before != after.replace(SUFFIX, "") || !before.starts_with("\"ok\"") {
                faults.push(format!("{}: {before:.200} became {after:.200}", path.display()));
            }
            programs += 1;
        }
    }
    println!("{programs} programs, {renames} renames");
    assert!(faults.is_empty() && renames > programs, "{}", faults.join("\n"));
}

fn apply(host: &mut Host, file: FileId, edits: &[TextEdit]) {
    edits.iter().rev().for_each(|edit| host.edit(file, edit.range, &edit.text));
}

/// Renames names of every kind, but for the entry and those in the case's expression.
fn rename_many(host: &mut Host, file: FileId, expression: &str) -> usize {
    let names = |host: &Host| {
        use TokenClass::*;
        let mut tokens = host.snapshot().semantic_tokens(file, None).unwrap();
        tokens.retain(|token| matches!(token.class, Function | Constructor | Type | Variable));
        tokens
    };
    let entry = host.snapshot().entry(file).unwrap().map(|entry| entry.name);
    let (count, mut renames) = (names(host).len(), 0);
    for index in (0..count).step_by(count / MOST_RENAMES + 1) {
        let position = FilePosition { file, offset: names(host)[index].range.start() };
        let analysis = host.snapshot();
        let Ok(range) = analysis.prepare_rename(position).unwrap() else { continue };
        let old = &analysis.text(file)[range];
        if Some(old) == entry.as_deref() || expression.contains(old) || old.ends_with(SUFFIX) {
            continue;
        }
        let Ok(changes) = analysis.rename(position, &format!("{old}{SUFFIX}")).unwrap() else {
            continue;
        };
        drop(analysis);
        changes.iter().for_each(|change| apply(host, change.file, &change.edits));
        renames += 1;
    }
    renames
}

fn run(path: &Path, language: Language, case: &Value) -> String {
    let mut command = Command::new(env::var_os("HVMLS").expect("HVMLS names the binary"));
    command.arg("run").arg(path).args([
        "--json",
        "--pure",
        "--timeout=120",
        "--memory=4GB",
        "--language",
        language.name(),
    ]);
    command.args(case["expr"].as_str().map(|text| format!("--expr={text}")));
    command.args(case["collapse"].as_bool().filter(|&it| it).map(|_| "--collapse"));
    command.args(case["max_results"].as_u64().map(|most| format!("--max-results={most}")));
    let report: Value = serde_json::from_slice(&command.output().unwrap().stdout).unwrap();
    format!("{} {} {}", report["status"], report["interactions"], report["results"])
}
