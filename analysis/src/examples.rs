//! Examples in comments: listing them, judging a run against them and recording its result.
//! `docs/examples.md` gives the format.

use hvmls_runtime::{Report, Status};
use rustc_hash::FxHashMap;

use crate::{
    Analysis, Cancellable, Diagnostic, Entry, FileId, Language, Repair, Severity, TextEdit,
    TextRange, TokenClass, code,
    comments::{ANSWER, indentation},
    db::{Db, Page},
    item::Placed,
    languages::semantics,
    lines,
    spelling::clip,
};

/// A `// >>>` comment. It is plain data, and outlives its snapshot.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Example {
    /// The `// >>>` comment.
    pub range: TextRange,
    /// What to evaluate.
    pub expression: String,
    /// The result on the `// =>` lines below it.
    pub recorded: Option<String>,
    /// Those lines.
    pub recorded_range: Option<TextRange>,
    language: Language,
    /// A line end and the example's indentation.
    new_line: String,
}

/// How a run compares with its example.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// It gave the recorded result.
    Passed,
    /// It gave a result, and none is recorded.
    Unrecorded,
    /// It gave another result.
    Mismatch,
    /// It gave no result.
    Failed,
}

/// Which items of a page have examples.
#[salsa::tracked]
fn items_with_examples(db: &dyn Db, page: Page) -> Vec<usize> {
    let items = page.items(db);
    (0..items.len()).filter(|&index| !items[index].comments().examples.is_empty()).collect()
}

impl Analysis {
    /// The examples of a file, in order.
    pub fn examples(&self, file: FileId) -> Cancellable<Vec<Example>> {
        self.query(|db| {
            let mut examples = Vec::new();
            let line_end = file.line_end(db);
            for (page, first) in file.pages(db) {
                for index in items_with_examples(db, page) {
                    let item = Placed::new(db, file, first + index);
                    examples.extend(item.comments().examples.iter().map(|written| {
                        let results =
                            written.results.iter().map(|line| line.item.text.trim_ascii_end());
                        Example {
                            range: written.line + item.start,
                            expression: written.expression.item.text.trim().to_owned(),
                            recorded: written
                                .recorded
                                .map(|_| results.collect::<Vec<_>>().join("\n")),
                            recorded_range: written.recorded.map(|range| range + item.start),
                            language: item.language,
                            new_line: [
                                line_end,
                                indentation(&item.text, written.line.start()).unwrap_or(""),
                            ]
                            .concat(),
                        }
                    }));
                }
            }
            examples
        })
    }
}

impl Example {
    /// What to run.
    pub fn entry(&self) -> Entry {
        Entry::Expression(self.expression.clone())
    }

    /// Compares a run with the recorded result, up to white space and the names of variables.
    pub fn verdict(&self, report: &Report) -> Verdict {
        match &self.recorded {
            _ if report.status != Status::Ok => Verdict::Failed,
            None => Verdict::Unrecorded,
            Some(recorded)
                if self.canonical(recorded)
                    == self.canonical(&self.result_lines(report).join("\n")) =>
            {
                Verdict::Passed
            }
            Some(_) => Verdict::Mismatch,
        }
    }

    /// The edit that records a run's result, if it has one and that is news.
    pub fn record(&self, report: &Report) -> Option<TextEdit> {
        if matches!(self.verdict(report), Verdict::Passed | Verdict::Failed) {
            return None;
        }
        let comment = |line: &&str| format!("// {ANSWER} {line}").trim_ascii_end().to_owned();
        let comments =
            self.result_lines(report).iter().map(comment).collect::<Vec<_>>().join(&self.new_line);
        Some(match self.recorded_range {
            Some(range) => TextEdit::replace(range, comments),
            None => TextEdit::insert(self.range.end(), self.new_line.clone() + &comments),
        })
    }

    /// The diagnostic for a run that contradicts the recorded result, with the repair that accepts
    /// the new one. Reaching a limit contradicts nothing.
    pub fn diagnostic(&self, report: &Report) -> Option<Diagnostic> {
        let message = match (self.verdict(report), &report.error) {
            (Verdict::Mismatch, _) => {
                format!(
                    "this example now gives `{}`",
                    clip(&self.result_lines(report).join(" "), 200)
                )
            }
            (Verdict::Failed, Some(error)) if report.status == Status::Error => {
                format!("this example now fails: {}", error.message)
            }
            _ => return None,
        };
        let accept =
            self.record(report).map(|edit| Repair { title: "Accept the new result".into(), edit });
        Some(Diagnostic {
            range: self.recorded_range?,
            code: code::EXAMPLE_MISMATCH,
            severity: Severity::Warning,
            message,
            related: Vec::new(),
            repairs: accept.into_iter().collect(),
        })
    }

    /// The tokens of a result, with variables numbered in the order of their first occurrence.
    fn canonical(&self, result: &str) -> String {
        let tree = self.language.parse_expression(semantics(self.language).bare_result(result));
        let mut numbers = FxHashMap::default();
        let mut canonical = String::with_capacity(result.len());
        for token in tree.root().tokens().filter(|token| !token.kind.is_trivia()) {
            if self.language.token_class(token.kind) == Some(TokenClass::Variable) {
                let next = numbers.len();
                canonical += &format!("\0{}", numbers.entry(token.text).or_insert(next));
            } else {
                canonical += token.text;
            }
            canonical.push('\n');
        }
        canonical
    }

    /// The results as comments can hold them: at least one line, and none that ends in white space.
    fn result_lines<'a>(&self, report: &'a Report) -> Vec<&'a str> {
        let all = report
            .results
            .iter()
            .flat_map(|result| lines::inclusive(semantics(self.language).bare_result(result)));
        let lines: Vec<&str> = all.map(str::trim_ascii_end).collect();
        if lines.is_empty() { vec![""] } else { lines }
    }
}
