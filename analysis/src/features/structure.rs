//! Folding and selection ranges.

use crate::{Analysis, Cancellable, FileId, FilePosition, TextRange, item::Placed};

/// Beyond this, nobody expands a selection step by step, and nested answers overflow clients.
const MOST_SELECTIONS: usize = 64;

/// Several lines that can be folded away.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fold {
    /// From the first token to the last.
    pub range: TextRange,
    /// What they hold.
    pub kind: FoldKind,
}

/// What a [`Fold`] holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FoldKind {
    /// A definition.
    Code,
    /// A run of comment lines.
    Comment,
    /// A run of imports.
    Imports,
}

impl Analysis {
    /// The definitions, comments and imports of a file that take more than a line, in order.
    pub fn folds(&self, file: FileId) -> Cancellable<Vec<Fold>> {
        self.query(|db| {
            let mut folds = Vec::new();
            let mut imports: Option<TextRange> = None;
            for item in Placed::touching(db, file, None) {
                let fold = |range: TextRange, kind| Fold { range: range + item.start, kind };
                folds.extend(
                    item.comments().blocks.iter().map(|&block| fold(block, FoldKind::Comment)),
                );
                folds.extend(
                    item.facts().declarations.iter().map(|it| fold(it.range, FoldKind::Code)),
                );
                let own = item.facts().imports.iter().map(|import| import.range + item.start);
                match own.reduce(TextRange::cover) {
                    Some(own) => imports = Some(imports.unwrap_or(own).cover(own)),
                    None => folds.extend(
                        imports.take().map(|range| Fold { range, kind: FoldKind::Imports }),
                    ),
                }
            }
            folds.extend(imports.map(|range| Fold { range, kind: FoldKind::Imports }));
            let text = file.document(db).text();
            folds.retain(|fold| text[fold.range].contains(['\n', '\r']));
            folds.sort_by_key(|fold| fold.range.start());
            folds
        })
    }

    /// Ever larger pieces of syntax around a position, ending with the file.
    pub fn selection_ranges(&self, position: FilePosition) -> Cancellable<Vec<TextRange>> {
        self.query(|db| {
            let mut ranges = Vec::new();
            if let Some((item, offset)) = Placed::at(db, position) {
                let path = item.tree().root().path_to(offset);
                ranges.extend(path.iter().rev().map(|element| element.range() + item.start));
                ranges.dedup();
                // Keep the innermost, and the definition itself.
                ranges.drain(
                    MOST_SELECTIONS.min(ranges.len().saturating_sub(2))
                        ..ranges.len().saturating_sub(2),
                );
            }
            ranges.push(position.file.whole(db));
            ranges.dedup();
            ranges
        })
    }
}
