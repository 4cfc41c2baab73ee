//! Shows diagnostics with excerpts of the source.

use std::{collections::HashMap, io::IsTerminal, ops::Range};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use hvmls_analysis::{Analysis, Diagnostic, FileId, Severity, TextRange, TextSize, lines};

/// How many bytes of a line are shown on each side of a place. Generated lines can be megabytes.
const CONTEXT: usize = 120;

/// Turns offsets into lines and columns, and diagnostics into text.
pub(crate) struct Excerpts<'a> {
    analysis: &'a Analysis,
    renderer: Renderer,
    line_starts: HashMap<FileId, Vec<usize>>,
}

/// A part of one line, and the places marked on it.
struct Excerpt<'a> {
    file: FileId,
    line: usize,
    shown: Range<usize>,
    marks: Vec<(AnnotationKind, TextRange, Option<&'a str>)>,
}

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
        for related in &diagnostic.related {
            self.mark(
                &mut excerpts,
                related.file,
                (AnnotationKind::Context, related.range, Some(&related.message)),
            );
        }
        excerpts.sort_by_key(|excerpt| (excerpt.file != file, excerpt.file, excerpt.shown.start));

        let mut group =
            Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code));
        for same_file in excerpts.chunk_by(|a, b| a.file == b.file) {
            let own = same_file[0].file;
            let place = if own == file { diagnostic.range } else { same_file[0].marks[0].1 };
            let (line, column) = self.position(own, place.start());
            let path = self.analysis.path(own).to_string_lossy();
            group = group.element(Origin::path(path).line(line).char_column(column));
            group = group.elements(same_file.iter().map(|excerpt| self.snippet(excerpt)));
        }
        self.renderer.render(&[group]) + "\n\n"
    }

    fn mark<'d>(
        &mut self,
        excerpts: &mut Vec<Excerpt<'d>>,
        file: FileId,
        mark: (AnnotationKind, TextRange, Option<&'d str>),
    ) {
        let (line, whole) = self.line(file, mark.1.start());
        let (text, start) = (self.analysis.text(file), usize::from(mark.1.start()));
        let shows = |excerpt: &&mut Excerpt<'_>| {
            excerpt.file == file && (excerpt.shown.start..=excerpt.shown.end).contains(&start)
        };
        if let Some(excerpt) = excerpts.iter_mut().find(shows) {
            return excerpt.marks.push(mark);
        }
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(whole.start);
        let to = text.ceil_char_boundary(start + CONTEXT).min(whole.end).max(start);
        excerpts.push(Excerpt { file, line, shown: from..to, marks: vec![mark] });
    }

    fn snippet<'d>(&self, excerpt: &Excerpt<'d>) -> Snippet<'d, Annotation<'d>>
    where
        'a: 'd,
    {
        let Range { start, end } = excerpt.shown;
        let annotations = excerpt.marks.iter().map(|&(kind, range, label)| {
            kind.span(usize::from(range.start()) - start..usize::from(range.end()).min(end) - start)
                .label(label)
        });
        Snippet::source(&self.analysis.text(excerpt.file)[start..end])
            .line_start(excerpt.line)
            .annotations(annotations)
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
