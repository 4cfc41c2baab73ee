//! How fast the language server is on generated code, next to the reference's time to load the file.
//! `docs/performance/editor.md` gives the method.
//!
//! ```sh
//! cargo bench --bench editor        # with `hvm` on the PATH, or named by $HVM
//! ```

#[expect(dead_code, reason = "the tests use more of their client")]
#[path = "../../tests/lsp/client.rs"]
mod client;

use std::{
    env,
    fmt::Write as _,
    process::Command,
    time::{Duration, Instant},
};

use anyhow::{Context, ensure};
use serde_json::{Value, json};

use crate::client::{Client, and, document, list};

const DEFINITIONS: usize = 25_000;
const LINES_EACH: usize = 4;
const SAMPLES: usize = 500;

/// Definitions of four lines. Each calls the one at half its index, so all are connected.
fn book(definitions: usize) -> String {
    let mut text = String::new();
    for index in 0..definitions {
        let callee = if index == 0 { "@id".to_owned() } else { format!("@step/{}", index / 2) };
        _ = writeln!(text, "@step/{index} = ({{a b}} result)");
        _ = writeln!(text, "  & {callee} ~ (a $([+{index}] sum))");
        _ = writeln!(text, "  & b ~ $([*] $(sum result))\n");
    }
    let last = definitions - 1;
    text + &format!(
        "@id = (x x)\n@probe = r & @step/{last} ~ (1 r)\n@main = 1\n\
         @spin = r & @again ~ (1 r)\n@again = (?((0 @once) r) r)\n@once = (* r) & @again ~ (1 r)\n"
    )
}

fn main() -> anyhow::Result<()> {
    let (small, large) = (book(DEFINITIONS / 10), book(DEFINITIONS));
    let load = reference_load(&large)?;
    let (small_time, small_memory) = cold(&small);
    let (cold_time, cold_memory) = cold(&large);
    println!("`hvm run` loads {} lines in {}\n", large.lines().count(), ms(load));
    println!(
        "| Measure | Median | 99th percentile | Median, against the load |\n|---|---|---|---|"
    );
    println!("| Cold open | {} | | {:.2} times |", ms(cold_time), cold_time.div_duration_f64(load));
    let row = |name: &str, mut times: Vec<Duration>| {
        times.sort();
        let (median, worst) = (times[times.len() / 2], times[times.len() * 99 / 100]);
        println!(
            "| {name} | {} | {} | 1/{:.0} |",
            ms(median),
            ms(worst),
            load.div_duration_f64(median)
        );
    };

    let mut editor = Editor::open(&large);
    row("Keystroke in a body", editor.keystrokes(Typing::Body, SAMPLES, |_| {}));
    row("Keystroke in a definition's name", editor.keystrokes(Typing::Name, SAMPLES, |_| {}));
    let completion = editor.client.at(&editor.uri, "& @step/12$034 ~");
    row("Completion", editor.requests("textDocument/completion", &completion, "@step/12"));
    let hover = editor.client.at(&editor.uri, "@pro$0be");
    row("Cached hover", editor.requests("textDocument/hover", &hover, "Normal form"));

    let endless = editor.client.at(&editor.uri, "@sp$0in");
    let endless = editor.client.send("textDocument/hover", endless);
    // An edit that comes before the evaluation has begun would end the hover at once.
    std::thread::sleep(Duration::from_millis(500));
    row("Keystroke during an endless hover", editor.keystrokes(Typing::Body, SAMPLES, |_| {}));
    editor.client.notify("$/cancelRequest", json!({ "id": endless }));
    ensure!(editor.client.response(endless)["error"]["code"] == -32800, "the hover ended early");

    let run =
        editor.client.start_command("hvmls.run", json!({ "uri": editor.uri, "name": "spin" }));
    row("Keystroke during a run", editor.keystrokes(Typing::Body, SAMPLES, |_| {}));
    editor.client.command("hvmls.cancel", json!({}));
    ensure!(editor.client.result(run)["error"]["code"] == "cancelled", "the run ended early");

    let whole = editor.client.whole(&editor.uri);
    let whole = and(whole, json!({ "previousResultId": "" }));
    let busy = editor.keystrokes(Typing::Body, SAMPLES, |client| {
        for method in ["inlayHint", "documentSymbol", "foldingRange", "semanticTokens/full/delta"] {
            client.send(&format!("textDocument/{method}"), whole.clone());
        }
    });
    row("Keystroke behind whole-file requests", busy);
    drop(editor);

    println!(
        "\nFrom a tenth of the lines, the cold open grows {:.1} times ({} to {}) and memory {:.1} times ({} to {}).",
        cold_time.div_duration_f64(small_time),
        ms(small_time),
        ms(cold_time),
        cold_memory as f64 / small_memory as f64,
        mb(small_memory),
        mb(cold_memory),
    );
    let mut editor = Editor::open(&large);
    let memory = [1000, 9000].map(|edits| {
        editor.keystrokes(Typing::Body, edits, |_| {});
        mb(editor.client.memory())
    });
    println!("Memory is {} after 1,000 edits and {} after 10,000.", memory[0], memory[1]);
    Ok(())
}

/// The best of three runs of the reference, whose `@main = 1` costs nothing.
fn reference_load(text: &str) -> anyhow::Result<Duration> {
    let file = tempfile::NamedTempFile::with_suffix(".hvm")?;
    std::fs::write(&file, text)?;
    let program = env::var_os("HVM").unwrap_or_else(|| "hvm".into());
    let mut best = Duration::MAX;
    for _ in 0..3 {
        let start = Instant::now();
        let output = Command::new(&program).arg("run").arg(file.path()).output();
        let output = output.context("cannot start `hvm`; `cargo install hvm --version 2.0.22`")?;
        best = best.min(start.elapsed());
        ensure!(
            output.stdout.starts_with(b"Result: 1\n"),
            "`hvm` did not run the book: {output:?}"
        );
    }
    Ok(best)
}

/// The best of three times from starting the process to its first diagnostics, and its memory then.
fn cold(text: &str) -> (Duration, u64) {
    let once = |_| {
        let start = Instant::now();
        let editor = Editor::open(text);
        (start.elapsed(), editor.client.memory())
    };
    (0..3).map(once).min().expect("there are three")
}

#[derive(Clone, Copy)]
enum Typing {
    Body,
    Name,
}

struct Editor {
    client: Client,
    uri: String,
    /// The offset of each line of the text as it was opened.
    lines: Vec<usize>,
    random: fastrand::Rng,
}

impl Editor {
    fn open(text: &str) -> Editor {
        let mut client = Client::with(json!({}), json!({ "hover.maxInteractions": 1e15 }));
        let uri = client.open("generated.hvm", text);
        assert_eq!(errors(&client.diagnostics(&uri)), 0);
        Editor { client, uri, lines: Vec::new(), random: fastrand::Rng::with_seed(1) }
    }

    /// Types a letter that makes an error in some definition, then deletes it. Each is timed up to
    /// that version's diagnostics and lenses. `after` sends what else an editor would, unawaited.
    fn keystrokes(
        &mut self,
        typing: Typing,
        count: usize,
        after: impl Fn(&mut Client),
    ) -> Vec<Duration> {
        let Editor { client, uri, lines, random } = self;
        if lines.is_empty() {
            lines.push(0);
            lines.extend(client.text(uri).match_indices('\n').map(|(end, _)| end + 1));
        }
        let mut times = Vec::new();
        while times.len() < count {
            let first_line = LINES_EACH * random.usize(1..DEFINITIONS / 2);
            let (line, column) = match typing {
                Typing::Body => (first_line + 2, "  & b".len()),
                Typing::Name => (first_line, "@step".len()),
            };
            for (removed, text) in [(0, "x"), (1, "")] {
                let at = |column| json!({ "line": line, "character": column });
                let range = json!({ "start": at(column), "end": at(column + removed) });
                let offset = lines[line] + column;
                let start = Instant::now();
                client.edit_at(uri, offset..offset + removed, range, text);
                let lenses = client.send("textDocument/codeLens", document(uri));
                let (diagnostics, lenses) = (client.diagnostics(uri), client.result(lenses));
                times.push(start.elapsed());
                assert!((errors(&diagnostics) > 0) == (removed == 0) && list(lenses).len() >= 2);
                client.inbox.retain(|message| {
                    message["method"].is_null() && message["result"]["status"].is_string()
                });
                after(client);
            }
        }
        times
    }

    fn requests(&mut self, method: &str, params: &Value, expected: &str) -> Vec<Duration> {
        let once = |_| {
            let start = Instant::now();
            let answer = self.client.request(method, params.clone());
            let time = start.elapsed();
            assert!(answer.to_string().contains(expected), "{answer}");
            time
        };
        (0..SAMPLES).map(once).collect()
    }
}

fn errors(diagnostics: &[Value]) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic["severity"] == 1).count()
}

fn ms(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1e3)
}

fn mb(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}
