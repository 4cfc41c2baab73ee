//! A profile for people: its report, and the chart in it.

mod chart;

use std::path::Path;

use hvmls_runtime::trace::{Parallelism, Profile};

pub use self::chart::chart;
use crate::markup::{Escaped, LONGEST_NAME, Tone, clip, put};

/// The most definitions that a report lists.
const MOST_ROWS: usize = 100;
const NAME_WIDTH: usize = 80;
const RESULT_WIDTH: usize = 200;
const BAR_WIDTH: f64 = 140.0;

/// The report as one HTML `article`. It names the file of folded stacks, if one was written.
pub fn report(label: &str, profile: &Profile, stacks: Option<&Path>) -> String {
    let label = clip(label, LONGEST_NAME);
    let mut out = format!("<article class=\"hvmls\">\n<h1>Profile of {}</h1>\n", Escaped(&label));
    if let Some(error) = &profile.error {
        let reason = clip(&error.message, LONGEST_NAME);
        put!(out, "<p class=\"fault\">The run did not finish: {}. ", Escaped(&reason));
        out += "The figures are those up to where it stopped.</p>\n";
    }
    out += "<table>\n";
    let mut fact = |name: &str, value: &str| {
        put!(out, "<tr><th scope=\"row\">{name}</th><td>{}</td></tr>\n", Escaped(value));
    };
    profile.results.iter().for_each(|result| fact("Result", &clip(result, RESULT_WIDTH)));
    fact("Peak nodes", &profile.peak_nodes.to_string());
    fact("Work", &format!("{} interactions", profile.interactions));
    if let Some(Parallelism { depth, ratio, .. }) = &profile.parallelism {
        fact("Depth", &format!("{depth} rounds"));
        fact("Parallelism", &format!("{ratio:.1} = work / depth"));
    }
    out += "</table>\n";

    if let (Some(chart), Some(Parallelism { ratio, .. })) = (chart(profile), &profile.parallelism) {
        put!(
            out,
            "<h2>Redexes per round</h2>\n{chart}<p class=\"muted\">A round reduces every redex at once. "
        );
        put!(
            out,
            "No number of threads can make this run more than {ratio:.1} times as fast as one.</p>\n"
        );
    }

    out += &table_head("By definition", "Definition", r#"<th class="number">Calls</th>"#);
    for share in profile.definitions.iter().take(MOST_ROWS) {
        let name = clip(share.name.strip_prefix('@').unwrap_or(&share.name), LONGEST_NAME);
        let shown = clip(&share.name, NAME_WIDTH);
        put!(out, r#"<tr><td data-name="{}">{}</td>"#, Escaped(&name), Escaped(&shown));
        put!(out, r#"<td class="number">{}</td>"#, share.calls);
        out += &share_cells(share.interactions, profile.interactions);
    }
    if let Some(rest @ [_, ..]) = profile.definitions.get(MOST_ROWS..) {
        put!(out, r#"<tr><td class="muted" colspan="2">{} more</td>"#, rest.len());
        out += &share_cells(rest.iter().map(|it| it.interactions).sum(), profile.interactions);
    }
    put!(out, "</table>\n{}", table_head("By rule", "Rule", ""));
    for rule in &profile.rules {
        put!(out, "<tr><td>{}</td>", Escaped(&rule.rule));
        out += &share_cells(rule.interactions, profile.interactions);
    }
    out += "</table>\n";

    if let Some(path) = stacks {
        out += "<h2>Flame graph</h2>\n<p>speedscope, inferno and flamegraph.pl open the stacks in ";
        put!(out, "<code>{}</code>.</p>\n", Escaped(&path.display().to_string()));
    }
    out + "</article>\n"
}

/// A share, such as `12.5%`. Only nothing is `0%`.
pub fn percentage(part: u64, whole: u64) -> String {
    match 100.0 * fraction(part, whole) {
        0.0 => "0%".to_owned(),
        ..0.1 => "<0.1%".to_owned(),
        percent => format!("{percent:.1}%"),
    }
}

fn fraction(part: u64, whole: u64) -> f64 {
    part as f64 / whole.max(1) as f64
}

fn table_head(title: &str, subject: &str, more: &str) -> String {
    let counts = r#"<th class="number">Interactions</th><th class="number">Share</th><td></td>"#;
    format!("<h2>{title}</h2>\n<table>\n<tr><th>{subject}</th>{more}{counts}</tr>\n")
}

/// The end of a row. The bar is SVG, as a strict content policy allows no `style` attribute.
fn share_cells(part: u64, whole: u64) -> String {
    let (share, width) = (percentage(part, whole), BAR_WIDTH * fraction(part, whole));
    let mut out =
        format!(r#"<td class="number">{part}</td><td class="number">{}</td>"#, Escaped(&share));
    put!(out, r#"<td><svg width="{BAR_WIDTH}" height="10" aria-hidden="true">"#);
    put!(out, r#"<rect{} width="{width:.1}" height="10" fill="currentColor"/>"#, Tone::Redex);
    out + "</svg></td></tr>\n"
}

#[cfg(test)]
mod tests {
    use hvmls_runtime::{Message, trace::DefinitionShare};

    use super::*;

    #[test]
    fn a_small_share_is_not_nothing() {
        let shares = [0, 1, 1250, 10_000].map(|part| percentage(part, 10_000));
        assert_eq!(shares, ["0%", "<0.1%", "12.5%", "100.0%"]);
        assert_eq!(percentage(0, 0), "0%");
    }

    #[test]
    fn a_report_is_bounded_and_its_names_stay_text() {
        let text = &"\"><img src=x>".repeat(1000);
        let share = DefinitionShare { name: text.to_owned(), interactions: 2, calls: 1 };
        let profile = Profile {
            interactions: 1000,
            results: vec![text.to_owned()],
            error: Some(Message::new("code", text)),
            definitions: vec![share; 500],
            ..Profile::default()
        };
        let html = report(text, &profile, Some(Path::new("<img>")));
        assert!(!html.contains("<img") && html.len() < 300_000, "{html}");
        assert_eq!(html.matches("data-name").count(), MOST_ROWS);
        assert!(
            html.contains(r#"400 more</td><td class="number">800</td><td class="number">80.0%"#)
        );
    }
}
