//! The message loop. It takes the place of tower-lsp's `Server`; the crate's docs say why.

mod incoming;

use std::{
    io::{self, BufRead, Write},
    panic::AssertUnwindSafe,
    thread,
    time::Duration,
};

use futures::{FutureExt, SinkExt, Stream, StreamExt};
use serde::Serialize;
use serde_json::{Value, json};
use tokio::{
    runtime::Handle,
    sync::{mpsc, oneshot},
};
use tower_lsp_server::{
    ClientSocket, LanguageServer, LspService,
    jsonrpc::{Error, Id, Request, Response},
};
use tower_service::Service;

use self::incoming::Incoming;
use crate::{
    error,
    framing::{self, BadFrame},
    wording::without_links,
};

/// How long a client that has left, or stopped reading, can keep the process waiting.
const LAST_WORDS: Duration = Duration::from_secs(2);

/// What the loop itself sends. All that the server starts goes through tower-lsp's client.
enum Outgoing {
    Response(Response),
    Warning(String),
    End,
}

/// Serves until `exit`, the end of the input or a broken output; true if `shutdown` came before.
pub(crate) async fn serve<S: LanguageServer>(
    mut service: LspService<S>,
    socket: ClientSocket,
    input: impl BufRead + Send + 'static,
    output: impl Write + Send + 'static,
) -> bool {
    let (requests, mut answers) = socket.split();
    let mut incoming = spawn_reader(input);
    // Unbounded, so that a client which writes a batch before it reads cannot deadlock with us.
    let (outgoing, queue) = mpsc::unbounded_channel();
    let mut written = spawn_writer(output, requests, queue);
    let (mut started, mut shut_down) = (false, false);
    loop {
        let message = tokio::select! {
            message = incoming.recv() => message,
            _ = &mut written => return shut_down,
        };
        match message {
            None => break,
            Some(Ok(Incoming::Request(request))) if request.method() == "exit" => break,
            Some(Ok(Incoming::Request(request))) => {
                started |= request.method() == "initialize";
                shut_down |= started && request.method() == "shutdown";
                dispatch(&mut service, request, &outgoing);
            }
            Some(Ok(Incoming::Response(response))) => _ = answers.send(response).await,
            Some(Ok(Incoming::Invalid(response))) => {
                _ = outgoing.send(Outgoing::Response(response))
            }
            Some(Err(fault)) => {
                let error = Error { message: fault.to_string().into(), ..Error::parse_error() };
                _ = outgoing.send(Outgoing::Response(Response::from_error(Id::Null, error)));
                if let BadFrame::TooLarge(_) = fault {
                    // Someone is waiting for that document, and clients hide errors without an id.
                    _ = outgoing.send(Outgoing::Warning(format!("hvmls: {fault}.")));
                }
            }
        }
    }
    _ = outgoing.send(Outgoing::End);
    _ = tokio::time::timeout(LAST_WORDS, written).await;
    shut_down
}

/// Runs a handler here up to its first wait, which puts messages in order, and the rest as a task.
fn dispatch<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    outgoing: &mpsc::UnboundedSender<Outgoing>,
) {
    let (id, method) = (request.id().cloned(), request.method().to_owned());
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    let outgoing = outgoing.clone();
    let mut task = Box::pin(async move {
        let failure = |id, error| Outgoing::Response(Response::from_error(id, error));
        _ = outgoing.send(match (handler.await, id) {
            (Ok(Ok(Some(response))), _) => Outgoing::Response(response),
            (Ok(_), None) => return,
            // tower-lsp drops an unknown `$/` request, which the protocol wants answered.
            (Ok(_), Some(id)) => failure(id, Error::method_not_found()),
            (Err(panic), Some(id)) => failure(id, error::panicked(&*panic)),
            // An edit may be half made, and a notification has no answer that could say so.
            (Err(panic), None) => Outgoing::Warning(format!(
                "hvmls failed in {method}, and should be restarted; {}",
                error::panic_message(&*panic)
            )),
        });
    });
    if task.as_mut().now_or_never().is_none() {
        tokio::spawn(task);
    }
}

/// A thread of its own, as tokio would wait at exit for a read of standard input that never ends.
fn spawn_reader(
    mut input: impl BufRead + Send + 'static,
) -> mpsc::Receiver<Result<Incoming, BadFrame>> {
    let (sender, receiver) = mpsc::channel(16);
    thread::spawn(move || {
        while let Ok(frame) = framing::read(&mut input) {
            if sender.blocking_send(frame.map(|body| Incoming::parse(&body))).is_err() {
                break;
            }
        }
    });
    receiver
}

/// The receiver resolves when the writer has stopped.
fn spawn_writer(
    mut output: impl Write + Send + 'static,
    mut requests: impl Stream<Item = Request> + Send + Unpin + 'static,
    mut queue: mpsc::UnboundedReceiver<Outgoing>,
) -> oneshot::Receiver<io::Result<()>> {
    let write_all = async move {
        loop {
            let next = tokio::select! {
                Some(request) = requests.next() => {
                    write_request(&mut output, request)?;
                    continue;
                }
                next = queue.recv() => next,
            };
            // What a handler sent before it answered arrives before its answer.
            while let Some(Some(request)) = requests.next().now_or_never() {
                write_request(&mut output, request)?;
            }
            match next {
                Some(Outgoing::Response(response)) => write_json(&mut output, &response)?,
                Some(Outgoing::Warning(message)) => {
                    let params = json!({ "type": 2, "message": without_links(&message) });
                    let request = Request::build("window/showMessage").params(params).finish();
                    write_request(&mut output, request)?;
                }
                Some(Outgoing::End) | None => return Ok(()),
            }
        }
    };
    let (sender, receiver) = oneshot::channel();
    let runtime = Handle::current();
    thread::spawn(move || sender.send(runtime.block_on(tokio::task::unconstrained(write_all))));
    receiver
}

fn write_request(output: &mut impl Write, request: Request) -> io::Result<()> {
    match request.id() {
        // JSON-RPC allows no `"params": null`, which tower-lsp puts in the refresh requests.
        Some(id) if request.params().is_some_and(Value::is_null) => {
            write_json(output, &Request::build(request.method().to_owned()).id(id.clone()).finish())
        }
        _ => write_json(output, &request),
    }
}

fn write_json(output: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    framing::write(output, &serde_json::to_vec(message)?)
}

#[cfg(test)]
mod tests {
    use std::io::BufReader;

    use tower_lsp_server::{
        jsonrpc::Result,
        ls_types::{InitializeParams, InitializeResult},
    };

    use super::*;

    struct Fragile;

    impl LanguageServer for Fragile {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    impl Fragile {
        async fn at_once(&self) -> Result<()> {
            panic!("at once")
        }

        async fn later(&self) -> Result<()> {
            tokio::task::yield_now().await;
            panic!("later")
        }

        async fn unanswered(&self) {
            panic!("unanswered")
        }
    }

    #[test]
    fn a_panic_fails_its_own_request_alone() {
        let (input, mut to_server) = io::pipe().unwrap();
        let (from_server, output) = io::pipe().unwrap();
        let server = thread::spawn(move || {
            let (service, socket) = LspService::build(|_| Fragile)
                .custom_method("atOnce", Fragile::at_once)
                .custom_method("later", Fragile::later)
                .custom_method("unanswered", Fragile::unanswered)
                .finish();
            let runtime = tokio::runtime::Runtime::new().unwrap();
            runtime.block_on(serve(service, socket, BufReader::new(input), output))
        });
        let mut from_server = BufReader::new(from_server);
        let mut ask = |id: Option<i64>, method: &'static str, params: Value| -> Value {
            let request = Request::build(method).params(params);
            let request = if let Some(id) = id { request.id(id) } else { request };
            write_json(&mut to_server, &request.finish()).unwrap();
            serde_json::from_slice(&framing::read(&mut from_server).unwrap().unwrap()).unwrap()
        };

        ask(Some(1), "initialize", json!({ "capabilities": {} }));
        for (id, method, words) in [(2, "atOnce", "at once"), (3, "later", "later")] {
            let answer = ask(Some(id), method, Value::Null);
            assert_eq!((&answer["id"], &answer["error"]["code"]), (&json!(id), &json!(-32603)));
            assert!(answer["error"]["message"].as_str().unwrap().ends_with(words));
        }
        let warning = ask(None, "unanswered", Value::Null)["params"]["message"].take();
        assert!(warning.as_str().unwrap().starts_with("hvmls failed in unanswered"), "{warning}");
        assert_eq!(ask(Some(4), "shutdown", json!({})).get("result"), Some(&Value::Null));
        drop(to_server);
        assert!(server.join().unwrap());
    }
}
