//! A small editor that drives the built server, or the one named by `$HVMLS`, over its standard streams.

use std::{
    collections::{HashMap, VecDeque},
    fs::{self, File},
    io::{BufRead, BufReader, Write},
    path::{Path, PathBuf},
    process::{Child, ChildStdin, Command, ExitStatus, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::{Duration, Instant},
};

use serde_json::{Value, json};
use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};
use tempfile::TempDir;

/// Only a hang takes this long, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(120);

/// Stands in for the user's cache folder. Being hidden, it is no part of the workspace.
const CACHE: &str = ".cache";

/// Takes the server's standard error.
const LOG: &str = ".log";

pub(crate) struct Client {
    pub(crate) process: Child,
    pub(crate) input: Option<ChildStdin>,
    messages: Receiver<Value>,
    /// What the server has sent that no test has taken yet. Its requests are answered on arrival.
    pub(crate) inbox: VecDeque<Value>,
    last_id: u64,
    documents: HashMap<String, (i64, String)>,
    folder: TempDir,
    /// The answer to `initialize`.
    pub(crate) capabilities: Value,
    /// The answer to `workspace/configuration`.
    pub(crate) configuration: Value,
}

impl Client {
    /// A client with no capabilities at all.
    pub(crate) fn plain() -> Client {
        Client::with(json!({}), json!({}))
    }

    /// A client that takes code actions with edits, and edits from the server.
    pub(crate) fn editing() -> Client {
        let literals = json!({ "codeActionKind": { "valueSet": [] } });
        let actions = json!({ "codeActionLiteralSupport": literals, "isPreferredSupport": true });
        let workspace = json!({ "applyEdit": true });
        Client::with(
            json!({ "textDocument": { "codeAction": actions }, "workspace": workspace }),
            json!({}),
        )
    }

    /// Settings are dotted names, and come on top of limits that keep a test from harming the machine.
    pub(crate) fn with(capabilities: Value, settings: Value) -> Client {
        let mut options = json!({
            "run.threads": 1,
            "run.memory": "256MB",
            "run.timeout": 100,
            "hover.maxInteractions": 200_000,
        });
        options.as_object_mut().unwrap().extend(settings.as_object().unwrap().clone());
        let mut client = Client::spawn();
        client
            .initialize(json!({ "capabilities": capabilities, "initializationOptions": options }));
        client
    }

    pub(crate) fn spawn() -> Client {
        // Every test has a space and a letter beyond ASCII in its paths.
        let folder = TempDir::with_prefix("hvmls é ").unwrap();
        let program = std::env::var_os("HVMLS").unwrap_or(env!("CARGO_BIN_EXE_hvmls").into());
        let mut process = Command::new(program)
            .args(["lsp", "--stdio"])
            .envs(["XDG_CACHE_HOME", "LOCALAPPDATA"].map(|it| (it, folder.path().join(CACHE))))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::create(folder.path().join(LOG)).unwrap())
            .spawn()
            .unwrap();
        let mut output = BufReader::with_capacity(1 << 16, process.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || while read(&mut output).is_some_and(|it| sender.send(it).is_ok()) {});
        Client {
            input: process.stdin.take(),
            process,
            messages,
            inbox: VecDeque::new(),
            last_id: 0,
            documents: HashMap::new(),
            folder,
            capabilities: Value::Null,
            configuration: Value::Null,
        }
    }

    pub(crate) fn initialize(&mut self, mut params: Value) {
        params["rootUri"] = json!(self.uri(""));
        self.capabilities = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn cache(&self) -> PathBuf {
        self.path(CACHE)
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        uri_of(&self.path(name))
    }

    /// Writes a file of the workspace, and returns its URI.
    pub(crate) fn save(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        fs::write(self.path(name), content).unwrap();
        self.uri(name)
    }

    pub(crate) fn write_raw(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(crate) fn write_frame(&mut self, body: &[u8]) {
        self.write_raw(
            &[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat(),
        );
    }

    fn write(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        self.write_frame(&serde_json::to_vec(&message).unwrap());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.write(json!({ "method": method, "params": params }));
    }

    /// Sends a request without waiting, and returns its id.
    pub(crate) fn send(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.write(json!({ "id": self.last_id, "method": method, "params": params }));
        self.last_id
    }

    /// The whole response, with its `result` or its `error`.
    pub(crate) fn response(&mut self, id: u64) -> Value {
        self.take(|message| message["id"] == id && message.get("method").is_none())
    }

    #[track_caller]
    pub(crate) fn result(&mut self, id: u64) -> Value {
        let mut response = self.response(id);
        assert!(response.get("error").is_none(), "{response}");
        response["result"].take()
    }

    #[track_caller]
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.result(id)
    }

    /// The error that a request is answered with.
    #[track_caller]
    pub(crate) fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        let mut response = self.response(id);
        assert!(response.get("error").is_some(), "{response}");
        response["error"].take()
    }

    pub(crate) fn start_command(&mut self, command: &str, argument: Value) -> u64 {
        self.send(
            "workspace/executeCommand",
            json!({ "command": command, "arguments": [argument] }),
        )
    }

    #[track_caller]
    pub(crate) fn command(&mut self, command: &str, argument: Value) -> Value {
        let id = self.start_command(command, argument);
        self.result(id)
    }

    /// Takes the first message that matches, waiting for it if need be.
    #[track_caller]
    pub(crate) fn take(&mut self, matches: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.inbox.iter().position(&matches) {
            return self.inbox.remove(index).unwrap();
        }
        let deadline = Instant::now() + PATIENCE;
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            let Ok(message) = self.messages.recv_timeout(left) else {
                panic!("the message never came; the last was {:?}", self.inbox.back());
            };
            self.answer(&message);
            if matches(&message) {
                return message;
            }
            self.inbox.push_back(message);
        }
    }

    /// The parameters of the next notification or request of this method.
    #[track_caller]
    pub(crate) fn next(&mut self, method: &str) -> Value {
        self.take(|message| message["method"] == method)["params"].take()
    }

    pub(crate) fn has_received(&self, method: &str) -> bool {
        self.inbox.iter().any(|message| message["method"] == method)
    }

    fn answer(&mut self, request: &Value) {
        let (Some(id), Some(method)) = (request.get("id"), request["method"].as_str()) else {
            return;
        };
        let result = match method {
            "workspace/configuration" => json!([self.configuration]),
            "window/showDocument" => json!({ "success": true }),
            "window/showMessageRequest" => request["params"]["actions"][0].clone(),
            "workspace/applyEdit" => {
                self.apply(&request["params"]["edit"]);
                json!({ "applied": true })
            }
            _ => Value::Null,
        };
        self.write(json!({ "id": id, "result": result }));
    }

    /// Opens a file of the workspace, which need not be on disk, and returns its URI.
    pub(crate) fn open(&mut self, name: &str, text: &str) -> String {
        let uri = self.uri(name);
        self.open_as(&uri, "hvm", text);
        uri
    }

    pub(crate) fn open_as(&mut self, uri: &str, language: &str, text: &str) {
        let item = json!({ "uri": uri, "languageId": language, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
        self.documents.insert(uri.to_owned(), (1, text.to_owned()));
    }

    pub(crate) fn close(&mut self, uri: &str) {
        self.notify("textDocument/didClose", document(uri));
        self.documents.remove(uri);
    }

    pub(crate) fn text(&self, uri: &str) -> &str {
        &self.documents[uri].1
    }

    /// Replaces a range of bytes.
    pub(crate) fn edit(&mut self, uri: &str, bytes: std::ops::Range<usize>, text: &str) {
        let range = self.range(uri, bytes.clone());
        self.edit_at(uri, bytes, range, text);
    }

    /// The same, for a caller that knows the range in the protocol's terms.
    pub(crate) fn edit_at(
        &mut self,
        uri: &str,
        bytes: std::ops::Range<usize>,
        range: Value,
        text: &str,
    ) {
        let (version, content) = self.documents.get_mut(uri).unwrap();
        content.replace_range(bytes, text);
        *version += 1;
        let params = json!({
            "textDocument": { "uri": uri, "version": version },
            "contentChanges": [{ "range": range, "text": text }],
        });
        self.notify("textDocument/didChange", params);
    }

    /// Replaces the first occurrence of a text.
    pub(crate) fn replace(&mut self, uri: &str, old: &str, new: &str) {
        let start = self.text(uri).find(old).unwrap();
        self.edit(uri, start..start + old.len(), new);
    }

    /// Applies a workspace edit of either form, opening the files that it needs.
    pub(crate) fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().into_iter().flatten() {
            self.apply_edits(uri, edits);
        }
        for change in edit["documentChanges"].as_array().into_iter().flatten() {
            let uri = change["textDocument"]["uri"].as_str().unwrap();
            let version = self.documents.get(uri).map(|document| document.0);
            assert_eq!(change["textDocument"]["version"], json!(version));
            self.apply_edits(uri, &change["edits"]);
        }
    }

    pub(crate) fn apply_edits(&mut self, uri: &str, edits: &Value) {
        if !self.documents.contains_key(uri) {
            let text = fs::read_to_string(self.path(uri.rsplit('/').next().unwrap())).unwrap();
            self.open_as(uri, "hvm", &text);
        }
        for edit in edits.as_array().unwrap().iter().rev() {
            self.edit(uri, self.bytes(uri, &edit["range"]), edit["newText"].as_str().unwrap());
        }
    }

    fn width(&self, it: char) -> usize {
        if self.capabilities["positionEncoding"] == "utf-8" {
            it.len_utf8()
        } else {
            it.len_utf16()
        }
    }

    pub(crate) fn position(&self, uri: &str, offset: usize) -> Value {
        let before = &self.text(uri)[..offset];
        let line = before.rsplit('\n').next().unwrap();
        let character: usize = line.chars().map(|it| self.width(it)).sum();
        json!({ "line": before.matches('\n').count(), "character": character })
    }

    pub(crate) fn range(&self, uri: &str, bytes: std::ops::Range<usize>) -> Value {
        json!({ "start": self.position(uri, bytes.start), "end": self.position(uri, bytes.end) })
    }

    /// The bytes of a range, which must lie exactly on the text.
    pub(crate) fn bytes(&self, uri: &str, range: &Value) -> std::ops::Range<usize> {
        let text = self.text(uri);
        let offset = |position: &Value| {
            let lines =
                text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize);
            let mut offset = lines.map(str::len).sum();
            let mut left = position["character"].as_u64().unwrap() as usize;
            while left > 0 {
                let it =
                    text[offset..].chars().next().filter(|&it| it != '\n').expect("past the line");
                (offset, left) = (offset + it.len_utf8(), left - self.width(it));
            }
            offset
        };
        offset(&range["start"])..offset(&range["end"])
    }

    /// The text that a range covers.
    pub(crate) fn covered(&self, uri: &str, range: &Value) -> &str {
        &self.text(uri)[self.bytes(uri, range)]
    }

    /// The parameters of a request at a place, given as a piece of the text with `$0` at the cursor.
    pub(crate) fn at(&self, uri: &str, marked: &str) -> Value {
        let start = self.text(uri).find(&marked.replace("$0", "")).expect("no such text");
        let position = self.position(uri, start + marked.find("$0").expect("no cursor"));
        json!({ "textDocument": { "uri": uri }, "position": position })
    }

    /// The parameters of a request for the range that is the whole text.
    pub(crate) fn whole(&self, uri: &str) -> Value {
        json!({ "textDocument": { "uri": uri }, "range": self.range(uri, 0..self.text(uri).len()) })
    }

    /// The next diagnostics that are pushed for the document's present version.
    #[track_caller]
    pub(crate) fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        let version = json!(self.documents.get(uri).map(|document| document.0));
        let mut message = self.take(|message| {
            let params = &message["params"];
            message["method"] == "textDocument/publishDiagnostics"
                && params["uri"] == uri
                && params["version"] == version
        });
        list(message["params"]["diagnostics"].take())
    }

    #[track_caller]
    pub(crate) fn hover(&mut self, uri: &str, marked: &str) -> String {
        let hover = self.request("textDocument/hover", self.at(uri, marked));
        hover["contents"]["value"].as_str().expect("no hover").to_owned()
    }

    /// The commands of a document's lenses, resolved.
    pub(crate) fn lenses(&mut self, uri: &str) -> Vec<Value> {
        let lenses = list(self.request("textDocument/codeLens", document(uri)));
        let resolve = |mut lens: Value| match lens.get("command") {
            Some(_) => lens["command"].take(),
            None => self.request("codeLens/resolve", lens)["command"].take(),
        };
        lenses.into_iter().map(resolve).collect()
    }

    pub(crate) fn lens_titles(&mut self, uri: &str) -> Vec<String> {
        strings(&self.lenses(uri), "title")
    }

    /// Executes a lens's or an action's command.
    pub(crate) fn click(&mut self, command: &Value) -> Value {
        self.command(command["command"].as_str().unwrap(), command["arguments"][0].clone())
    }

    pub(crate) fn hints(&mut self, uri: &str) -> Vec<String> {
        strings(&list(self.request("textDocument/inlayHint", self.whole(uri))), "label")
    }

    pub(crate) fn wait_for_exit(&mut self) -> ExitStatus {
        eventually("the server's exit", || self.process.try_wait().unwrap())
    }

    /// The server's child processes, zombies among them.
    pub(crate) fn workers(&self) -> Vec<Pid> {
        let server = Some(Pid::from_u32(self.process.id()));
        let system = processes(ProcessesToUpdate::All);
        system.processes().values().filter(|it| it.parent() == server).map(|it| it.pid()).collect()
    }

    /// The bytes of the server's resident memory.
    pub(crate) fn memory(&self) -> u64 {
        let pid = Pid::from_u32(self.process.id());
        processes(ProcessesToUpdate::Some(&[pid])).process(pid).unwrap().memory()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
        // A panic in a background task shows nowhere else.
        let log = fs::read_to_string(self.path(LOG)).unwrap_or_default();
        eprint!("{log}");
        assert!(log.is_empty() || thread::panicking(), "the server wrote to its standard error");
    }
}

/// Fails on anything but a well-formed frame, so every test checks that nothing else is written.
pub(crate) fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&count| count > 0)?;
    }
    let length = header.strip_prefix("Content-Length: ").and_then(|it| it.trim().parse().ok());
    let mut body = vec![0; length.unwrap_or_else(|| panic!("stray output: {header:?}"))];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}

pub(crate) fn uri_of(path: &Path) -> String {
    let encode = |byte: u8| match byte {
        b'\\' => "/".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"/.-_~".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    let path: String = path.to_str().unwrap().bytes().map(encode).collect();
    format!("file:///{}", path.trim_start_matches('/'))
}

pub(crate) fn document(uri: &str) -> Value {
    json!({ "textDocument": { "uri": uri } })
}

#[track_caller]
pub(crate) fn list(value: Value) -> Vec<Value> {
    match value {
        Value::Array(items) => items,
        other => panic!("not a list: {other}"),
    }
}

/// One field of each item.
pub(crate) fn strings(items: &[Value], field: &str) -> Vec<String> {
    items.iter().map(|item| item[field].as_str().unwrap().to_owned()).collect()
}

/// Adds fields to parameters.
pub(crate) fn and(mut params: Value, more: Value) -> Value {
    params.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    params
}

/// Waits for something that sends no message.
#[track_caller]
pub(crate) fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

pub(crate) fn kill(pid: Pid) {
    _ = processes(ProcessesToUpdate::Some(&[pid])).process(pid).map(|it| it.kill());
}

fn processes(which: ProcessesToUpdate<'_>) -> System {
    let mut system = System::new().unwrap();
    let kind = ProcessRefreshKind::nothing().without_tasks().with_memory();
    _ = system.refresh_processes_specifics(which, true, kind);
    system
}

pub(crate) fn is_alive(pid: Pid) -> bool {
    let system = processes(ProcessesToUpdate::Some(&[pid]));
    system.process(pid).is_some_and(|it| it.status() != ProcessStatus::Zombie)
}
