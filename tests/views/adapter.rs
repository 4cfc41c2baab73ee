//! A client of the debug adapter.

use std::{
    collections::VecDeque,
    io::{BufReader, Write},
    path::PathBuf,
    process::{Child, Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::client::{and, list, read};

pub(crate) struct Adapter {
    pub(crate) process: Child,
    messages: Receiver<Value>,
    /// What has come and has not been taken, in order.
    pub(crate) inbox: VecDeque<Value>,
    sent: u64,
    received: u64,
    folder: TempDir,
}

impl Adapter {
    pub(crate) fn new(conventions: Value) -> Adapter {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hvmls"));
        let mut process =
            command.arg("dap").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || while read(&mut output).is_some_and(|it| sender.send(it).is_ok()) {});
        let folder = TempDir::with_prefix("hvmls é ").unwrap();
        let mut adapter =
            Adapter { process, messages, inbox: VecDeque::new(), sent: 0, received: 0, folder };
        let capabilities =
            adapter.request("initialize", and(json!({ "adapterID": "hvmls" }), conventions));
        assert_eq!(capabilities["supportsStepBack"], true);
        adapter.event("initialized");
        adapter
    }

    /// Paused before the first interaction.
    pub(crate) fn at_entry(text: &str) -> Adapter {
        let mut adapter = Adapter::new(json!({}));
        adapter.start(text, json!({}));
        assert_eq!(adapter.event("stopped")["reason"], "entry");
        adapter
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.folder.path().join("main.hvm")
    }

    pub(crate) fn start(&mut self, text: impl AsRef<[u8]>, arguments: Value) {
        std::fs::write(self.path(), text).unwrap();
        self.request(
            "launch",
            and(json!({ "program": self.path(), "memory": "256MB" }), arguments),
        );
        self.request("configurationDone", Value::Null);
    }

    pub(crate) fn write(&mut self, body: &str) {
        self.write_raw(&format!(
            "Content-Length: {}

{body}",
            body.len()
        ));
    }

    pub(crate) fn write_raw(&mut self, text: &str) {
        self.process.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    pub(crate) fn send(&mut self, command: &str, arguments: Value) -> u64 {
        self.sent += 1;
        let request = json!({ "seq": self.sent, "type": "request", "command": command, "arguments": arguments });
        self.write(&request.to_string());
        self.sent
    }

    #[track_caller]
    pub(crate) fn response(&mut self, seq: u64) -> Value {
        self.take(|message| message["request_seq"] == seq)
    }

    #[track_caller]
    pub(crate) fn request(&mut self, command: &str, arguments: Value) -> Value {
        let seq = self.send(command, arguments);
        let mut response = self.response(seq);
        assert_eq!(
            (&response["success"], &response["command"]),
            (&json!(true), &json!(command)),
            "{response}"
        );
        response["body"].take()
    }

    #[track_caller]
    pub(crate) fn refusal(&mut self, command: &str, arguments: Value) -> String {
        let seq = self.send(command, arguments);
        let response = self.response(seq);
        assert_eq!(response["success"], false, "{response}");
        response["message"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub(crate) fn event(&mut self, name: &str) -> Value {
        self.take(|message| message["event"] == name)["body"].take()
    }

    /// Makes a move, and says where it stopped and why: `step: step 1 · next: ANNI`.
    #[track_caller]
    pub(crate) fn go(&mut self, command: &str) -> String {
        self.request(command, json!({ "threadId": 1 }));
        assert!(!self.has_event("stopped"), "the event came before the response");
        let stopped = self.event("stopped");
        format!(
            "{}: {}",
            stopped["reason"].as_str().unwrap(),
            stopped["description"].as_str().unwrap()
        )
    }

    pub(crate) fn has_event(&self, name: &str) -> bool {
        self.inbox.iter().any(|message| message["event"] == name)
    }

    /// Takes all the output so far.
    pub(crate) fn console(&mut self) -> String {
        let (output, rest): (Vec<_>, Vec<_>) =
            self.inbox.drain(..).partition(|it| it["event"] == "output");
        self.inbox = rest.into();
        output.iter().map(|event| event["body"]["output"].as_str().unwrap()).collect()
    }

    /// Every scope and its variables, one to a line.
    pub(crate) fn variables(&mut self) -> String {
        let mut text = String::new();
        for scope in list(self.request("scopes", json!({ "frameId": 1 }))["scopes"].take()) {
            text += &format!("{}\n", scope["name"].as_str().unwrap());
            let reference = json!({ "variablesReference": scope["variablesReference"] });
            for it in list(self.request("variables", reference)["variables"].take()) {
                text += &format!(
                    "  {} = {}\n",
                    it["name"].as_str().unwrap(),
                    it["value"].as_str().unwrap()
                );
            }
        }
        text
    }

    /// Each frame as `name:line`.
    pub(crate) fn frames(&mut self) -> Vec<String> {
        let frames =
            list(self.request("stackTrace", json!({ "threadId": 1 }))["stackFrames"].take());
        frames.iter().map(|it| format!("{}:{}", it["name"].as_str().unwrap(), it["line"])).collect()
    }

    pub(crate) fn break_on(&mut self, breakpoints: Value) -> Vec<Value> {
        let arguments = json!({ "source": { "path": self.path() }, "breakpoints": breakpoints });
        list(self.request("setBreakpoints", arguments)["breakpoints"].take())
    }

    #[track_caller]
    pub(crate) fn take(&mut self, matches: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.inbox.iter().position(&matches) {
                return self.inbox.remove(index).unwrap();
            }
            let Ok(message) = self.messages.recv_timeout(Duration::from_secs(120)) else {
                panic!("the message never came; the last was {:?}", self.inbox.back());
            };
            self.received += 1;
            assert_eq!(message["seq"], self.received);
            self.inbox.push_back(message);
        }
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
