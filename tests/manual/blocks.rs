//! Every code block is tested, or is of a kind that says it cannot be.

use std::{collections::BTreeSet, fs, path::Path};

use hvmls_analysis::Language;
use serde_json::Value;
use tempfile::TempDir;

use crate::{
    assert_none, hvmls,
    page::{Block, Page, pages},
    root,
};

const LIMITS: [&str; 4] = ["--max-interactions", "10000000", "--memory", "1GB"];

#[test]
fn every_block_is_of_a_known_kind() {
    let fault = |block: &Block| match block.kind.as_str() {
        "json" => {
            let mut values = serde_json::Deserializer::from_str(&block.text).into_iter::<Value>();
            values.find_map(Result::err).map(|error| error.to_string())
        }
        "sh" if block.text.lines().any(|line| line.trim_start().starts_with("hvmls ")) => {
            Some("a call of hvmls belongs in a `console` block, which is run".to_owned())
        }
        "console" | "sh" | "text" | "lua" | "toml" | "elisp" | "rust" => None,
        kind if Language::from_name(kind).is_some() => None,
        kind => Some(format!("`{kind}` is no kind of block")),
    };
    let blocks = pages().into_iter().flat_map(|page| page.blocks);
    assert_none(blocks.filter_map(|block| Some(format!("{}: {}", block.place, fault(&block)?))));
}

fn json(folder: &Path, arguments: &[&str]) -> Value {
    serde_json::from_str(&hvmls(folder, &[arguments, &["--json"]].concat()).1).unwrap()
}

/// The codes of a file's diagnostics or, if it has none, those of its run.
fn codes(folder: &Path, file: &str) -> BTreeSet<String> {
    let mut messages = json(folder, &["check", file])["diagnostics"].as_array().unwrap().clone();
    if messages.is_empty() {
        let report = json(folder, &[&["run", file], &LIMITS[..]].concat());
        messages =
            [&report["warnings"].as_array().unwrap()[..], &[report["error"].clone()]].concat();
    }
    messages.iter().filter_map(|it| it["code"].as_str()).map(str::to_owned).collect()
}

/// Why the sources at a path are not a model to follow.
fn blemish(folder: &Path, path: &str) -> Option<String> {
    let diagnostics = &json(folder, &["check", path])["diagnostics"];
    if diagnostics[0].is_object() {
        return Some(diagnostics.to_string());
    }
    let calls = [vec!["fmt", path, "--check"], [&["test", path], &LIMITS[..]].concat()];
    calls.iter().map(|call| hvmls(folder, call)).find(|(passed, _)| !passed).map(|(_, text)| text)
}

#[test]
fn a_sample_raises_the_code_that_it_stands_under_or_is_flawless() {
    let fault = |page: &Page, block: &Block| {
        let (folder, file) = (TempDir::new().unwrap(), format!("sample.{}", block.kind));
        fs::write(folder.path().join(&file), &block.text).unwrap();
        if page.path != Path::new("docs/diagnostics.md") {
            return blemish(folder.path(), &file);
        }
        let raised = codes(folder.path(), &file);
        (!raised.iter().eq([&block.heading])).then(|| format!("it raises {raised:?}"))
    };
    let (mut faults, mut languages) = (Vec::new(), BTreeSet::new());
    for page in &pages() {
        for block in page.blocks.iter().filter(|it| Language::from_name(&it.kind).is_some()) {
            faults.extend(fault(page, block).map(|fault| format!("{}: {fault}", block.place)));
            languages.insert(block.kind.clone());
        }
    }
    assert_none(faults);
    assert_eq!(languages.len(), Language::ALL.len(), "only {languages:?} have samples");
}

#[test]
fn the_folder_of_examples_is_flawless() {
    assert_none(blemish(root(), "examples"));
}
