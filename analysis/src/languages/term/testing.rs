//! What the tests of HVM3 and the Interaction Calculus show of each feature.

use crate::{Block, Entry, testing::Fixture};

/// Makes fixtures whose first file has this name.
#[derive(Clone, Copy)]
pub(crate) struct Subject(pub(crate) &'static str);

impl Subject {
    pub(crate) fn fixture(self, text: &str) -> Fixture {
        Fixture::new(&format!("//- {}\n{text}", self.0))
    }

    /// Each text's own lines, after a look at its fixture.
    fn each(self, texts: &[&str], look: impl Fn(&Fixture) -> String) -> String {
        let show =
            |text: &&str| look(&self.fixture(text)).replace(&format!("//- {}\n", self.0), "");
        texts.iter().map(|text| show(text).trim_end().to_owned() + "\n").collect()
    }

    /// Each diagnostic, by the text that it marks.
    pub(crate) fn diagnostics(self, texts: &[&str]) -> String {
        self.each(texts, |fixture| {
            let all = fixture.analysis.diagnostics(fixture.file).unwrap();
            let mut ranges: Vec<_> = all.iter().map(|it| it.range).collect();
            ranges.dedup();
            let lines = all
                .iter()
                .map(|it| format!("\n  {}[{}] {}", it.severity.name(), it.code, it.message));
            fixture.marked(ranges) + &lines.collect::<String>()
        })
    }

    /// The result and count, or the refusal, of an entry.
    pub(crate) fn run(self, text: &str, entry: &Entry) -> String {
        let report = self.fixture(text).run(entry);
        match report.error {
            Some(error) => format!("{}: {}", error.code, error.message),
            None => format!("{} in {}", report.results.concat(), report.interactions),
        }
    }

    pub(crate) fn actions(self, texts: &[&str]) -> String {
        self.each(texts, |fixture| {
            let actions = fixture.actions();
            let shown: String =
                actions.iter().map(|(title, text)| format!("{title}: {text}\n")).collect();
            if actions.is_empty() { "nothing".into() } else { shown }
        })
    }

    pub(crate) fn definitions(self, texts: &[&str]) -> String {
        self.each(texts, |fixture| {
            let targets =
                fixture.analysis.goto_definition(fixture.position()).unwrap().unwrap().targets;
            fixture.marked_everywhere(
                targets.iter().map(|it| crate::FileRange { file: it.file, range: it.name_range }),
            )
        })
    }

    pub(crate) fn renames(self, texts: &[&str], name: &str) -> String {
        self.each(texts, |fixture| {
            match fixture.analysis.rename(fixture.position(), name).unwrap() {
                Ok(changes) => fixture.edited(&changes),
                Err(refusal) => refusal.to_string(),
            }
        })
    }

    /// What a choice replaces, and the first few choices.
    pub(crate) fn completions(self, texts: &[&str]) -> String {
        self.each(texts, |fixture| {
            let found = fixture.analysis.completions(fixture.position()).unwrap();
            let labels: Vec<_> = found.items.iter().take(6).map(|it| it.insert.as_str()).collect();
            format!("«{}» {}", fixture.text(found.range), labels.join(" "))
        })
    }

    pub(crate) fn hovers(self, texts: &[&str]) -> String {
        self.each(texts, |fixture| {
            let hover = fixture.analysis.hover(fixture.position()).unwrap().unwrap();
            let blocks: Vec<_> = hover
                .blocks
                .iter()
                .map(|(Block::Code(text) | Block::Markdown(text) | Block::Text(text))| {
                    text.as_str()
                })
                .collect();
            let value = hover
                .evaluates
                .map(|entry| format!(" = {:?}", fixture.run(&entry).results.concat()));
            format!(
                "«{}» {}{}",
                fixture.text(hover.range),
                blocks.join(" | "),
                value.unwrap_or_default()
            )
        })
    }

    pub(crate) fn signatures(self, texts: &[&str]) -> String {
        self.each(texts, |fixture| {
            let Some(signature) = fixture.analysis.signature_help(fixture.position()).unwrap()
            else {
                return "nothing".into();
            };
            format!(
                "{} at {}",
                signature.label,
                &signature.label[signature.parameters[signature.active.unwrap()]]
            )
        })
    }

    /// The outline, with what gets a lens and what gets a hint.
    pub(crate) fn outline(self, text: &str) -> String {
        self.each(&[text], |fixture| {
            let all = fixture.analysis.definitions(fixture.file, None).unwrap();
            let line = |it: &crate::Definition| {
                let flags =
                    [(it.is_entry, " entry"), (it.is_runnable, " lens"), (it.is_closed, " hint")];
                format!(
                    "{:?} {}{}\n",
                    it.kind,
                    it.label,
                    flags.iter().filter(|it| it.0).map(|it| it.1).collect::<String>()
                )
            };
            all.iter().map(line).collect()
        })
    }

    /// Each highlighted token with its class, and a `*` if it declares a name.
    pub(crate) fn highlights(self, text: &str) -> String {
        self.each(&[text], |fixture| {
            let tokens = fixture.analysis.semantic_tokens(fixture.file, None).unwrap();
            let show = |it: &crate::SemanticToken| {
                format!(
                    "{}:{}{} ",
                    fixture.text(it.range),
                    it.class.name(),
                    if it.is_declaration { "*" } else { "" }
                )
            };
            tokens.iter().map(show).collect()
        })
    }
}
