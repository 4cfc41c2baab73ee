//! The pages of the manual, as far as the tests read them.

use std::{fs, path::PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::{files_below, root};

#[derive(Default)]
pub(crate) struct Page {
    /// From the root of the repository.
    pub(crate) path: PathBuf,
    pub(crate) headings: Vec<(usize, String)>,
    pub(crate) blocks: Vec<Block>,
    /// The destinations of links and pictures.
    pub(crate) links: Vec<String>,
    /// What stands in backquotes.
    pub(crate) quotes: Vec<String>,
}

pub(crate) struct Block {
    /// Such as `docs/views.md:12`.
    pub(crate) place: String,
    /// The nearest above it.
    pub(crate) heading: String,
    /// The first word after the fence, and the second.
    pub(crate) kind: String,
    pub(crate) file_name: Option<String>,
    pub(crate) text: String,
}

pub(crate) fn pages() -> Vec<Page> {
    let docs = files_below("docs").into_iter().filter(|it| it.extension() == Some("md".as_ref()));
    ["README.md".into(), "CONTRIBUTING.md".into()].into_iter().chain(docs).map(Page::read).collect()
}

impl Page {
    pub(crate) fn read(path: PathBuf) -> Page {
        let source = fs::read_to_string(root().join(&path)).unwrap();
        let mut page = Page { path, ..Page::default() };
        // The text since the last heading or block began, and the words after the last fence.
        let (mut text, mut fence) = (String::new(), String::new());
        for (event, range) in Parser::new_ext(&source, Options::ENABLE_TABLES).into_offset_iter() {
            match event {
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::End(TagEnd::Heading(level)) => {
                    page.headings.push((level as usize, text.clone()));
                }
                Event::Start(Tag::CodeBlock(kind)) => {
                    text.clear();
                    fence = match kind {
                        CodeBlockKind::Fenced(words) => words.into_string(),
                        CodeBlockKind::Indented => String::new(),
                    };
                }
                Event::End(TagEnd::CodeBlock) => {
                    let line = source[..range.start].matches('\n').count() + 1;
                    let mut words = fence.split_whitespace().map(str::to_owned);
                    page.blocks.push(Block {
                        place: format!("{}:{line}", page.path.display()),
                        heading: page.headings.last().cloned().unwrap_or_default().1,
                        kind: words.next().unwrap_or_default(),
                        file_name: words.next(),
                        text: text.clone(),
                    });
                }
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                Event::Html(html) | Event::InlineHtml(html) => {
                    for attribute in [" src=\"", " srcset=\"", " href=\""] {
                        let values =
                            html.split(attribute).skip(1).flat_map(|it| it.split('"').next());
                        page.links.extend(values.map(str::to_owned));
                    }
                }
                Event::Code(quote) => {
                    text += &quote;
                    page.quotes.push(quote.into_string());
                }
                Event::Text(piece) => text += &piece,
                _ => {}
            }
        }
        page
    }

    /// Whether GitHub gives one of the headings this anchor.
    pub(crate) fn has_anchor(&self, anchor: &str) -> bool {
        let is_kept = |it: &char| it.is_alphanumeric() || matches!(it, '-' | '_');
        self.headings.iter().any(|(_, heading)| {
            heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).eq(anchor.chars())
        })
    }
}
