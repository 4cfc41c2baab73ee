//! Breakpoints. Each is on a definition, and stops the run just before a call of it.

use hvmls_runtime::trace::{Step, Timeline};
use serde::Deserialize;
use serde_json::{Value, json};

use super::debuggee::Debuggee;

/// The arguments of `setBreakpoints` and `setFunctionBreakpoints`.
#[derive(Deserialize)]
pub(super) struct Wishes {
    source: Option<Source>,
    breakpoints: Option<Vec<Wish>>,
    /// The protocol's older way to give lines.
    #[serde(default)]
    lines: Vec<u32>,
}

#[derive(Deserialize)]
struct Source {
    #[serde(default)]
    path: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Wish {
    line: u32,
    name: String,
    hit_condition: Option<String>,
}

struct Breakpoint {
    id: u64,
    /// The file of a breakpoint on a line; none for one on a name.
    path: Option<String>,
    wish: Wish,
    /// An index of the timeline's names, once it is verified.
    armed: Option<(usize, Hits)>,
}

/// Which calls stop the run. They are counted from its start, so it is the same going back.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Hits {
    Between(u64, u64),
    Every(u64),
}

impl Hits {
    fn parse(text: &str) -> Option<Hits> {
        let text = text.trim();
        if text.is_empty() {
            return Some(Hits::Every(1));
        }
        let (sign, count) = text.split_at(text.find(|it: char| it.is_ascii_digit())?);
        let count: u64 = count.parse().ok()?;
        Some(match sign.trim() {
            "" | "=" | "==" => Hits::Between(count, count),
            ">=" => Hits::Between(count, u64::MAX),
            ">" => Hits::Between(count.checked_add(1)?, u64::MAX),
            "<=" => Hits::Between(0, count),
            "<" => Hits::Between(0, count.checked_sub(1)?),
            "%" if count > 0 => Hits::Every(count),
            _ => return None,
        })
    }

    fn includes(self, call: u64) -> bool {
        match self {
            Hits::Between(first, last) => (first..=last).contains(&call),
            Hits::Every(period) => call.is_multiple_of(period),
        }
    }
}

#[derive(Default)]
pub(super) struct Breakpoints {
    all: Vec<Breakpoint>,
    issued: u64,
}

impl Breakpoints {
    /// Replaces those of one file, or those on names, and describes the new ones.
    pub(super) fn set(&mut self, wishes: Wishes, debuggee: Option<&Debuggee>) -> Vec<Value> {
        let path = wishes.source.map(|source| source.path);
        self.all.retain(|breakpoint| breakpoint.path != path);
        let on_lines =
            || wishes.lines.iter().map(|&line| Wish { line, ..Wish::default() }).collect();
        let described = wishes.breakpoints.unwrap_or_else(on_lines).into_iter().map(|wish| {
            self.issued += 1;
            let mut breakpoint =
                Breakpoint { id: self.issued, path: path.clone(), wish, armed: None };
            let description = match debuggee {
                Some(debuggee) => breakpoint.verify(debuggee),
                None => json!({ "id": breakpoint.id, "verified": false, "reason": "pending" }),
            };
            self.all.push(breakpoint);
            description
        });
        described.collect()
    }

    /// Verifies those that were set before the launch, and describes them.
    pub(super) fn verify(&mut self, debuggee: &Debuggee) -> Vec<Value> {
        self.all.iter_mut().map(|breakpoint| breakpoint.verify(debuggee)).collect()
    }

    /// The reason that a `stopped` event gives for these.
    pub(super) fn reason(&self, ids: &[u64]) -> &'static str {
        let is_on_line = self.all.iter().any(|it| it.path.is_some() && ids.contains(&it.id));
        if is_on_line { "breakpoint" } else { "function breakpoint" }
    }

    /// The ids of those that stop the run before its upcoming step.
    pub(super) fn hit(&self, timeline: &Timeline, step: Step) -> impl Iterator<Item = u64> {
        let candidates = if step.called.is_some() { &self.all[..] } else { &[] };
        candidates.iter().filter_map(move |breakpoint| {
            let (definition, hits) = breakpoint.armed?;
            let is_hit =
                step.called == Some(definition) && hits.includes(timeline.calls(definition) + 1);
            is_hit.then_some(breakpoint.id)
        })
    }
}

impl Breakpoint {
    fn verify(&mut self, debuggee: &Debuggee) -> Value {
        let mut description = match self.arm(debuggee) {
            Ok(place) => place,
            Err(message) => json!({ "reason": "failed", "message": message }),
        };
        description["id"] = self.id.into();
        description["verified"] = self.armed.is_some().into();
        description
    }

    fn arm(&mut self, debuggee: &Debuggee) -> Result<Value, String> {
        let Wish { line, name, hit_condition } = &self.wish;
        let definition = match &self.path {
            Some(path) => debuggee.definition_on(path, *line)?,
            None => {
                debuggee.definition_named(name.trim()).ok_or(format!("`{name}` is not defined"))?
            }
        };
        let index = debuggee.timeline.names().iter().position(|name| *name == definition.label);
        let index = index.ok_or(format!("this run never calls {}", definition.label))?;
        let hits = Hits::parse(hit_condition.as_deref().unwrap_or_default());
        let hits = hits.ok_or("write a hit count such as `5`, `>= 5` or `% 5`")?;
        self.armed = Some((index, hits));
        Ok(debuggee.place(&definition))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hit_count_picks_calls() {
        let calls =
            |text| Hits::parse(text).map(|it| (1..=6).filter(|&call| it.includes(call)).collect());
        assert_eq!(calls(" "), Some(vec![1, 2, 3, 4, 5, 6]));
        assert_eq!([calls("3"), calls("== 3")], [Some(vec![3]), Some(vec![3])]);
        assert_eq!([calls(">4"), calls(">= 5")], [Some(vec![5, 6]), Some(vec![5, 6])]);
        assert_eq!([calls("<3"), calls("<=2")], [Some(vec![1, 2]), Some(vec![1, 2])]);
        assert_eq!(calls("%3"), Some(vec![3, 6]));
        for wrong in ["%0", "-1", "x", "3 4", "é5", "99999999999999999999"] {
            assert_eq!(calls(wrong), None, "{wrong}");
        }
    }
}
