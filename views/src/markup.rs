//! What SVG and HTML share: escaping, colours and the measure of text.

use std::fmt::{self, Write};

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        _ = write!($out, $($format)*);
    }};
}
pub(crate) use put;

pub(crate) const INK: &str = "#1f2328";
pub(crate) const PAPER: &str = "#ffffff";

/// The most characters of a name that are written where it is wanted whole.
pub(crate) const LONGEST_NAME: usize = 1000;

/// What a colour means. Clients restyle each by its class.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Muted,
    Redex,
    Next,
    Fault,
}

impl Tone {
    pub(crate) fn class(self) -> &'static str {
        ["plain", "muted", "redex", "next", "fault"][self as usize]
    }

    pub(crate) fn colour(self) -> &'static str {
        [INK, "#656d76", "#0969da", "#bf6a02", "#cf222e"][self as usize]
    }
}

/// As the attributes of an element.
impl fmt::Display for Tone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Tone::Plain => Ok(()),
            _ => write!(f, r#" class="{}" color="{}""#, self.class(), self.colour()),
        }
    }
}

/// Text that stays text in an element or a quoted attribute.
pub(crate) struct Escaped<'a>(pub(crate) &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|it| match it {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => f.write_char(printable(it)),
        })
    }
}

/// XML has no way to write most control characters.
pub(crate) fn printable(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => ' ',
        '\u{FFFE}' | '\u{FFFF}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// At most `width` characters, of which the last may be an ellipsis.
pub(crate) fn clip(text: &str, width: usize) -> String {
    match text.chars().nth(width) {
        None => text.to_owned(),
        Some(_) => text.chars().take(width - 1).chain(['…']).collect(),
    }
}

/// Such as `1 node` or `12 nodes`.
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// The advance of the widest common monospaced font, rounded up to an even number of pixels.
pub(crate) fn text_width(text: &str, font_size: i32) -> i32 {
    (text.chars().count() as i32 * font_size * 61 / 200 + 1) * 2
}

/// The start of a picture and its background. Text is centred unless it says otherwise.
pub(crate) fn open_svg(width: i32, height: i32, description: &str) -> String {
    format!(
        concat!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" class="hvmls" role="img" aria-label="{}" "#,
            r#"viewBox="0 0 {width} {height}" width="{width}" height="{height}" color="{INK}" "#,
            r#"font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" "#,
            r#"font-size="12" text-anchor="middle" stroke-width="1.4" stroke-linejoin="round">"#,
            "\n",
            r#"<rect class="paper" width="{width}" height="{height}" fill="{PAPER}"/>"#,
            "\n",
        ),
        Escaped(description),
        width = width,
        height = height,
        INK = INK,
        PAPER = PAPER,
    )
}
