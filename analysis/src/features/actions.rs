//! Quick fixes and refactorings.

use crate::{
    Analysis, Cancellable, Diagnostic, FileEdit, FilePosition, FileRange, TextEdit, TextRange,
    book::Book, diagnostics::undefined_reference, item::Placed, lines, semantics::MOST_FIXED,
};

/// A change that is offered to the user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Action {
    /// What it does, as a menu entry.
    pub title: String,
    /// What sort of change it is.
    pub kind: ActionKind,
    /// The change.
    pub edits: Vec<FileEdit>,
    /// The diagnostic that it mends.
    pub fixes: Option<Diagnostic>,
    /// Whether it is the likeliest fix for that diagnostic.
    pub is_preferred: bool,
}

/// What sort of change an [`Action`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ActionKind {
    /// It mends a mistake.
    QuickFix,
    /// It puts a definition's body in place of a reference, and keeps the result.
    Inline,
    /// It moves code into a new definition, and keeps the result.
    Extract,
}

impl Analysis {
    /// The fixes for the diagnostics that touch a selection, then its refactorings.
    pub fn code_actions(&self, selection: FileRange) -> Cancellable<Vec<Action>> {
        let file = selection.file;
        let mut diagnostics = self.diagnostics(file)?;
        self.query(|db| {
            let range = file.document(db).clamp(selection.range);
            diagnostics.retain(|diagnostic| diagnostic.range.intersect(range).is_some());
            let (book, line_end) = (Book::of(db, file), file.line_end(db));
            let mut actions: Vec<Action> = Vec::new();
            let mut offer =
                |title: String, kind, edits: Vec<TextEdit>, fixes: Option<&Diagnostic>| {
                    let is_preferred = fixes.is_some()
                        && actions.iter().all(|other| other.fixes.as_ref() != fixes);
                    let edits =
                        edits.into_iter().map(|edit| with_line_end(edit, line_end)).collect();
                    actions.push(Action {
                        title,
                        kind,
                        edits: vec![FileEdit { file, edits }],
                        fixes: fixes.cloned(),
                        is_preferred,
                    });
                };

            for diagnostic in diagnostics.iter().take(MOST_FIXED) {
                for (title, edit) in fixes(book, diagnostic) {
                    offer(title, ActionKind::QuickFix, vec![edit], Some(diagnostic));
                }
            }
            let sweep = |it| Some((book.semantics().sweeping_fix(book, it)?, it));
            if let Some(((title, edits), diagnostic)) = diagnostics.iter().find_map(sweep) {
                offer(title, ActionKind::QuickFix, edits, Some(diagnostic));
            }
            if let Some((item, _)) = Placed::at(db, FilePosition { file, offset: range.start() }) {
                let inside = range.intersect(item.range()).unwrap_or(TextRange::empty(item.start));
                for rewrite in book.semantics().rewrites(book, item, inside - item.start) {
                    let mends = rewrite.mends.map(|(code, range)| (code, range + item.start));
                    let fixes = diagnostics.iter().find(|it| Some((it.code, it.range)) == mends);
                    let edits = rewrite.edits.into_iter().map(|edit| edit.shifted(item.start));
                    offer(rewrite.title, rewrite.kind, edits.collect(), fixes);
                }
            }
            actions
        })
    }
}

fn fixes(book: Book<'_>, diagnostic: &Diagnostic) -> Vec<(String, TextEdit)> {
    let mut fixes: Vec<_> =
        diagnostic.repairs.iter().map(|it| (it.title.clone(), it.edit.clone())).collect();
    if let Some((item, reference)) = undefined_reference(book.db, book.file, diagnostic) {
        if let Some(name) = reference.key.spelled_in(&item.text, reference.range)
            && let Some(nearest) = book.nearest(&reference.key)
        {
            let edit = TextEdit::replace(name + item.start, nearest.name.as_str());
            fixes.push((format!("Change to `{}`", book.label(&nearest)), edit));
        }
        if let Some(skeleton) = book.semantics().skeleton(item.item, reference) {
            fixes.push((
                format!("Create `{}`", book.label(&reference.key)),
                item.append(&skeleton).shifted(item.start),
            ));
        }
    }
    fixes
}

fn with_line_end(edit: TextEdit, line_end: &str) -> TextEdit {
    let pieces = lines::inclusive(&edit.text).flat_map(|line| {
        let content = line.trim_end_matches(['\n', '\r']);
        [content, if content.len() < line.len() { line_end } else { "" }]
    });
    TextEdit::replace(edit.range, pieces.collect::<String>())
}
