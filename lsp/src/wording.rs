//! How results are put into a few words, for lenses, hints and messages.

use hvmls_runtime::{Report, Status};

/// One line of at most `width` characters and an ellipsis.
pub(crate) fn shorten(text: &str, width: usize) -> String {
    let mut chars = text.chars().map(|it| if it.is_control() { ' ' } else { it });
    let mut short: String = chars.by_ref().take(width).collect();
    short.extend(chars.next().map(|_| '…'));
    short
}

/// Such as `1 call` and `2 calls`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    hvmls_analysis::counted(count.try_into().unwrap_or(usize::MAX), noun)
}

/// Such as `2205 interactions`.
pub(crate) fn interactions(report: &Report) -> String {
    counted(report.interactions, "interaction")
}

/// Like [`shorten`], but lines stay lines.
pub(crate) fn clip(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The results on one line. One that is printed on several is better told by what it encodes.
pub(crate) fn value(report: &Report, width: usize) -> String {
    if let (Some(decoded), [result]) = (&report.decoded, &report.results[..])
        && result.contains('\n')
    {
        return shorten(decoded, width);
    }
    let results = report.results.iter().take(width).map(|result| shorten(result, width + 1));
    shorten(&results.collect::<Vec<_>>().join(", "), width)
}

/// What follows a definition's label: ` = 55 · 2205 interactions`, or `: ` and why there is no value.
pub(crate) fn outcome(report: &Report, width: usize) -> String {
    let count = interactions(report);
    match &report.error {
        Some(error) if report.results.is_empty() || report.status == Status::Error => {
            format!(": {}", shorten(&error.message, width.max(80)))
        }
        Some(error) => format!(" = {} ({})", value(report, width), error.message),
        None if report.action => format!(": an IO action, not performed · {count}"),
        None if report.results.is_empty() => format!(": no results · {count}"),
        None => format!(" = {} · {count}", value(report, width)),
    }
}

/// One line about a run, with its time and warnings.
pub(crate) fn summary(label: &str, report: &Report) -> String {
    let width = if report.error.is_some() { 600 } else { 200 };
    let mut line = format!("{}{}", shorten(label, 80), outcome(report, width));
    if report.status == Status::Ok {
        line += &format!(" · {:.2} s", report.seconds);
    }
    for warning in report.warnings.iter().take(3) {
        line += &format!(" · warning: {}", shorten(&warning.message, 200));
    }
    line
}

/// VS Code makes a link of `[text](command:…)` in a message, and offers no way to escape it.
pub(crate) fn without_links(message: &str) -> String {
    message.replace("](", "] (")
}

#[cfg(test)]
mod tests {
    use hvmls_runtime::Stop;

    use super::*;

    #[test]
    fn a_line_is_cut_between_characters() {
        assert_eq!(shorten("λa\nλb", 5), "λa λb");
        assert_eq!(shorten("λa\nλb", 4), "λa λ…");
    }

    #[test]
    fn each_ending_has_its_words() {
        let found = Report { results: vec!["1".into(), "2".into()], ..Report::default() };
        let done = Report { interactions: 7, seconds: 0.25, ..found.clone() };
        assert_eq!(summary("@f", &done), "@f = 1, 2 · 7 interactions · 0.25 s");
        assert_eq!(summary("@f", &found.stopped_by(&Stop::Cancelled)), "@f = 1, 2 (cancelled)");
        let lines =
            Report { results: vec!["! a = 1\na".into()], decoded: Some("1".into()), ..done };
        assert_eq!(outcome(&lines, 9), " = 1 · 7 interactions");
        let stopped = Report::default().stopped_by(&Stop::InteractionLimit(9));
        assert_eq!(summary("@f", &stopped), "@f: reached the limit of 9 interactions");
    }
}
