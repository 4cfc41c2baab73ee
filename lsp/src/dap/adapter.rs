//! The session: what each request does, and what is said when the run halts.

use std::panic::{self, AssertUnwindSafe};

use hvmls_runtime::Status;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    breakpoints::Breakpoints,
    connection::{Answer, Outbox, Request},
    debuggee::{Conventions, Debuggee},
    inspection,
    motion::{Halt, Motion},
    narration,
};
use crate::{error, wording};

/// A traced run has one thread.
const THREAD: u64 = 1;

/// The exception filter that keeps a finished run open, so that it can be stepped back.
const NORMAL_FORM: &str = "normal-form";

const RESULT_WIDTH: usize = 10_000;

/// The arguments of `launch` that say how to debug.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Manner {
    stop_on_entry: Option<bool>,
    no_debug: bool,
    diagram: bool,
}

#[derive(Deserialize)]
struct Filters {
    filters: Vec<String>,
}

#[derive(Deserialize)]
struct Evaluate {
    expression: String,
    context: Option<String>,
}

#[derive(Default)]
pub(super) struct Adapter {
    pub(super) outbox: Outbox,
    conventions: Conventions,
    manner: Manner,
    breakpoints: Breakpoints,
    stops_at_normal_form: bool,
    debuggee: Option<Debuggee>,
    motion: Option<Motion>,
    is_configured: bool,
    /// Whether the client has been shown the run's end, from which going on ends the session.
    is_at_end: bool,
    is_terminated: bool,
    is_disconnected: bool,
}

impl Adapter {
    pub(super) fn is_disconnected(&self) -> bool {
        self.is_disconnected
    }

    /// Whether [`Adapter::advance`] has work to do.
    pub(super) fn is_moving(&self) -> bool {
        self.is_configured && self.motion.is_some()
    }

    pub(super) fn serve(&mut self, request: &Request) {
        let answer = self.guarded(|adapter| adapter.answer(request));
        self.outbox.respond(request, answer.flatten());
    }

    /// Moves the run on by a slice, if it is moving. A run that panics cannot be trusted further.
    pub(super) fn advance(&mut self) {
        if let Err(message) = self.guarded(Adapter::move_on) {
            self.outbox.output("important", &message);
            self.terminate();
        }
    }

    fn guarded<T>(&mut self, work: impl FnOnce(&mut Adapter) -> T) -> Result<T, String> {
        panic::catch_unwind(AssertUnwindSafe(|| work(self)))
            .map_err(|it| error::panic_message(&*it))
    }

    fn answer(&mut self, request: &Request) -> Answer {
        match request.command.as_str() {
            "initialize" => {
                self.conventions = request.arguments()?;
                self.outbox.event("initialized", json!({}));
                return Ok(capabilities());
            }
            "launch" => self.launch(request)?,
            "setBreakpoints" | "setFunctionBreakpoints" => {
                let set = self.breakpoints.set(request.arguments()?, self.debuggee.as_ref());
                return Ok(json!({ "breakpoints": set }));
            }
            "setExceptionBreakpoints" => {
                let Filters { filters } = request.arguments()?;
                self.stops_at_normal_form = filters.iter().any(|filter| filter == NORMAL_FORM);
            }
            "configurationDone" => self.is_configured = true,

            "next" | "stepIn" => self.resume(Motion::Step)?,
            "stepBack" => self.resume(Motion::StepBack)?,
            "stepOut" => {
                let motion = Motion::step_out(&self.debuggee()?.timeline);
                self.resume(motion)?;
            }
            "continue" => {
                self.resume(Motion::Continue)?;
                return Ok(json!({ "allThreadsContinued": true }));
            }
            "reverseContinue" => self.resume(Motion::Reverse(request.monitor.clone()))?,
            "pause" if self.is_moving() => self.halt(Halt::Paused),
            // It has just stopped by itself.
            "pause" => _ = self.debuggee()?,

            "threads" => {
                let thread = |it: &Debuggee| json!({ "id": THREAD, "name": it.label });
                return Ok(json!({ "threads": Vec::from_iter(self.debuggee.iter().map(thread)) }));
            }
            "stackTrace" => {
                return Ok(inspection::stack_trace(self.debuggee()?, &request.arguments()?));
            }
            "scopes" => return Ok(inspection::scopes(self.debuggee()?)),
            "variables" => return inspection::variables(self.debuggee()?, &request.arguments()?),
            "exceptionInfo" => return inspection::exception(self.debuggee()?),
            "evaluate" => return self.evaluate(request),
            "hvmls/net" => return inspection::picture(self.debuggee()?),

            "terminate" => self.terminate(),
            "disconnect" => {
                self.terminate();
                self.is_disconnected = true;
            }
            "attach" => return Err("hvmls cannot attach to a run; use `launch`".to_owned()),
            unknown => return Err(format!("hvmls does not serve the request `{unknown}`")),
        }
        Ok(Value::Null)
    }

    fn debuggee(&mut self) -> Result<&mut Debuggee, String> {
        self.debuggee.as_mut().ok_or_else(|| "no program has been launched".to_owned())
    }

    fn launch(&mut self, request: &Request) -> Result<(), String> {
        if self.debuggee.is_some() {
            return Err("this session has launched its program already".to_owned());
        }
        self.manner = request.arguments()?;
        let debuggee = Debuggee::launch(request.arguments()?, self.conventions.clone())?;
        for breakpoint in self.breakpoints.verify(&debuggee) {
            self.outbox
                .event("breakpoint", json!({ "reason": "changed", "breakpoint": breakpoint }));
        }
        if debuggee.program.may_perform_effects() {
            self.outbox.output("console", "The debugger performs no effects.");
        }
        let stops_on_entry = self.manner.stop_on_entry.unwrap_or(true) && !self.manner.no_debug;
        self.motion = Some(Motion::Start { stops_on_entry });
        self.debuggee = Some(debuggee);
        Ok(())
    }

    fn resume(&mut self, motion: Motion) -> Result<(), String> {
        self.debuggee()?;
        if self.is_terminated {
            return Err("the run has ended".to_owned());
        } else if self.motion.is_some() {
            return Err("the run is not paused".to_owned());
        }
        if self.is_at_end && !matches!(motion, Motion::StepBack | Motion::Reverse(_)) {
            self.exit();
        } else {
            self.motion = Some(motion);
        }
        Ok(())
    }

    fn move_on(&mut self) {
        let (true, Some(motion), Some(debuggee)) =
            (self.is_configured, &mut self.motion, &mut self.debuggee)
        else {
            return;
        };
        let breakpoints =
            if self.manner.no_debug { &Breakpoints::default() } else { &self.breakpoints };
        if let Some(halt) = motion.advance(&mut debuggee.timeline, breakpoints) {
            self.halt(halt);
        }
    }

    fn halt(&mut self, halt: Halt) {
        let (Some(motion), Some(debuggee)) = (self.motion.take(), &mut self.debuggee) else {
            return;
        };
        let timeline = &mut debuggee.timeline;
        let mut body = json!({
            "threadId": THREAD,
            "allThreadsStopped": true,
            "description": narration::moment(timeline),
        });
        let is_continued = matches!((&motion, &halt), (Motion::Continue, Halt::End));
        body["reason"] = json!(match halt {
            Halt::Entry => "entry",
            Halt::Paused => "pause",
            Halt::End | Halt::Stepped(None) => "step",
            Halt::Stepped(Some(line)) => {
                self.outbox.output("console", &line);
                "step"
            }
            Halt::Breakpoint(ids) => {
                body["hitBreakpointIds"] = json!(ids);
                self.breakpoints.reason(&ids)
            }
        });
        let ending = narration::ending(timeline);
        self.is_at_end = ending.is_some();
        let failure = timeline.upcoming().err().map(ToString::to_string);
        if let Some(ending) = ending {
            self.outbox.output(if failure.is_some() { "stderr" } else { "stdout" }, &ending);
        }
        let is_wanted = !self.manner.no_debug && (failure.is_some() || self.stops_at_normal_form);
        if is_continued && !is_wanted {
            return self.exit();
        }
        if let Some(failure) = failure {
            (body["reason"], body["text"]) = (json!("exception"), json!(failure));
        }
        self.outbox.event("stopped", body);
        if let Some(Ok(picture)) = self.manner.diagram.then(|| inspection::picture(debuggee)) {
            self.outbox.event("hvmls/net", picture);
        }
    }

    /// Ends a run that can go no further, with the exit status that `hvmls run` would have.
    fn exit(&mut self) {
        let stop = self.debuggee.as_ref().and_then(|it| it.timeline.upcoming().err());
        let code = match stop.map_or(Status::Ok, |stop| stop.status()) {
            Status::Ok => 0,
            Status::Error => 1,
            Status::Limit => 3,
        };
        self.outbox.event("exited", json!({ "exitCode": code }));
        self.terminate();
    }

    fn terminate(&mut self) {
        self.motion = None;
        if !std::mem::replace(&mut self.is_terminated, true) {
            self.outbox.event("terminated", json!({}));
        }
    }

    fn evaluate(&mut self, request: &Request) -> Answer {
        let Evaluate { expression, context } = request.arguments()?;
        let is_asked = context.is_none_or(|context| context == "repl");
        let report = self.debuggee()?.evaluate(&expression, is_asked, request.monitor.clone())?;
        if let Some(error) = report.error {
            return Err(error.message);
        }
        let result = wording::value(&report, RESULT_WIDTH);
        let mut body = json!({ "result": result, "variablesReference": 0 });
        if self.conventions.supports_variable_type == Some(true) {
            let decoded =
                report.decoded.as_ref().map(|it| wording::shorten(it, RESULT_WIDTH) + " · ");
            body["type"] = (decoded.unwrap_or_default() + &wording::interactions(&report)).into();
        }
        Ok(body)
    }
}

fn capabilities() -> Value {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsStepBack": true,
        "supportsFunctionBreakpoints": true,
        "supportsHitConditionalBreakpoints": true,
        "supportsExceptionInfoRequest": true,
        "supportsTerminateRequest": true,
        "exceptionBreakpointFilters": [{
            "filter": NORMAL_FORM,
            "label": "Normal form",
            "description": "Pause when the run finishes, so that it can be stepped back",
        }],
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_that_names_it() {
        let answer: Result<(), _> = Adapter::default().guarded(|_| panic!("here"));
        assert_eq!(answer, Err("this is a bug in hvmls: here".to_owned()));
    }
}
