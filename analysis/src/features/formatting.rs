//! Formatting.

use crate::{Analysis, Cancellable, Diagnostic, FileId, TextEdit, TextRange, code, item::Placed};

impl Analysis {
    /// The edits that format the definitions in a range, or all of them. They change only white
    /// space, and nothing in a definition with syntax errors.
    pub fn format(&self, file: FileId, range: Option<TextRange>) -> Cancellable<Vec<TextEdit>> {
        self.query(|db| {
            let line_end = file.line_end(db);
            // Selecting whole lines ends the range at the start of the next item.
            let is_selected = |item: &Placed<'_>| {
                range.is_none_or(|range| {
                    item.range().contains(range.start()) || range.contains(item.start)
                })
            };
            let mut is_after_formatted = false;
            let format = |item: Placed<'_>| {
                let text = item.with_tree(|tree| {
                    hvmls_syntax::format(item.language, tree, item.index == 0, line_end)
                });
                let is_after_kept = !std::mem::replace(&mut is_after_formatted, text.is_some());
                let mut text = text?;
                // A lone CR that is kept and an LF that is new would fuse into one line end.
                let before = &file.document(db).text()[..item.start.into()];
                if is_after_kept && before.ends_with('\r') && text.starts_with('\n') {
                    text.replace_range(..1, "\r");
                }
                Some(TextEdit::between(&item.text, &text)?.shifted(item.start))
            };
            Placed::touching(db, file, range).filter(is_selected).filter_map(format).collect()
        })
    }

    /// The first syntax error of each definition that formatting has to leave alone.
    pub fn unformattable(&self, file: FileId) -> Cancellable<Vec<Diagnostic>> {
        let first_error = |item: Placed<'_>| {
            let error =
                item.facts().problems.iter().find(|problem| problem.code == code::SYNTAX)?;
            // Arms in the wrong order count as a syntax error too, but can be laid out.
            item.with_tree(|tree| !tree.errors().is_empty()).then(|| error.place(file, item.start))
        };
        self.query(|db| Placed::touching(db, file, None).filter_map(first_error).collect())
    }
}
