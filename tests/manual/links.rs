//! Whatever a page points to is there.

use crate::{
    assert_none,
    page::{Page, pages},
    root,
};

#[test]
fn every_relative_link_and_anchor_resolves() {
    let resolves = |page: &Page, link: &str| {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let path = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
        root().join(&path).exists() && (anchor.is_empty() || Page::read(path).has_anchor(anchor))
    };
    assert_none(pages().iter().flat_map(|page| {
        let broken =
            page.links.iter().filter(|link| !link.contains("://") && !resolves(page, link));
        broken.map(|link| format!("{}: {link} leads nowhere", page.path.display()))
    }));
}

#[test]
fn every_quoted_path_into_the_repository_exists() {
    // What a build makes, or lies outside.
    const ELSEWHERE: [&str; 5] = ["", ".", "..", "target", ".rigs"];
    let is_missing = |quote: &&String| {
        let Some((top, _)) = quote.split_once('/') else { return false };
        let is_path = quote.chars().all(|it| it.is_ascii_alphanumeric() || "./_-".contains(it));
        is_path
            && !ELSEWHERE.contains(&top)
            && root().join(top).is_dir()
            && !root().join(quote).exists()
    };
    assert_none(pages().iter().flat_map(|page| {
        let missing = page.quotes.iter().filter(is_missing);
        missing.map(|path| format!("{}: there is no {path}", page.path.display()))
    }));
}
