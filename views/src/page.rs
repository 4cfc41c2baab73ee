//! A picture or a report as a page of its own, for a browser.

use crate::markup::Escaped;

/// A whole HTML document around markup from this crate. It runs nothing and loads nothing.
pub fn page(title: &str, body: &str) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}</title>
<style>
{}</style>
</head>
<body>
{body}</body>
</html>
"#,
        Escaped(title),
        include_str!("page.css"),
    )
}
