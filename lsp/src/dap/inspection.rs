//! A paused run as frames, variables and a picture.

use hvmls_runtime::{Program, trace::State};
use hvmls_views::{Diagram, Sketch};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{connection::Answer, debuggee::Debuggee, narration};
use crate::wording::shorten;

/// How many redexes are listed, and how much of each value is shown.
const MAX_REDEXES: usize = 200;
const VALUE_WIDTH: usize = 10_000;

/// The references of the scopes. The state is global, so every frame has the same.
const STATE: u64 = 1;
const REDEXES: u64 = 2;
const COUNTS: u64 = 3;

/// The arguments of `stackTrace` and `variables`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Page {
    variables_reference: u64,
    filter: Option<String>,
    #[serde(alias = "startFrame")]
    start: usize,
    /// Zero means all.
    #[serde(alias = "levels")]
    count: usize,
}

impl Page {
    fn of<T>(&self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        let count = if self.count == 0 { usize::MAX } else { self.count };
        items.into_iter().skip(self.start).take(count)
    }
}

pub(super) fn stack_trace(debuggee: &Debuggee, page: &Page) -> Value {
    let timeline = &debuggee.timeline;
    let (heading, stack) = match timeline.upcoming() {
        Ok(Some(step)) => {
            let stack =
                narration::stack(timeline, step).into_iter().map(|it| &timeline.names()[it]);
            let link = if step.called.is_some() { "" } else { " in" };
            (format!("{}{link}", step.rule), stack.collect())
        }
        Ok(None) => ("Normal form of".to_owned(), vec![&debuggee.label]),
        Err(_) => ("Stopped in".to_owned(), vec![&debuggee.label]),
    };
    let frames = page.of((1..).zip(&stack)).map(|(id, label)| {
        let place = debuggee.definition_of_frame(label).map(|it| debuggee.place(&it));
        let mut frame = place.unwrap_or_else(|| json!({ "line": 0, "column": 0 }));
        frame["id"] = json!(id);
        frame["name"] = if id == 1 { json!(format!("{heading} {label}")) } else { json!(label) };
        frame
    });
    json!({ "stackFrames": frames.collect::<Vec<_>>(), "totalFrames": stack.len() })
}

pub(super) fn scopes(debuggee: &Debuggee) -> Value {
    let scopes: &[_] = match debuggee.program {
        Program::Net(_) => &[("Net", STATE), ("Redexes", REDEXES), ("Counts", COUNTS)],
        Program::Term(_) => &[("Term", STATE), ("Counts", COUNTS)],
    };
    let scopes = scopes
        .iter()
        .map(|(name, id)| json!({ "name": name, "variablesReference": id, "expensive": false }));
    json!({ "scopes": Value::from_iter(scopes) })
}

pub(super) fn variables(debuggee: &mut Debuggee, page: &Page) -> Answer {
    let wanted = if page.variables_reference == REDEXES { MAX_REDEXES } else { 1 };
    let State { root, net, redexes, pending, nodes } = debuggee.timeline.state(wanted);
    let timeline = &debuggee.timeline;
    let mut rows: Vec<(String, String)> = Vec::new();
    let mut add =
        |name: &str, value: &dyn ToString| rows.push((name.to_owned(), value.to_string()));
    match page.variables_reference {
        STATE => {
            add(if net.is_some() { "root" } else { "term" }, &root);
            if let Ok(Some(step)) = timeline.upcoming() {
                add("next rule", &narration::rule(timeline, step));
                redexes.iter().for_each(|redex| add("next redex", redex));
            }
        }
        REDEXES => {
            for (index, redex) in redexes.iter().enumerate() {
                let kind = if index < pending { "" } else { " (vicious circle)" };
                add(&format!("{}{kind}", index + 1), redex);
            }
            if pending > redexes.len() {
                add("…", &format!("{} more", pending - redexes.len()));
            }
        }
        COUNTS => {
            add("interactions", &timeline.position());
            if net.is_some() {
                add("redexes", &pending);
            }
            add("nodes", &nodes);
            timeline.rules().iter().for_each(|(rule, count)| add(rule, count));
        }
        unknown => return Err(format!("no variables have the reference {unknown}")),
    }
    // All of them are named.
    rows.retain(|_| page.filter.as_deref() != Some("indexed"));
    let variables = page.of(rows).map(|(name, value)| {
        let value = shorten(&value, VALUE_WIDTH);
        json!({ "name": name, "value": value, "variablesReference": 0 })
    });
    Ok(json!({ "variables": Value::from_iter(variables) }))
}

pub(super) fn exception(debuggee: &Debuggee) -> Answer {
    let stop = debuggee.timeline.upcoming().err().ok_or("the run has not failed")?;
    let description = stop.to_string();
    Ok(json!({ "exceptionId": stop.code(), "description": description, "breakMode": "always" }))
}

/// The body of `hvmls/net`.
pub(super) fn picture(debuggee: &mut Debuggee) -> Answer {
    let Debuggee { program, timeline, label, .. } = debuggee;
    let (Program::Net(book), Some(net)) = (program, timeline.state(0).net) else {
        return Err("only HVM2 has nets to draw".to_owned());
    };
    let marks_next = timeline.upcoming() != Ok(None);
    Ok(json!({
        "svg": Diagram::new(Sketch { marks_next, ..Sketch::of_net(label, book, &net) }).svg(),
        "title": format!("{label} · {}", narration::moment(timeline)),
        "interactions": timeline.position(),
    }))
}
