//! The settings of `docs/settings.md`, read from what any client sends.

use std::{collections::BTreeMap, num::NonZeroUsize, time::Duration};

use hvmls_runtime::{Limits, Options, parse_size};
use serde_json::Value;

use crate::{evaluation::Budget, json, wording::shorten};

/// The name under which clients keep our settings.
pub(crate) const SECTION: &str = "hvmls";

/// The settings in force.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Settings {
    /// How to evaluate what the user asks for.
    pub(crate) run: Options,
    pub(crate) effects: bool,
    pub(crate) hover: Budget,
    pub(crate) hint: Budget,
    pub(crate) hints_enabled: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        let budget = |interactions, seconds| Budget {
            interactions,
            memory: 256_000_000,
            time: Duration::from_secs(seconds),
        };
        Settings {
            run: Options { max_results: Some(10), decode: true, ..Options::default() },
            effects: true,
            hover: budget(10_000_000, 10),
            hint: budget(100_000, 2),
            hints_enabled: true,
        }
    }
}

impl Settings {
    fn set(&mut self, name: &str, value: &Value) -> Result<(), Invalid> {
        let Limits { interactions, time, memory } = &mut self.run.limits;
        match name {
            "run.backend" => {
                let backend = value.as_str().and_then(|name| name.parse().ok());
                self.run.backend = backend.ok_or(Invalid::Value("auto, interp, jit or cuda"))?;
            }
            "run.threads" => {
                let threads = count(value).ok().filter(|&threads| threads <= 1024);
                let threads = threads.ok_or(Invalid::Value("a whole number from 1 to 1024"))?;
                self.run.threads = NonZeroUsize::new(threads as usize);
            }
            "run.maxInteractions" => *interactions = Some(count(value)?),
            "run.timeout" => *time = Some(seconds(value)?),
            "run.memory" => *memory = Some(size(value)?),
            "run.maxResults" => self.run.max_results = Some(count(value)? as usize),
            "run.effects" => self.effects = switch(value)?,
            "hover.maxInteractions" => self.hover.interactions = count(value)?,
            "hover.memory" => {
                self.hover.memory = size(value)?;
                self.hint.memory = self.hover.memory;
            }
            "hints.enabled" => self.hints_enabled = switch(value)?,
            "hints.maxInteractions" => self.hint.interactions = count(value)?,
            _ if GROUPS.contains(&name) => return Err(Invalid::Value("an object of settings")),
            _ => return Err(Invalid::Name),
        }
        Ok(())
    }

    fn distrust(&mut self) {
        let defaults = Settings::default();
        self.effects = false;
        self.hover = self.hover.at_most(defaults.hover);
        self.hint = self.hint.at_most(defaults.hint);
        let Options { threads, limits, max_results, .. } = &mut self.run;
        threads.take_if(|threads| threads.get() > defaults.run.thread_count());
        limits.memory.take_if(|memory| *memory > defaults.run.limits.memory_bytes());
        *max_results = defaults.run.max_results.min(*max_results);
    }
}

const NAME_WIDTH: usize = 60;
const GROUPS: [&str; 3] = ["run", "hover", "hints"];
const CLIENT_GROUPS: [&str; 2] = ["server", "trace"];

enum Invalid {
    Name,
    /// Holds what the value should be.
    Value(&'static str),
}

fn count(value: &Value) -> Result<u64, Invalid> {
    // Lua and JavaScript may write a whole number as `1e+15`.
    let whole = || value.as_f64().filter(|number| number.fract() == 0.0).map(|it| it as u64);
    let count = value.as_u64().or_else(whole).filter(|&count| count > 0);
    count.ok_or(Invalid::Value("a whole number from 1"))
}

fn seconds(value: &Value) -> Result<Duration, Invalid> {
    let time = value.as_f64().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or(Invalid::Value("a number of seconds above 0"))
}

fn size(value: &Value) -> Result<u64, Invalid> {
    bytes(value).map_err(|_| Invalid::Value("a size such as \"512MB\""))
}

/// Reads a size: a string such as `"2GB"`, or a number of bytes.
pub(crate) fn bytes(value: &Value) -> Result<u64, String> {
    match value {
        Value::String(text) => parse_size(text),
        _ => count(value).map_err(|_| format!("`{value}` is not a size")),
    }
}

fn switch(value: &Value) -> Result<bool, Invalid> {
    value.as_bool().ok_or(Invalid::Value("true or false"))
}

/// Values by their dotted names, such as `run.threads`.
type Layer = BTreeMap<String, Value>;

/// All that the client has said about settings, weakest first.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    untrusted: bool,
    initial: Layer,
    pushed: Layer,
    pulled: Layer,
    reported: Vec<String>,
}

impl Sources {
    /// Starts from `initializationOptions`.
    pub(crate) fn new(options: &Value) -> Sources {
        let mut initial = flatten(options);
        let untrusted = initial.remove("untrusted").is_some_and(|value| value != false);
        Sources { untrusted, initial, ..Sources::default() }
    }

    /// Takes the settings of `workspace/didChangeConfiguration`, which may hold other servers' too.
    pub(crate) fn push(&mut self, settings: &Value) {
        let is_ours = |name: &str| group(name) == SECTION || GROUPS.contains(&group(name));
        let ours = settings.as_object().into_iter().flatten().filter(|(name, _)| is_ours(name));
        self.pushed = flatten(&ours.map(|(name, value)| (name.clone(), value.clone())).collect());
    }

    /// Takes the answer to `workspace/configuration`.
    pub(crate) fn pull(&mut self, section: &Value) {
        self.pulled = flatten(section);
    }

    /// The settings that result, and what is wrong with those given.
    pub(crate) fn resolve(&self) -> (Settings, Vec<String>) {
        let given: BTreeMap<_, _> =
            self.initial.iter().chain(&self.pushed).chain(&self.pulled).collect();
        let mut settings = Settings::default();
        let mut problems = Vec::new();
        for (name, value) in given {
            let shown = format!("{SECTION}.{}", shorten(name, NAME_WIDTH));
            match settings.set(name, value) {
                Ok(()) => {}
                Err(Invalid::Name) if CLIENT_GROUPS.contains(&group(name)) => {}
                Err(Invalid::Name) => problems.push(format!("There is no setting {shown}.")),
                Err(Invalid::Value(expected)) => problems.push(format!(
                    "The setting {shown} must be {expected}, not {}; it keeps its default.",
                    shorten(&value.to_string(), 60)
                )),
            }
        }
        if self.untrusted {
            settings.distrust();
        }
        (settings, problems)
    }

    /// The problems that the user has not been told of since they arose.
    pub(crate) fn unreported_problems(&mut self) -> Vec<String> {
        let (_, mut problems) = self.resolve();
        // A folder's settings file must not be able to bury the editor in messages.
        problems.truncate(16);
        let before = std::mem::replace(&mut self.reported, problems.clone());
        problems.retain(|problem| !before.contains(problem));
        problems
    }
}

fn group(name: &str) -> &str {
    name.split_once('.').map_or(name, |(group, _)| group)
}

fn flatten(settings: &Value) -> Layer {
    let mut layer = Layer::new();
    let mut pending = vec![(String::new(), settings)];
    while let Some((path, value)) = pending.pop() {
        match value {
            _ if json::is_blank(value) => {}
            // Each field copies its path, so a path longer than any setting's is not followed.
            Value::Object(fields) if path.len() <= NAME_WIDTH => {
                let field = |(name, value)| (format!("{path}.{name}"), value);
                pending.extend(fields.iter().map(field));
            }
            _ => {
                let Some(path) = path.strip_prefix('.') else { continue };
                let name = path.strip_prefix(SECTION).and_then(|rest| rest.strip_prefix('.'));
                layer.insert(name.unwrap_or(path).to_owned(), value.clone());
            }
        }
    }
    layer
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn nested_bare_and_dotted_names_mean_the_same() {
        for options in [
            json!({ "hvmls": { "run": { "threads": 2 }, "hover": [] } }),
            json!({ "run": { "threads": 2.0, "memory": null }, "server": { "path": "x" } }),
            json!({ "hvmls.run.threads": 2 }),
        ] {
            let (settings, problems) = Sources::new(&options).resolve();
            assert_eq!((settings.run.threads, problems), (NonZeroUsize::new(2), vec![]));
        }
    }

    #[test]
    fn every_documented_default_is_the_default() {
        let rows = include_str!("../../docs/settings.md").lines().filter_map(|line| {
            let cells: Vec<_> =
                line.split(" | ").map(|it| it.trim_matches(['|', ' ', '`'])).collect();
            (cells.len() == 4 && cells[0].contains('.')).then(|| (cells[0], cells[2]))
        });
        let mut settings = Settings::default();
        let mut count = 0;
        for (name, default) in rows {
            match serde_json::from_str(default) {
                Ok(value) => assert!(settings.set(name, &value).is_ok(), "{name}"),
                Err(_) => assert!(Settings::default().set(name, &json!(1)).is_ok(), "{name}"),
            }
            count += 1;
        }
        assert_eq!((settings, count), (Settings::default(), 11));
    }

    #[test]
    fn an_invalid_value_is_named_once_and_spares_the_rest() {
        let options =
            json!({ "run": { "threads": -1, "timeout": 0.5, "thread": 1 }, "hints": true });
        let mut sources = Sources::new(&options);
        let (settings, _) = sources.resolve();
        assert_eq!(settings.run.threads, None);
        assert_eq!(settings.run.limits.time, Some(Duration::from_millis(500)));
        assert_eq!(
            sources.unreported_problems(),
            [
                "The setting hvmls.hints must be an object of settings, not true; it keeps its default.",
                "There is no setting hvmls.run.thread.",
                "The setting hvmls.run.threads must be a whole number from 1 to 1024, not -1; it keeps its default.",
            ]
        );
        sources.push(&json!({ "python": { "path": "x" } }));
        assert_eq!(sources.unreported_problems(), [""; 0]);
    }

    #[test]
    fn a_long_name_is_not_copied_for_each_of_its_fields() {
        let layer = flatten(&json!({ "k".repeat(1000): { "a": 1, "b": 2 } }));
        assert_eq!(Vec::from_iter(layer.into_keys()), ["k".repeat(1000)]);
    }

    #[test]
    fn no_setting_lifts_distrust() {
        let mut sources = Sources::new(&json!({ "untrusted": true }));
        sources.pull(&json!({
            "untrusted": false,
            "run": { "effects": true, "memory": "1000TB", "maxResults": 1e15 },
            "hover": { "maxInteractions": 1e15, "memory": "1TB" },
            "hints": { "maxInteractions": 5 },
        }));
        let (settings, _) = sources.resolve();
        assert!(!settings.effects);
        assert_eq!(settings.run, Settings::default().run);
        assert_eq!(settings.hover, Settings::default().hover);
        assert_eq!(settings.hint.interactions, 5);
    }
}
