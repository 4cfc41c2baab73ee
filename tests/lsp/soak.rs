//! Seeded edits, requests, runs, cancellations and killed workers over many half-typed files.
//!
//! Nothing may panic, go unanswered or break the specification, and no answer may be stale: from time
//! to time a fresh server is given the same text, and has to agree. For the long form:
//!
//! ```sh
//! cargo test --release --test lsp soak -- --ignored --nocapture
//! ```

use std::{
    collections::{BTreeSet, HashMap},
    fs,
    path::Path,
};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{
    client::{Client, and, document, eventually, kill},
    documents::padding,
    programs::{GROW, SPIN, SUM},
    specification,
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
    (0..soak.files.len()).for_each(|index| soak.compare_with_a_fresh_server(index));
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

const PUSH: &str = "textDocument/publishDiagnostics";

/// The file that the one before it imports.
const LIBRARY: usize = 3;

struct File {
    uri: String,
    original: String,
    /// Always given: in a half-typed file, detection depends on what was there before.
    language: String,
}

struct Soak {
    client: Client,
    random: Rng,
    files: Vec<File>,
    unanswered: Vec<u64>,
    /// The method, position and text of the requests whose answers are held to the specification.
    asked: HashMap<u64, (&'static str, Value, String)>,
    /// The diagnostics last pushed, by URI.
    pushed: HashMap<String, Value>,
    /// The workers that were killed, less the runs that have said so.
    killed: usize,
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
    let literals = json!({ "codeActionKind": { "valueSet": [] } });
    let capabilities = json!({
        "workspace": workspace,
        "window": { "workDoneProgress": true },
        "textDocument": { "codeAction": { "codeActionLiteralSupport": literals } },
        "experimental": { "hvmls": { "languageEvents": true } },
    });
    Client::with(capabilities, settings)
}

/// The project's examples, which cover every language.
fn samples(folder: &Path, found: &mut Vec<String>) {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        match path.extension().and_then(|it| it.to_str()) {
            None if path.is_dir() => samples(&path, found),
            Some(extension) if extension.starts_with("hvm") || extension == "ic" => {
                found.push(path.to_str().unwrap().to_owned());
            }
            _ => {}
        }
    }
}

impl Soak {
    fn new(seed: u64, files: usize) -> Soak {
        let mut random = Rng::with_seed(seed);
        let mut paths = Vec::new();
        samples(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"), &mut paths);
        random.shuffle(&mut paths);
        let read = |path: &String| {
            let extension = path.rsplit('.').next().unwrap().to_owned();
            (extension, fs::read_to_string(path).unwrap().replace('\r', ""))
        };
        let own = [
            ("hvm2", format!("{SUM}{}", padding())),
            ("hvm2", format!("{SUM}{SPIN}{GROW}")),
            ("hvm3", format!("import f{LIBRARY}.hvm3\n@main = (+ @base 2)\n")),
            ("hvm3", "@from(&n) = &0{n @from((+ n 1))}\n@base = 7\n".into()),
            ("hvm1", "(Sum 0) = 0\n(Sum n) = (+ n (Sum (- n 1)))\nMain = (Sum 10)\n".into()),
            ("ic", "!&0{a,b} = λx.+x;\n(a (b 1))\n".into()),
        ];
        let own = own.map(|(extension, text)| (extension.to_owned(), text));
        let texts: Vec<_> = own.into_iter().chain(paths.iter().map(read)).collect();
        let mut client = start();
        let open = |(index, (extension, text)): (usize, &(String, String))| {
            let uri = client.open(&format!("f{index}.{extension}"), text);
            let event =
                client.take(|it| it["method"] == "hvmls/language" && it["params"]["uri"] == uri);
            let language = event["params"]["language"].as_str().unwrap().to_owned();
            client.close(&uri);
            client.open_as(&uri, &language, text);
            File { uri, original: text.clone(), language }
        };
        let files: Vec<_> = texts.iter().cycle().take(files).enumerate().map(open).collect();
        assert_eq!(files.iter().map(|it| &it.language).collect::<BTreeSet<_>>().len(), 4);
        let (unanswered, asked, pushed) = Default::default();
        Soak { client, random, files, unanswered, asked, pushed, killed: 0 }
    }

    fn run(&mut self, operations: usize) {
        for done in 1..=operations {
            let index = self.random.usize(..self.files.len());
            self.operate(index);
            if self.unanswered.len() > 40 {
                self.collect_answers();
            }
            if done % 250 == 0 {
                // Every other time, the file whose answers also depend on another's text.
                self.compare_with_a_fresh_server(if done % 500 == 0 { LIBRARY - 1 } else { index });
            }
        }
        self.collect_answers();
        eventually("the last worker's end", || self.client.workers().is_empty().then_some(()));
    }

    fn operate(&mut self, index: usize) {
        let File { uri, original, language } = &self.files[index];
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
                client.open_as(uri, language, original);
            }
            43..46 => {
                let name = [None, None, Some("spin"), Some("grow")][random.usize(..4)];
                let argument = json!({ "uri": uri, "name": name, "collapse": random.bool() });
                let command = if random.u8(..8) == 0 { "hvmls.profile" } else { "hvmls.run" };
                self.unanswered.push(client.start_command(command, argument));
            }
            46 if random.u8(..4) == 0 => {
                let workers = client.workers();
                self.killed += workers.len();
                workers.into_iter().for_each(kill);
            }
            46 => self.unanswered.push(client.start_command("hvmls.cancel", json!({}))),
            47..51 => {
                let id = self.unanswered.last().copied().unwrap_or(0);
                client.notify("$/cancelRequest", json!({ "id": id }));
            }
            51..54 => self.unanswered.push(client.send("textDocument/codeLens", document(uri))),
            54 => self.unanswered.push(client.send("workspace/symbol", json!({ "query": "ma" }))),
            choice => {
                let (methods, bytes) =
                    if choice < 65 { (OF_A_DOCUMENT, 0..text.len()) } else { (AT_A_PLACE, bytes) };
                let method = methods[random.usize(..methods.len())];
                let question = (method, client.position(uri, bytes.start), text.to_owned());
                let id = ask(client, method, uri, bytes);
                self.asked.insert(id, question);
                self.unanswered.push(id);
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
            if let (None, Some((method, position, text))) = (code, self.asked.remove(&id)) {
                let is_allowed = specification::allows(method, &position, &response["result"]);
                assert!(is_allowed, "{method} at {position} gave {response} for:\n{text}");
            }
            let fault = &response["result"]["error"];
            assert_ne!(fault["code"], "internal-error", "{response}");
            if fault["code"] == "worker-died" {
                self.killed = self.killed.checked_sub(1).unwrap_or_else(|| panic!("{response}"));
            }
        }
        // Every run that a kill could have hit has answered.
        self.killed = 0;
        self.asked.clear();
        for mut message in self.client.inbox.drain(..) {
            if message["method"] == PUSH {
                let uri = message["params"]["uri"].as_str().unwrap().to_owned();
                self.pushed.insert(uri, message["params"]["diagnostics"].take());
            }
        }
    }

    fn compare_with_a_fresh_server(&mut self, index: usize) {
        self.collect_answers();
        self.client.command("hvmls.clearProfile", Value::Null);
        let mut fresh = start();
        for File { uri, language, .. } in [LIBRARY, index].map(|it| &self.files[it]) {
            fresh.open_as(uri, language, self.client.text(uri));
        }
        let uri = &self.files[index].uri;
        let text = self.client.text(uri).to_owned();
        for &method in OF_A_DOCUMENT {
            let mut answers =
                || [&mut self.client, &mut fresh].map(|it| comparable(it, method, uri));
            // On a busy machine, hints and examples can run out of time and take another request.
            let retries = if matches!(method, "inlayHint" | "diagnostic") { 5 } else { 0 };
            if !(0..retries).map(|_| answers()).any(|[old, new]| old == new) {
                let [old, new] = answers();
                assert_eq!(
                    old, new,
                    "{method} of:
{text}"
                );
            }
        }

        // A run that its time limit ends says nothing of the text.
        let [old, new] = [&mut self.client, &mut fresh].map(|client| {
            let mut report = client.command("hvmls.run", json!({ "uri": uri }));
            let outcome = ["results", "interactions", "error"].map(|it| report[it].take());
            (report["status"] != "limit").then_some(outcome)
        });
        assert!(
            old.is_none() || new.is_none() || old == new,
            "{old:?} and {new:?} for:
{text}"
        );

        // What the editor shows must come to be right with no further request.
        let expected = comparable(&mut fresh, "diagnostic", uri)["items"].take();
        loop {
            self.collect_answers();
            let uri = &self.files[index].uri;
            if self.pushed.get(uri) == Some(&expected) {
                break;
            }
            let news = self.client.take(|it| it["method"] == PUSH && it["params"]["uri"] == *uri);
            self.client.inbox.push_back(news);
        }
    }
}

/// An answer about a whole document, less what two servers may rightly differ in.
fn comparable(client: &mut Client, method: &str, uri: &str) -> Value {
    let id = ask(client, method, uri, 0..client.text(uri).len());
    let mut result = client.result(id);
    match method {
        "semanticTokens/full" => result = result["data"].take(),
        // The older server may also know what a run found.
        "inlayHint" => result.as_array_mut().unwrap().retain(|hint| !is_beyond_budget(hint)),
        _ => {}
    }
    result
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
