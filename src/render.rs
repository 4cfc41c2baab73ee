//! Shows diagnostics with excerpts of the source.

use std::{collections::HashMap, ops::Range};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet, Title};
use hvmls_analysis::{Analysis, Diagnostic, FileId, Related, Severity, TextRange, TextSize, lines};

use crate::{
    manual::manual,
    streams::{Stream, is_command, printable},
};

/// How many bytes of a line are shown on each side of a place. Generated lines can be megabytes.
const CONTEXT: usize = 500;
/// An excerpt that is cut to fewer columns would be of no use.
const NARROWEST: usize = 60;

/// A message that has no place in the source, such as `error[code]: message`.
pub(crate) fn headline(stream: Stream, level: Level<'_>, code: &str, message: &str) -> String {
    render(stream, Group::with_title(title(stream, level, code, message)))
}

/// On a terminal, the code is a link to its entry in the manual.
fn title<'a>(stream: Stream, level: Level<'a>, code: &'a str, message: &'a str) -> Title<'a> {
    let title = level.primary_title(printable(message)).id(code);
    // Making a link writes a file, so none is made that would not be shown.
    match (stream.has_colours() && stream.is_terminal()).then(|| manual().link(code)).flatten() {
        Some(url) => title.id_url(url),
        None => title,
    }
}

fn render(stream: Stream, group: Group<'_>) -> String {
    let mut renderer = if stream.has_colours() { Renderer::styled() } else { Renderer::plain() };
    if let Some(width) = stream.width() {
        renderer = renderer.term_width(width.max(NARROWEST));
    }
    // The renderer makes the source's ASCII controls visible, but not those past ASCII.
    renderer.render(&[group]).replace(|it: char| is_command(it) && !it.is_ascii(), "\u{FFFD}")
}

/// Turns offsets into lines and columns, and diagnostics into text.
pub(crate) struct Excerpts<'a> {
    analysis: &'a Analysis,
    stream: Stream,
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
    pub(crate) fn new(analysis: &'a Analysis, stream: Stream) -> Excerpts<'a> {
        Excerpts { analysis, stream, line_starts: HashMap::new() }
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

        let title = title(self.stream, level, diagnostic.code, &diagnostic.message);
        let mut group = Group::with_title(title);
        for Excerpt { file, shown, marks } in excerpts {
            let path = printable(&self.analysis.path(file).to_string_lossy()).replace('\n', r"\n");
            let (line, column) = self.position(file, shown.start());
            let annotations = marks.iter().map(|&(kind, range, label)| {
                let range = range.intersect(shown).unwrap_or(shown) - shown.start();
                kind.span(range.into()).label(label.map(printable))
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
        render(self.stream, group) + "\n\n"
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
