//! The manual leaves out no code, command or flag, and has none that is gone.

use std::{collections::BTreeSet, fs};

use hvmls_analysis::code;

use crate::{
    assert_none, files_below, hvmls,
    page::{Page, pages},
    root,
};

/// The product's Rust, without its unit tests.
fn product_source() -> String {
    let crates = ["src", "analysis/src", "kernels/src", "lsp/src", "runtime/src"];
    let files = crates.into_iter().flat_map(files_below);
    let texts = files
        .filter(|path| !path.to_string_lossy().contains("tests"))
        .map(|path| fs::read_to_string(root().join(path)).unwrap());
    texts.map(|text| text.split("mod tests {").next().unwrap().to_owned()).collect()
}

#[test]
fn the_entries_of_diagnostics_are_the_codes() {
    let source = product_source();
    // The codes of runs are literals, given where a run ends.
    let after = |opening| source.split(opening).skip(1).map(str::trim_start);
    let given = ["Stop::error(", "Message::new(", "Report::refused("].into_iter().flat_map(after);
    let matched = after("=>").filter(|it| it.starts_with("\"cuda-"));
    let literals = given.chain(matched).filter_map(|it| it.strip_prefix('"')?.split('"').next());
    let codes: BTreeSet<&str> = literals.chain(code::ALL.iter().copied()).collect();
    assert!(codes.contains("unsafe-clone") && codes.contains("cuda-stalled"), "{codes:?}");

    let page = Page::read("docs/diagnostics.md".into());
    let entries = page.headings.iter().filter(|(level, _)| *level == 3);
    let entries: BTreeSet<&str> = entries.map(|(_, heading)| heading.as_str()).collect();
    assert_none(codes.difference(&entries).map(|code| format!("{code} has no entry")));
    let stale = entries.iter().filter(|entry| !source.contains(&format!("\"{entry}\"")));
    assert_none(stale.map(|entry| format!("nothing raises {entry}")));
}

fn help(command: &[&str]) -> String {
    let (succeeded, text) = hvmls(root(), &[command, &["-h"]].concat());
    assert!(succeeded, "{command:?}");
    text
}

fn subcommands() -> Vec<String> {
    let text = help(&[]);
    let rows = text.lines().skip_while(|it| *it != "Commands:").skip(1);
    let names = rows.map_while(|row| row.split_whitespace().next());
    names.filter(|it| *it != "help").map(str::to_owned).collect()
}

/// Each spelling of each option that some `-h` lists.
fn flags() -> BTreeSet<String> {
    let mut texts = vec![help(&[]), help(&["run", "-f", "FILE"])];
    texts.extend(subcommands().iter().map(|name| help(&[name])));
    let words = texts
        .iter()
        .flat_map(|text| text.lines())
        .flat_map(|row| row.split_whitespace().take_while(|word| word.starts_with('-')));
    words.map(|word| word.trim_end_matches(',').to_owned()).collect()
}

#[test]
fn the_page_of_the_command_line_has_every_subcommand() {
    let (page, names) = (Page::read("docs/command-line.md".into()), subcommands());
    assert!(names.iter().any(|name| name == "run"), "{names:?}");
    let is_shown =
        |name: &str| page.quotes.iter().any(|it| it.split(' ').take(2).eq(["hvmls", name]));
    assert_none(names.into_iter().filter(|name| !is_shown(name)));
}

#[test]
fn the_manual_has_every_flag() {
    let (pages, mut flags) = (pages(), flags());
    assert!(flags.contains("--folded") && flags.contains("-Q"), "{flags:?}");
    let words = |page: &Page| -> Vec<String> {
        page.quotes.iter().flat_map(|quote| quote.split(' ')).map(str::to_owned).collect()
    };
    let shown = words(&Page::read("docs/command-line.md".into()));
    let gone = shown.into_iter().filter(|word| word.starts_with("--") && !flags.contains(word));
    assert_none(gone.map(|flag| format!("there is no {flag}")));

    // Those that every command has are named in their long form.
    for word in pages.iter().flat_map(words).chain(["-h".into(), "-V".into()]) {
        flags.remove(&word);
    }
    assert_none(flags.into_iter().map(|flag| format!("{flag} is on no page")));
}
