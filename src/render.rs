//! Shows diagnostics with excerpts of the source.

use std::{collections::HashMap, io::IsTerminal, ops::Range};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use hvmls_analysis::{Analysis, Diagnostic, FileId, Related, Severity, TextRange, TextSize, lines};

/// How many bytes of a line are shown on each side of a place. Generated lines can be megabytes.
const CONTEXT: usize = 500;

/// Turns offsets into lines and columns, and diagnostics into text.
pub(crate) struct Excerpts<'a> {
    analysis: &'a Analysis,
    renderer: Renderer,
    line_starts: HashMap<FileId, Vec<usize>>,
}

/// A part of a file, and the places marked in it.
struct Excerpt<'a> {
    file: FileId,
    shown: TextRange,
    marks: Vec<Mark<'a>>,
}

type Mark<'a> = (AnnotationKind, TextRange, Option<&'a str>);

impl<'a> Excerpts<'a> {
    /// Colours are used if the output is a terminal that wants them.
    pub(crate) fn new(analysis: &'a Analysis, output: &impl IsTerminal) -> Excerpts<'a> {
        let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        let renderer = if output.is_terminal() && !is_unwanted {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        Excerpts { analysis, renderer, line_starts: HashMap::new() }
    }

    /// The line and the column, in characters, both from 1.
    pub(crate) fn position(&mut self, file: FileId, offset: TextSize) -> (usize, usize) {
        let (line, range) = self.line(file, offset);
        (line, self.analysis.text(file)[range.start..offset.into()].chars().count() + 1)
    }

    /// A diagnostic, and an empty line.
    pub(crate) fn render(&mut self, file: FileId, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Hint => Level::NOTE,
        };
        let mut excerpts = Vec::new();
        self.mark(&mut excerpts, file, (AnnotationKind::Primary, diagnostic.range, None));
        for Related { file, range, message } in &diagnostic.related {
            self.mark(&mut excerpts, *file, (AnnotationKind::Context, *range, Some(message)));
        }

        let title = level.primary_title(&diagnostic.message).id(diagnostic.code);
        let mut group = Group::with_title(title);
        for Excerpt { file, shown, marks } in excerpts {
            let path = self.analysis.path(file).to_string_lossy();
            let (line, column) = self.position(file, shown.start());
            let annotations = marks.iter().map(|&(kind, range, label)| {
                let range = range.intersect(shown).unwrap_or(shown) - shown.start();
                kind.span(range.into()).label(label)
            });
            let source = with_line_feeds(&self.analysis.text(file)[shown]);
            let snippet = Snippet::source(source).line_start(line).annotations(annotations);
            group = if column == 1 {
                group.element(snippet.path(path))
            } else {
                // The renderer would count columns from the cut.
                let (line, column) = self.position(file, marks[0].1.start());
                group.element(Origin::path(path).line(line).char_column(column)).element(snippet)
            };
        }
        self.renderer.render(&[group]) + "\n\n"
    }

    /// Adds a mark to an excerpt that is near enough, or to a new one.
    fn mark<'d>(&mut self, excerpts: &mut Vec<Excerpt<'d>>, file: FileId, mark: Mark<'d>) {
        let (text, start) = (self.analysis.text(file), usize::from(mark.1.start()));
        let (_, line) = self.line(file, mark.1.start());
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line.start);
        let to = text.ceil_char_boundary(start + CONTEXT).min(line.end).max(start);
        let shown = TextRange::new(TextSize::new(from as u32), TextSize::new(to as u32));
        let is_near = |excerpt: &&mut Excerpt<'_>| {
            excerpt.file == file && usize::from(excerpt.shown.cover(shown).len()) <= 4 * CONTEXT
        };
        match excerpts.iter_mut().find(is_near) {
            Some(excerpt) => {
                excerpt.shown = excerpt.shown.cover(shown);
                excerpt.marks.push(mark);
            }
            None => excerpts.push(Excerpt { file, shown, marks: vec![mark] }),
        }
    }

    /// The number of an offset's line, and its range without the line end.
    fn line(&mut self, file: FileId, offset: TextSize) -> (usize, Range<usize>) {
        let text = self.analysis.text(file);
        let starts = self.line_starts.entry(file).or_insert_with(|| {
            let ended = lines::inclusive(text).filter(|line| line.ends_with(['\n', '\r']));
            let ends = ended.scan(0, |end, line| {
                *end += line.len();
                Some(*end)
            });
            std::iter::once(0).chain(ends).collect()
        });
        let number = starts.partition_point(|&start| start <= offset.into());
        let (start, end) = (starts[number - 1], starts.get(number).copied().unwrap_or(text.len()));
        (number, start..start + text[start..end].trim_end_matches(['\n', '\r']).len())
    }
}

/// The renderer takes a lone CR for no line end.
fn with_line_feeds(text: &str) -> String {
    lines::inclusive(text)
        .map(|line| if line.ends_with('\r') { line.replace('\r', "\n") } else { line.to_owned() })
        .collect()
}

/// A user's text with its control characters spelled out, so that a terminal shows them and does
/// not obey them.
pub(crate) fn printable(text: &str) -> String {
    let spell = |c: char| {
        if c.is_control() && !matches!(c, '\n' | '\t') {
            c.escape_default().to_string()
        } else {
            c.into()
        }
    };
    text.chars().map(spell).collect()
}
