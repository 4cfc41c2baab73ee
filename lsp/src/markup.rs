//! Hovers and other formatted text. Whatever came from a user's file stays text in them.

use serde_json::Value;
use tower_lsp_server::ls_types::{MarkupContent, MarkupKind};

/// Paragraphs, in Markdown or in plain text as the client prefers.
pub(crate) struct Markup {
    is_markdown: bool,
    blocks: Vec<String>,
}

impl Markup {
    pub(crate) fn new(is_markdown: bool) -> Markup {
        Markup { is_markdown, blocks: Vec::new() }
    }

    /// Adds text that must be shown as it is.
    pub(crate) fn text(&mut self, text: &str) {
        self.blocks.push(if self.is_markdown { escape(text) } else { text.to_owned() });
    }

    /// Adds Markdown that holds nothing of the user's.
    pub(crate) fn markdown(&mut self, markdown: &str) {
        self.blocks.push(markdown.to_owned());
    }

    /// Adds code, inside a fence that nothing in it can close.
    pub(crate) fn code(&mut self, language: &str, code: &str) {
        let longest = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest.max(2) + 1);
        self.blocks.push(match self.is_markdown {
            true => format!("{fence}{language}\n{code}\n{fence}"),
            false => code.to_owned(),
        });
    }

    pub(crate) fn rule(&mut self) {
        if self.is_markdown && !self.blocks.is_empty() {
            self.blocks.push("---".to_owned());
        }
    }

    /// Adds a link that runs a command, in the way of VS Code.
    pub(crate) fn command_link(&mut self, title: &str, command: &str, argument: &Value) {
        let arguments = format!("[{argument}]");
        // VS Code decodes twice: once as a URI, and again as its query.
        let arguments = arguments.replace('%', "%25");
        let query =
            percent_encoding::utf8_percent_encode(&arguments, percent_encoding::NON_ALPHANUMERIC);
        self.blocks.push(format!("[{}](command:{command}?{query})", escape(title)));
    }

    pub(crate) fn finish(self) -> MarkupContent {
        let kind = if self.is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: self.blocks.join("\n\n") }
    }
}

/// Escapes no more than Markdown needs, because some clients show the backslashes.
fn escape(text: &str) -> String {
    let lines = text.replace("\r\n", "\n");
    lines.split(['\n', '\r']).map(escape_line).collect::<Vec<_>>().join("  \n")
}

fn escape_line(line: &str) -> String {
    // Plain indentation would start a code block, where the backslashes would show.
    let body = line.trim_start_matches([' ', '\t']);
    let mut escaped = "\u{A0}".repeat(line.len() - body.len());
    let digits = body.bytes().take_while(u8::is_ascii_digit).count();
    let keeps_code = has_plain_code_spans(body);
    let mut is_code = false;
    for (offset, it) in body.char_indices() {
        let is_special = match it {
            '`' if keeps_code => {
                is_code = !is_code;
                false
            }
            _ if is_code => false,
            '#' | '+' | '-' | '=' | '>' | ':' => offset == 0,
            '.' | ')' => offset == digits && digits > 0,
            _ => "\\`*_[]<&~|$".contains(it),
        };
        if is_special {
            escaped.push('\\');
        }
        escaped.push(it);
    }
    escaped
}

/// A code span shows its text as it is, so it can stay, provided that every renderer sees the same
/// spans: single backticks, in pairs, each opened after a space, where no bare URL can swallow it.
fn has_plain_code_spans(line: &str) -> bool {
    let ticks: Vec<_> = line.match_indices('`').map(|(offset, _)| offset).collect();
    let opens_well = |&offset: &usize| offset == 0 || line[..offset].ends_with(' ');
    ticks.len() % 2 == 0 && !line.contains("``") && ticks.iter().step_by(2).all(opens_well)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_makes_no_markup() {
        assert_eq!(escape("Adds 1.5, twice (or not)."), "Adds 1.5, twice (or not).");
        assert_eq!(
            escape("# ![x](command:y) <b>&lt;\r    `*_\\\n1. a\n==="),
            "\\# !\\[x\\](command:y) \\<b>\\&lt;  \n\u{A0}\u{A0}\u{A0}\u{A0}\\`\\*\\_\\\\  \n1\\. a  \n\\==="
        );
    }

    #[test]
    fn only_unmistakable_code_spans_stay() {
        assert_eq!(escape("A redex, `& a ~ b`, or *."), r"A redex, `& a ~ b`, or \*.");
        assert_eq!(escape("http://a`b [x](y)`"), r"http://a\`b \[x\](y)\`");
        assert_eq!(escape("`a`` <b>`"), r"\`a\`\` \<b>\`");
    }

    #[test]
    fn code_cannot_close_its_fence() {
        let mut markup = Markup::new(true);
        markup.code("hvm2", "a\n````\nb");
        assert_eq!(markup.finish().value, "`````hvm2\na\n````\nb\n`````");
    }
}
