//! The chart of redexes per round.

use hvmls_runtime::trace::{Parallelism, Profile};

use crate::markup::{Tone, open_svg, put, text_width};

const WIDTH: i32 = 640;
const HEIGHT: i32 = 250;

/// The edges of the plot.
const LEFT: f64 = 56.0;
const RIGHT: f64 = WIDTH as f64 - 24.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = HEIGHT as f64 - 42.0;

/// The chart as SVG. Only a profile of HVM2 has rounds.
pub fn chart(profile: &Profile) -> Option<String> {
    let parallelism = profile.parallelism.as_ref().filter(|it| it.depth > 0)?;
    let Parallelism { depth, ratio, rounds_per_entry, .. } = *parallelism;
    let levels = levels(parallelism);
    let peak = levels.iter().fold(1.0, |peak, &(_, level)| level.max(peak));
    let step = tick_step(peak.ceil() as u64, 4);
    let ceiling = (peak.ceil() as u64).next_multiple_of(step);
    let x = |round: u64| LEFT + (RIGHT - LEFT) * round as f64 / depth as f64;
    let y = |level: f64| BOTTOM - (BOTTOM - TOP) * level / ceiling as f64;

    let description = format!("Redexes per round: {ratio:.1} on average, over {depth} rounds");
    let mut out = open_svg(WIDTH, HEIGHT, &description);
    put!(out, "<g{} fill=\"currentColor\" font-size=\"11\" stroke-width=\"1\">\n", Tone::Muted);
    for tick in ticks(ceiling, step) {
        let y = y(tick as f64);
        put!(
            out,
            r#"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="currentColor" stroke-opacity="0.25"/>"#
        );
        put!(
            out,
            r#"<text x="{}" y="{:.1}" text-anchor="end">{}</text>"#,
            LEFT - 8.0,
            y + 4.0,
            brief(tick)
        );
    }
    for tick in ticks(depth, tick_step(depth, 8)) {
        put!(out, r#"<path d="M{:.1} {BOTTOM}v4" stroke="currentColor"/>"#, x(tick));
        put!(out, r#"<text x="{:.1}" y="{}">{}</text>"#, x(tick), BOTTOM + 17.0, brief(tick));
    }
    let unit = match rounds_per_entry {
        1 => String::new(),
        rounds => format!(", as the mean of every {rounds} rounds"),
    };
    put!(out, r#"<text x="{LEFT}" y="{}" text-anchor="start">redexes{unit}</text>"#, TOP - 12.0);
    put!(out, "<text x=\"{}\" y=\"{}\">round</text>\n</g>\n", LEFT.midpoint(RIGHT), BOTTOM + 34.0);

    put!(out, r#"<path{} d="M{LEFT} {BOTTOM}"#, Tone::Redex);
    levels.iter().for_each(|&(end, level)| put!(out, "V{:.1}H{:.1}", y(level), x(end)));
    put!(
        out,
        "V{BOTTOM}z\" fill=\"currentColor\" fill-opacity=\"0.3\" stroke=\"currentColor\"/>\n"
    );

    // The mean, and a sample of its line beside the legend.
    let legend = format!("work / depth = {ratio:.1}");
    let sample = RIGHT - f64::from(text_width(&legend, 11)) - 30.0;
    put!(out, r#"<path d="M{LEFT} {:.1}H{RIGHT}M{sample} {}h23" "#, y(ratio), TOP - 16.0);
    out += r#"stroke="currentColor" stroke-width="1" stroke-dasharray="5 4"/>"#;
    put!(out, r#"<text x="{RIGHT}" y="{}" text-anchor="end" font-size="11" "#, TOP - 12.0);
    Some(out + &format!("fill=\"currentColor\">{legend}</text>\n</svg>\n"))
}

/// Each span's last round, and its mean number of redexes.
fn levels(
    &Parallelism { depth, ref rounds, rounds_per_entry, .. }: &Parallelism,
) -> Vec<(u64, f64)> {
    let spans = (0..).map(|index| index * rounds_per_entry).zip(rounds);
    let levels = spans.take_while(|&(start, _)| start < depth).map(|(start, &redexes)| {
        let end = depth.min(start + rounds_per_entry);
        (end, redexes as f64 / (end - start).max(1) as f64)
    });
    levels.collect()
}

/// The least of 1, 2, 5, 10, 20 and so on that covers a range in so many steps.
fn tick_step(range: u64, steps: u64) -> u64 {
    let mut round = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    round.find(|&step| step >= range.div_ceil(steps)).unwrap_or(range)
}

fn ticks(range: u64, step: u64) -> impl Iterator<Item = u64> {
    (0..=range / step).map(move |index| index * step)
}

/// Such as `250`, `20k` or `1.5M`.
fn brief(number: u64) -> String {
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (size, unit) =
        units.into_iter().find(|&(size, _)| number as f64 >= size).unwrap_or((1.0, ""));
    format!("{}{unit}", number as f64 / size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_last_span_is_averaged_over_its_own_rounds() {
        let rounds = vec![4, 40, 3];
        let parallelism =
            Parallelism { depth: 9, rounds, rounds_per_entry: 4, ..Parallelism::default() };
        assert_eq!(levels(&parallelism), [(4, 1.0), (8, 10.0), (9, 3.0)]);
    }

    #[test]
    fn ticks_are_round_numbers() {
        let labels = |range| ticks(range, tick_step(range, 4)).map(brief).collect::<Vec<_>>();
        assert_eq!(labels(1), ["0", "1"]);
        assert_eq!(labels(1700), ["0", "500", "1k", "1.5k"]);
        assert_eq!(labels(30_000_000), ["0", "10M", "20M", "30M"]);
    }

    #[test]
    fn a_profile_without_rounds_has_no_chart() {
        assert_eq!(chart(&Profile::default()), None);
    }
}
