//! Seeded edits, requests, runs and cancellations over many half-typed files.
//!
//! Nothing may panic or go unanswered, and no answer may be stale: from time to time a fresh server
//! is given the same text, and has to agree. For the long form:
//!
//! ```sh
//! cargo test --release --test lsp soak -- --ignored --nocapture
//! ```

use std::{fs, path::Path};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{
    client::{Client, and, document, eventually},
    documents::padding,
    programs::{GROW, SPIN, SUM},
};

#[test]
fn a_short_soak() {
    Soak::new(1, 12).run(1500);
}

#[test]
#[ignore = "takes minutes"]
fn a_long_soak_keeps_memory_flat() {
    let mut soak = Soak::new(2, 50);
    let memory = [(); 10].map(|()| {
        soak.run(10_000);
        soak.client.memory()
    });
    println!("MB after each 10,000 operations: {:?}", memory.map(|bytes| bytes / 1_000_000));
    assert!(memory[9] < memory[2] + memory[2] / 4);
}

const PIECES: &[&str] = &[
    "",
    " ",
    "\n",
    "(",
    ")",
    "{",
    "}",
    "&",
    "~",
    "*",
    "@",
    "@main",
    "@sum",
    " = ",
    "a",
    "r",
    "7",
    "[+",
    "]",
    "$(",
    "?(",
    "//",
    "😀",
    "λx",
    "#",
    "!",
    "\"",
    "\n// >>> @main\n// => 1\n",
    "\n@new = 1\n",
];

const AT_A_PLACE: &[&str] = &[
    "hover",
    "definition",
    "references",
    "documentHighlight",
    "linkedEditingRange",
    "completion",
    "signatureHelp",
    "prepareRename",
    "rename",
    "prepareCallHierarchy",
    "selectionRange",
    "codeAction",
    "rangeFormatting",
    "semanticTokens/range",
];

const OF_A_DOCUMENT: &[&str] = &[
    "documentSymbol",
    "foldingRange",
    "semanticTokens/full",
    "formatting",
    "inlayHint",
    "diagnostic",
];

struct File {
    uri: String,
    original: String,
}

struct Soak {
    client: Client,
    random: Rng,
    files: Vec<File>,
    unanswered: Vec<u64>,
}

fn start() -> Client {
    let settings = json!({
        "run.effects": false,
        "run.timeout": 0.2,
        "run.memory": "64MB",
        "hover.maxInteractions": 5000,
        "hints.maxInteractions": 5000,
    });
    let workspace =
        json!({ "codeLens": { "refreshSupport": true }, "inlayHint": { "refreshSupport": true } });
    Client::with(
        json!({ "workspace": workspace, "window": { "workDoneProgress": true } }),
        settings,
    )
}

/// The project's examples, which cover every language, as extensions and texts.
fn samples(folder: &Path, found: &mut Vec<(String, String)>) {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        match path.extension().and_then(|it| it.to_str()) {
            None if path.is_dir() => samples(&path, found),
            Some(extension) if extension.starts_with("hvm") || extension == "ic" => {
                let text = fs::read_to_string(&path).unwrap().replace('\r', "");
                found.push((extension.to_owned(), text));
            }
            _ => {}
        }
    }
}

impl Soak {
    fn new(seed: u64, files: usize) -> Soak {
        let mut random = Rng::with_seed(seed);
        let mut texts = Vec::new();
        samples(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"), &mut texts);
        random.shuffle(&mut texts);
        texts.insert(0, ("hvm".into(), format!("{SUM}{SPIN}{GROW}")));
        texts.insert(0, ("hvm".into(), format!("{SUM}{}", padding())));
        let mut client = start();
        let open = |(index, (extension, text)): (usize, &(String, String))| File {
            uri: client.open(&format!("f{index}.{extension}"), text),
            original: text.clone(),
        };
        let files = texts.iter().cycle().take(files).enumerate().map(open).collect();
        Soak { client, random, files, unanswered: Vec::new() }
    }

    fn run(&mut self, operations: usize) {
        for done in 1..=operations {
            let index = self.random.usize(..self.files.len());
            self.operate(index);
            if self.unanswered.len() > 40 {
                self.collect_answers();
            }
            if done % 250 == 0 {
                self.compare_with_a_fresh_server(index);
            }
        }
        self.collect_answers();
        eventually("the last worker's end", || self.client.workers().is_empty().then_some(()));
    }

    fn operate(&mut self, index: usize) {
        let File { uri, original } = &self.files[index];
        let (client, random) = (&mut self.client, &mut self.random);
        let text = client.text(uri);
        // The start of a padded file is where its code is.
        let start =
            text.floor_char_boundary(random.usize(..=text.find("-----").unwrap_or(text.len())));
        let bytes = start..text.floor_char_boundary(start + random.usize(..4));
        match random.u32(..100) {
            0..25 => client.edit(uri, bytes, PIECES[random.usize(..PIECES.len())]),
            // Changing a digit keeps a program valid, and changes its result.
            25..35 => {
                if let Some(digit) = text[start..].find(|it: char| it.is_ascii_digit()) {
                    client.edit(
                        uri,
                        start + digit..start + digit + 1,
                        &random.digit(10).to_string(),
                    );
                }
            }
            35..42 => client.edit(uri, 0..text.len(), original),
            42 => {
                client.close(uri);
                client.open_as(uri, "hvm", original);
            }
            43..46 => {
                let name = [None, None, Some("spin"), Some("grow")][random.usize(..4)];
                let argument = json!({ "uri": uri, "name": name, "collapse": random.bool() });
                self.unanswered.push(client.start_command("hvmls.run", argument));
            }
            46 => self.unanswered.push(client.start_command("hvmls.cancel", json!({}))),
            47..51 => {
                let id = self.unanswered.last().copied().unwrap_or(0);
                client.notify("$/cancelRequest", json!({ "id": id }));
            }
            51..54 => self.unanswered.push(client.send("textDocument/codeLens", document(uri))),
            54 => self.unanswered.push(client.send("workspace/symbol", json!({ "query": "ma" }))),
            55..65 => {
                let method = OF_A_DOCUMENT[random.usize(..OF_A_DOCUMENT.len())];
                self.unanswered.push(ask(client, method, uri, 0..client.text(uri).len()));
            }
            _ => {
                let method = AT_A_PLACE[random.usize(..AT_A_PLACE.len())];
                self.unanswered.push(ask(client, method, uri, bytes));
            }
        }
    }

    fn collect_answers(&mut self) {
        const CANCELLED_MODIFIED_OR_REFUSED: [i64; 3] = [-32800, -32801, -32803];
        for id in self.unanswered.drain(..) {
            let response = self.client.response(id);
            let code = response["error"]["code"].as_i64();
            assert!(
                code.is_none_or(|it| CANCELLED_MODIFIED_OR_REFUSED.contains(&it)),
                "{response}"
            );
            let fault = response["result"]["error"]["code"].as_str();
            assert!(!matches!(fault, Some("worker-died" | "internal-error")), "{response}");
        }
        self.client.inbox.clear();
    }

    fn compare_with_a_fresh_server(&mut self, index: usize) {
        self.collect_answers();
        let uri = &self.files[index].uri;
        // Detection keeps to its earlier choice in a half-typed file, so both are told the language.
        let text = self.client.text(uri).to_owned();
        let mut fresh = start();
        fresh.open_as(uri, "hvm", &self.files[index].original);
        fresh.edit(uri, 0..self.files[index].original.len(), &text);
        for method in OF_A_DOCUMENT {
            let [mut old, mut new] = [&mut self.client, &mut fresh].map(|client| {
                let id = ask(client, method, uri, 0..text.len());
                client.result(id)
            });
            match *method {
                "semanticTokens/full" => (old, new) = (old["data"].take(), new["data"].take()),
                // The older server may also know what a run found, beyond the budget.
                "inlayHint" => old.as_array_mut().unwrap().retain(|hint| !is_beyond_budget(hint)),
                _ => {}
            }
            assert_eq!(old, new, "{method} of:\n{text}");
        }
    }
}

fn is_beyond_budget(hint: &Value) -> bool {
    let count = hint["label"].as_str().unwrap().rsplit(' ').nth(1);
    count.and_then(|count| count.parse::<u64>().ok()).is_some_and(|count| count > 5000)
}

/// Sends a request with every field that any of them needs.
fn ask(client: &mut Client, method: &str, uri: &str, bytes: std::ops::Range<usize>) -> u64 {
    let range = client.range(uri, bytes);
    let fields = json!({
        "position": range["start"],
        "positions": [range["start"], range["end"]],
        "range": range,
        "newName": "renamed",
        "options": { "tabSize": 2, "insertSpaces": true },
    });
    let mut params = and(document(uri), fields);
    match method {
        "references" => params["context"] = json!({ "includeDeclaration": true }),
        "codeAction" => params["context"] = json!({ "diagnostics": [] }),
        _ => {}
    }
    client.send(&format!("textDocument/{method}"), params)
}
