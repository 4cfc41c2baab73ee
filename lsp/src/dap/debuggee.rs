//! The program being debugged: its timeline, and the source that it came from.

use std::path::{Path, PathBuf};

use hvmls_analysis::{Analysis, Definition, Entry, FileId, Host, Language, SourceText};
use hvmls_runtime::{
    Context, Limits, Monitor, Options, Program, Report, evaluate, trace::Timeline,
};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{Position, Range, Uri};

use crate::{
    document::path_of,
    evaluation::Budget,
    settings::{self, Settings},
    text::{Encoding, Text},
};

/// The arguments of `launch` that say what to debug.
#[derive(Deserialize)]
pub(super) struct Target {
    program: String,
    definition: Option<String>,
    expression: Option<String>,
    language: Option<String>,
    text: Option<String>,
    memory: Option<Value>,
}

/// How the client writes places, and what it shows: the arguments of `initialize`.
#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Conventions {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
    path_format: Option<String>,
    pub(super) supports_variable_type: Option<bool>,
}

impl Conventions {
    fn first_line(&self) -> u32 {
        self.lines_start_at1.unwrap_or(true).into()
    }

    fn first_column(&self) -> u32 {
        self.columns_start_at1.unwrap_or(true).into()
    }

    fn uses_uris(&self) -> bool {
        self.path_format.as_deref() == Some("uri")
    }

    fn path(&self, written: &str) -> PathBuf {
        let uri = written.parse::<Uri>().ok().filter(|_| self.uses_uris());
        uri.map_or_else(|| written.into(), |uri| path_of(&uri))
    }
}

pub(super) struct Debuggee {
    pub(super) program: Program,
    pub(super) timeline: Timeline,
    /// What the run starts from, such as `@main`.
    pub(super) label: String,
    // It is declared before its host, which would otherwise wait for it when both are dropped.
    analysis: Analysis,
    host: Host,
    file: FileId,
    texts: FxHashMap<FileId, Text>,
    limits: Limits,
    conventions: Conventions,
}

impl Debuggee {
    pub(super) fn launch(target: Target, conventions: Conventions) -> Result<Debuggee, String> {
        let Target { program, definition, expression, language, text, memory } = target;
        let entry = match (definition, expression) {
            (None, None) => Entry::Main,
            (Some(name), None) => Entry::Definition(name),
            (None, Some(text)) => Entry::Expression(text),
            (Some(_), Some(_)) => return Err("give `definition` or `expression`, not both".into()),
        };
        let language = language.map(|name| {
            let names: Vec<_> = Language::ALL.iter().map(|it| it.name()).collect();
            Language::from_name(&name)
                .ok_or_else(|| format!("`{name}` is not a language; use {}", names.join(", ")))
        });
        let limits = Limits {
            memory: memory.as_ref().map(settings::bytes).transpose()?,
            ..Limits::default()
        };
        let mut path = conventions.path(&program);
        if path.exists() {
            // Clients find a frame's source only by its full path.
            path = std::path::absolute(&path).unwrap_or(path);
        }
        let text = match text {
            Some(text) => text,
            // A pipe would keep the adapter waiting, or be its own input.
            None if path.exists() && !path.is_file() => {
                return Err(format!("{program} is not a file"));
            }
            None => SourceText::read(&path).map_err(|error| error.to_string())?.text,
        };

        let mut host = Host::default();
        let file = host.open(&path, text, language.transpose()?);
        let analysis = host.snapshot();
        let program = lower(&analysis, file, &entry)?;
        let timeline = Timeline::new(&program, &Options { limits, ..Options::default() });
        let text_of = |file| (file, Text::new(analysis.text(file), Encoding::Utf16));
        Ok(Debuggee {
            timeline: timeline.map_err(|stop| stop.to_string())?,
            label: super::narration::label(&analysis, file, &entry).map_err(|it| it.to_string())?,
            texts: analysis.files().into_iter().map(text_of).collect(),
            program,
            analysis,
            host,
            file,
            limits,
            conventions,
        })
    }

    pub(super) fn definition_named(&self, name: &str) -> Option<Definition> {
        self.analysis.definition_named(self.file, name).ok()?
    }

    /// The definition that a timeline's name stands for. The name of its start may be none's.
    pub(super) fn definition_of_frame(&self, name: &str) -> Option<Definition> {
        let start = || self.analysis.entry(self.file).ok()?.filter(|it| it.label == self.label);
        self.definition_named(name).or_else(start)
    }

    /// The first definition on a line, as the client counts them.
    pub(super) fn definition_on(&self, path: &str, line: u32) -> Result<Definition, &'static str> {
        let file = self.host.file(&self.conventions.path(path));
        let (file, text) = file
            .and_then(|file| Some((file, self.texts.get(&file)?)))
            .ok_or("this file is no part of the program")?;
        let line = line.saturating_sub(self.conventions.first_line());
        let range = text.span(Range::new(Position::new(line, 0), Position::new(line, u32::MAX)));
        let definitions = self.analysis.definitions(file, Some(range)).unwrap_or_default();
        let is_on_line = |it: &Definition| text.position(it.range.end()).line >= line;
        definitions.into_iter().find(is_on_line).ok_or("there is no definition on this line")
    }

    /// Where a definition's name stands, as the fields of a stack frame or a breakpoint.
    pub(super) fn place(&self, definition: &Definition) -> Value {
        let Range { start, end } = self.texts[&definition.file].range(definition.name_range);
        let (line, column) = (self.conventions.first_line(), self.conventions.first_column());
        json!({
            "source": self.source(self.analysis.path(definition.file)),
            "line": start.line + line,
            "column": start.character + column,
            "endLine": end.line + line,
            "endColumn": end.character + column,
        })
    }

    fn source(&self, path: &Path) -> Value {
        let uri = Uri::from_file_path(path).filter(|_| self.conventions.uses_uris());
        let written = uri.map_or_else(|| path.display().to_string(), |uri| uri.as_str().to_owned());
        json!({ "name": path.file_name().unwrap_or_default().to_string_lossy(), "path": written })
    }

    /// A pure run of its own, over the same definitions. A client also evaluates unasked, for
    /// hovers and watches, so those get a hover's budget.
    pub(super) fn evaluate(
        &self,
        expression: &str,
        is_asked: bool,
        monitor: Monitor,
    ) -> Result<Report, String> {
        let entry = match self.definition_named(expression.trim()).filter(|it| it.is_runnable) {
            Some(definition) => definition.entry(),
            None => Entry::Expression(expression.to_owned()),
        };
        let program = lower(&self.analysis, self.file, &entry)?;
        let hover = Settings::default().hover;
        let options = if is_asked {
            let limits = Limits { time: Some(hover.time), ..self.limits };
            Options { limits, decode: true, ..Options::default() }
        } else {
            hover.at_most(Budget { memory: self.limits.memory_bytes(), ..hover }).options()
        };
        Ok(evaluate(&program, &options, Context { monitor, ..Context::default() }))
    }
}

fn lower(analysis: &Analysis, file: FileId, entry: &Entry) -> Result<Program, String> {
    let program = analysis.program(file, entry).map_err(|cancelled| cancelled.to_string())?;
    program.map_err(|refusal| refusal.message)
}
