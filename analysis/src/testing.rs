//! Fixtures with markers, and the checks that every language must pass.

use std::{fmt::Write, path::Path};

use hvmls_runtime::{Backend, Context, Limits, Options, Report, evaluate};
use proptest::{
    collection::vec,
    sample::select,
    strategy::Strategy,
    test_runner::{Config, RngSeed, TestRunner},
};

use crate::{
    Analysis, Entry, FileEdit, FileId, FilePosition, FileRange, Host, Language, TextEdit,
    TextRange, TextSize,
};

/// Files written as one text. A line `//- name` starts a file; the default is `main.hvm2`. One `$0`
/// is the cursor, and two are a selection.
pub(crate) struct Fixture {
    pub(crate) analysis: Analysis,
    /// The file with the cursor, or else the first.
    pub(crate) file: FileId,
    pub(crate) selection: TextRange,
}

impl Fixture {
    pub(crate) fn new(text: &str) -> Fixture {
        let text = if text.starts_with("//- ") {
            text.to_owned()
        } else {
            format!("//- main.hvm2\n{text}")
        };
        let mut host = Host::default();
        let mut focus = None;
        for part in text.split("//- ").skip(1) {
            let (name, text) = part.split_once('\n').unwrap();
            let file = host.open(Path::new(name), text.replace("$0", ""), None);
            let marks: Vec<_> = text
                .match_indices("$0")
                .zip(0..)
                .map(|((at, _), earlier)| TextSize::new(at as u32 - 2 * earlier))
                .collect();
            match marks[..] {
                [] => _ = focus.get_or_insert((file, TextRange::default())),
                [start, ..] => focus = Some((file, TextRange::new(start, marks[marks.len() - 1]))),
            }
        }
        let (file, selection) = focus.unwrap();
        Fixture { analysis: host.snapshot(), file, selection }
    }

    pub(crate) fn position(&self) -> FilePosition {
        FilePosition { file: self.file, offset: self.selection.start() }
    }

    pub(crate) fn text(&self, range: TextRange) -> &str {
        &self.analysis.text(self.file)[range]
    }

    /// The file with these disjoint ranges in `«»`.
    pub(crate) fn marked(&self, ranges: impl IntoIterator<Item = TextRange>) -> String {
        self.marked_everywhere(ranges.into_iter().map(|range| FileRange { file: self.file, range }))
    }

    /// All the files with these disjoint ranges in `«»`.
    pub(crate) fn marked_everywhere(&self, ranges: impl IntoIterator<Item = FileRange>) -> String {
        let mark = |FileRange { file, range }| {
            let edit = TextEdit::replace(range, format!("«{}»", &self.analysis.text(file)[range]));
            FileEdit { file, edits: vec![edit] }
        };
        self.edited(&ranges.into_iter().map(mark).collect::<Vec<_>>())
    }

    /// All the files after some edits, written as a fixture is.
    pub(crate) fn edited(&self, changes: &[FileEdit]) -> String {
        let mut shown = String::new();
        for file in self.analysis.files() {
            let edits: Vec<_> = changes
                .iter()
                .filter(|it| it.file == file)
                .flat_map(|it| it.edits.clone())
                .collect();
            let text = TextEdit::apply(self.analysis.text(file), &edits);
            write!(shown, "//- {}\n{text}", self.analysis.path(file).display()).unwrap();
        }
        shown.strip_prefix("//- main.hvm2\n").unwrap_or(&shown).to_owned()
    }

    /// A line for each diagnostic, and for each of its related places.
    pub(crate) fn diagnostics(&self) -> String {
        let mut shown = String::new();
        for it in self.analysis.diagnostics(self.file).unwrap() {
            writeln!(shown, "{:?} {}[{}] {}", it.range, it.severity.name(), it.code, it.message)
                .unwrap();
            for related in it.related {
                writeln!(shown, "  {:?} {}", related.range, related.message).unwrap();
            }
        }
        shown
    }

    /// Each action at the selection, and the text after it.
    pub(crate) fn actions(&self) -> Vec<(String, String)> {
        let actions =
            self.analysis.code_actions(FileRange { file: self.file, range: self.selection });
        actions
            .unwrap()
            .into_iter()
            .map(|action| (action.title, self.edited(&action.edits)))
            .collect()
    }

    /// Runs an entry on a small budget.
    pub(crate) fn run(&self, entry: &Entry) -> Report {
        let limits = Limits { interactions: Some(100_000), memory: Some(256 << 20), time: None };
        let options = Options {
            backend: Backend::Interp,
            threads: 1.try_into().ok(),
            limits,
            ..Options::default()
        };
        match self.analysis.program(self.file, entry).unwrap() {
            Ok(program) => evaluate(&program, &options, Context::default()),
            Err(refusal) => refusal.report(),
        }
    }
}

/// Damages a sound program at random, with deletions and these pieces. After each edit the
/// diagnostics must be those of a fresh start, and at the end every request must answer at every
/// offset, with ranges that lie in the text.
pub(crate) fn check_robustness(language: Language, program: &str, pieces: &'static [&'static str]) {
    let piece = vec(select(pieces), 0..3).prop_map(|pieces| pieces.concat());
    let edits = vec((0..program.len() as u32, 0..10u32, piece), 0..6);
    let config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..Config::with_cases(24)
    };
    let outcome = TestRunner::new(config).run(&edits, |edits| {
        let open = |text: &str| {
            let mut host = Host::default();
            let file = host.open(Path::new("half-typed"), text.into(), Some(language));
            (host, file)
        };
        let (mut host, file) = open(program);
        for (start, length, text) in edits {
            host.edit(file, TextRange::at(start.into(), length.into()), &text);
            let analysis = host.snapshot();
            let (fresh, fresh_file) = open(analysis.text(file));
            let summary = |analysis: &Analysis, file| -> Vec<_> {
                analysis
                    .diagnostics(file)
                    .unwrap()
                    .into_iter()
                    .map(|it| (it.range, it.message))
                    .collect()
            };
            assert_eq!(summary(&analysis, file), summary(&fresh.snapshot(), fresh_file));
        }
        ask_everything(&host.snapshot(), file).unwrap();
        Ok(())
    });
    outcome.unwrap();
}

fn ask_everything(analysis: &Analysis, file: FileId) -> crate::Cancellable<()> {
    let text = analysis.text(file);
    let mut ranges: Vec<TextRange> = Vec::new();
    let apply =
        |changes: Vec<FileEdit>| changes.iter().for_each(|it| _ = TextEdit::apply(text, &it.edits));

    let tokens = analysis.semantic_tokens(file, None)?;
    assert!(tokens.is_sorted_by(|a, b| a.range.end() <= b.range.start()));
    ranges.extend(tokens.iter().map(|it| it.range));
    ranges.extend(analysis.diagnostics(file)?.iter().map(|it| it.range));
    ranges.extend(analysis.folds(file)?.iter().map(|it| it.range));
    apply(vec![FileEdit { file, edits: analysis.format(file, None)? }]);
    let definitions = analysis.workspace_symbols("", usize::MAX)?;
    assert!(definitions.iter().all(|it| it.range.contains_range(it.name_range)));
    let examples = analysis.examples(file)?;
    for entry in definitions.iter().map(|it| it.entry()).chain(examples.iter().map(|it| it.entry()))
    {
        analysis.fingerprint(file, &entry)?;
        assert_ne!(
            analysis.program(file, &entry)?.err().map(|it| it.code),
            Some(crate::code::INTERNAL_ERROR)
        );
    }

    for offset in (0..text.len() as u32 + 3).map(TextSize::new) {
        let (position, range) = (
            FilePosition { file, offset },
            TextRange::at(offset, (u32::from(offset) % 4 * 9).into()),
        );
        ranges.extend(analysis.hover(position)?.map(|it| it.range));
        ranges.extend(analysis.goto_definition(position)?.map(|it| it.origin));
        ranges.extend(analysis.references(position, true)?.iter().map(|it| it.range));
        ranges.extend(analysis.highlights(position)?.iter().map(|it| it.range));
        ranges.extend(analysis.linked_ranges(position)?.into_iter().flat_map(|it| it.ranges));
        ranges.extend(analysis.selection_ranges(position)?);
        ranges.extend(analysis.prepare_rename(position)?);
        ranges.extend(analysis.definition_at(position)?.map(|it| it.range));
        ranges.extend(analysis.callable_at(position)?.map(|it| it.range));
        let calls = [analysis.incoming_calls(position)?, analysis.outgoing_calls(position)?];
        ranges.extend(calls.into_iter().flatten().flat_map(|it| it.ranges));
        ranges.push(analysis.completions(position)?.range);
        ranges.extend(analysis.semantic_tokens(file, Some(range))?.iter().map(|it| it.range));
        if let Some(signature) = analysis.signature_help(position)? {
            signature.parameters.iter().for_each(|&parameter| _ = &signature.label[parameter]);
        }
        apply(analysis.rename(position, "fresh")?.unwrap_or_default());
        apply(vec![FileEdit { file, edits: analysis.format(file, Some(range))? }]);
        analysis
            .code_actions(FileRange { file, range })?
            .into_iter()
            .for_each(|it| apply(it.edits));
    }
    ranges.into_iter().for_each(|range| _ = &text[range]);
    Ok(())
}
