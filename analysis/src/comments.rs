//! What the comments of an item hold: documentation and examples.

use crate::{TextRange, TextSize, item::Item, lines};

pub(crate) const PROMPT: &str = ">>>";
pub(crate) const ANSWER: &str = "=>";

/// The comments that have a line to themselves.
#[derive(Default)]
pub(crate) struct Comments {
    /// Each run of such lines.
    pub(crate) blocks: Box<[TextRange]>,
    pub(crate) examples: Box<[WrittenExample]>,
}

/// A `// >>>` line, and the `// =>` lines right below it.
pub(crate) struct WrittenExample {
    pub(crate) line: TextRange,
    pub(crate) expression: Fragment,
    pub(crate) results: Vec<Fragment>,
    /// From the first `// =>` to the end of the last.
    pub(crate) recorded: Option<TextRange>,
}

/// Code within a comment. It is an item of its own, so that every feature works there too.
pub(crate) struct Fragment {
    pub(crate) start: TextSize,
    pub(crate) item: Item,
}

impl WrittenExample {
    pub(crate) fn fragments(&self) -> impl Iterator<Item = &Fragment> {
        std::iter::once(&self.expression).chain(&self.results)
    }
}

impl Comments {
    pub(crate) fn new(item: &Item, comments: &[TextRange]) -> Comments {
        let text = &*item.text;
        let (mut blocks, mut examples) = (Vec::<TextRange>::new(), Vec::<WrittenExample>::new());
        let own_lines =
            comments.iter().filter(|comment| indentation(text, comment.start()).is_some());
        for &line in own_lines {
            match blocks.last_mut() {
                Some(block) if is_next_line(text, *block, line.start()) => {
                    *block = block.cover(line)
                }
                _ => blocks.push(line),
            }
            let fragment = |marker| {
                let code = after_marker(&text[line], marker)?;
                Some(Fragment {
                    start: line.end() - TextSize::of(code),
                    item: Item::expression(item.language, code),
                })
            };
            if let Some(expression) = fragment(PROMPT) {
                examples.push(WrittenExample {
                    line,
                    expression,
                    results: Vec::new(),
                    recorded: None,
                });
            } else if let Some(result) = fragment(ANSWER)
                && let Some(example) = examples.last_mut()
                && is_next_line(text, example.recorded.unwrap_or(example.line), line.start())
            {
                example.results.push(result);
                example.recorded = Some(example.recorded.unwrap_or(line).cover(line));
            }
        }
        Comments { blocks: blocks.into(), examples: examples.into() }
    }

    /// The prose of the comment right above a declaration, as plain text.
    pub(crate) fn docs(&self, text: &str, declaration: TextSize) -> Option<String> {
        let block = self.blocks.iter().rfind(|block| block.end() <= declaration)?;
        if !is_next_line(text, *block, declaration) {
            return None;
        }
        let comments = lines::inclusive(&text[*block]).map(str::trim);
        let prose = comments
            .filter(|line| {
                [PROMPT, ANSWER].iter().all(|marker| after_marker(line, marker).is_none())
            })
            .map(|line| line.trim_start_matches('/'))
            .map(|line| line.strip_prefix(' ').unwrap_or(line));
        Some(prose.collect::<Vec<_>>().join("\n").trim().to_owned()).filter(|docs| !docs.is_empty())
    }
}

/// The white space from the start of the line to an offset, if nothing else is there.
pub(crate) fn indentation(text: &str, offset: TextSize) -> Option<&str> {
    let before = &text[..offset.into()];
    let start = before.trim_end_matches([' ', '\t', '\u{feff}']).len();
    lines::starts_line(text, start).then(|| before[start..].trim_start_matches('\u{feff}'))
}

fn is_next_line(text: &str, above: TextRange, below: TextSize) -> bool {
    let between = &text[TextRange::new(above.end(), below)];
    // Many comments may be held against one above, so the search starts from each of them.
    between.trim_ascii_end().is_empty() && lines::breaks(between) == 1
}

/// What follows a marker that opens a comment and stands apart, unlike those of a ruler `>>>>>>`.
fn after_marker<'a>(comment: &'a str, marker: &str) -> Option<&'a str> {
    let rest = comment.trim_start_matches('/').trim_ascii_start().strip_prefix(marker)?;
    // All that formatting would trim counts as a space, so that it never makes a marker.
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(|c: char| c.is_ascii_whitespace()) }
}
