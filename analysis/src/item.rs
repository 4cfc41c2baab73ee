//! Items, and items at their place in a file.

use std::{
    fmt,
    hash::{DefaultHasher, Hasher},
    ops::{Deref, Range},
    sync::OnceLock,
};

use hvmls_syntax::{Document, Kind, Tree};

use crate::{
    FileId, FilePosition, FileRange, Language, TextEdit, TextRange, TextSize, code,
    comments::{Comments, Fragment},
    db::Db,
    facts::{Facts, Problem},
    languages::semantics,
};

/// One definition with its comments, or one expression. It is analysed when first asked about,
/// and lives until its own text changes.
pub(crate) struct Item {
    pub(crate) language: Language,
    pub(crate) text: Box<str>,
    pub(crate) is_expression: bool,
    /// Kept only for the few items that are worked on.
    tree: OnceLock<Box<Tree>>,
    analysed: OnceLock<Analysed>,
}

struct Analysed {
    facts: Facts,
    comments: Comments,
    digest: u64,
}

impl Item {
    pub(crate) fn new(language: Language, text: &str) -> Item {
        let (tree, analysed) = Default::default();
        Item { language, text: text.into(), is_expression: false, tree, analysed }
    }

    /// An item of a document. One that is past a limit has its tree from the start, and so is
    /// never parsed.
    pub(crate) fn of(language: Language, document: &Document, index: usize) -> Item {
        let item = Item::new(language, &document.text()[document.item_range(index)]);
        match document.excess(index) {
            Some(excess) => Item { tree: Box::new(excess.tree(&item.text)).into(), ..item },
            None => item,
        }
    }

    pub(crate) fn expression(language: Language, text: &str) -> Item {
        Item { is_expression: true, ..Item::new(language, text) }
    }

    /// The syntax tree, which the item then keeps.
    pub(crate) fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| Box::new(self.parse()))
    }

    /// Looks at the syntax tree without keeping it, as a pass over a whole file should.
    pub(crate) fn with_tree<T>(&self, look: impl FnOnce(&Tree) -> T) -> T {
        match self.tree.get() {
            Some(tree) => look(tree),
            None => look(&self.parse()),
        }
    }

    pub(crate) fn facts(&self) -> &Facts {
        &self.analysed().facts
    }

    pub(crate) fn comments(&self) -> &Comments {
        &self.analysed().comments
    }

    /// A hash of the code, which comments and the amount of white space leave alone.
    pub(crate) fn digest(&self) -> u64 {
        self.analysed().digest
    }

    /// The edit that adds a definition below this item, with a blank line between.
    pub(crate) fn append(&self, definition: &str) -> TextEdit {
        let end = TextSize::of(self.text.trim_ascii_end());
        TextEdit::insert(end, format!("\n\n{definition}"))
    }

    /// A range without the white space at its ends.
    pub(crate) fn trimmed(&self, range: TextRange) -> TextRange {
        let rest = self.text[range].trim_ascii_start();
        TextRange::at(range.end() - TextSize::of(rest), TextSize::of(rest.trim_ascii_end()))
    }

    fn parse(&self) -> Tree {
        if self.is_expression {
            self.language.parse_expression(&self.text)
        } else {
            self.language.parse_item(&self.text)
        }
    }

    fn analysed(&self) -> &Analysed {
        self.analysed.get_or_init(|| self.with_tree(|tree| self.analyse(tree)))
    }

    fn analyse(&self, tree: &Tree) -> Analysed {
        let mut facts = semantics(self.language).facts(tree);
        facts.problems.extend(tree.errors().iter().map(|error| Problem {
            related: error.related.iter().cloned().collect(),
            repairs: error.repair.iter().cloned().collect(),
            ..Problem::error(code::SYNTAX, error.range, &error.message)
        }));
        facts.declarations.shrink_to_fit();
        facts.references.shrink_to_fit();
        facts.occurrences.shrink_to_fit();
        facts.problems.shrink_to_fit();

        let (mut code, mut comments) = (String::with_capacity(self.text.len()), Vec::new());
        for token in tree.root().tokens() {
            if !token.kind.is_trivia() {
                code.push_str(token.text);
            } else if !code.ends_with(' ') {
                code.push(' ');
            }
            if token.kind == Kind::COMMENT && !self.is_expression {
                comments.push(token.range);
            }
        }
        let mut hasher = DefaultHasher::new();
        hasher.write(code.trim_ascii().as_bytes());
        Analysed { facts, comments: Comments::new(self, &comments), digest: hasher.finish() }
    }
}

impl fmt::Debug for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

/// An item of a file, or an expression in one of its comments.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'db> {
    pub(crate) file: FileId,
    /// Among the file's items.
    pub(crate) index: usize,
    pub(crate) start: TextSize,
    pub(crate) item: &'db Item,
}

impl<'db> Placed<'db> {
    pub(crate) fn new(db: &'db dyn Db, file: FileId, index: usize) -> Placed<'db> {
        // Every long loop comes through here.
        db.unwind_if_revision_cancelled();
        let contents = file.0.contents(db);
        let page = contents.page_of(index);
        let item = &file.0.pages(db)[page].items(db)[index - contents.items_of(page).start];
        Placed { file, index, start: contents.document.item_range(index).start(), item }
    }

    /// The items of a file with these indices, as far as it has them.
    pub(crate) fn among(
        db: &'db dyn Db,
        file: FileId,
        indices: Range<usize>,
    ) -> impl Iterator<Item = Placed<'db>> {
        let end = indices.end.min(file.document(db).item_count());
        (indices.start..end).map(move |index| Placed::new(db, file, index))
    }

    /// The items that touch a range, or all of them.
    pub(crate) fn touching(
        db: &'db dyn Db,
        file: FileId,
        range: Option<TextRange>,
    ) -> impl Iterator<Item = Placed<'db>> {
        Placed::among(
            db,
            file,
            range.map_or(0..usize::MAX, |range| file.document(db).items_touching(range)),
        )
    }

    /// The item or example at a position, and the offset within it.
    pub(crate) fn at(db: &'db dyn Db, position: FilePosition) -> Option<(Placed<'db>, TextSize)> {
        let cursor = position.file.document(db).clamp(TextRange::empty(position.offset));
        let item = Placed::touching(db, position.file, Some(cursor)).last()?;
        let innermost =
            item.with_fragments().filter(|it| it.range().contains_range(cursor)).last()?;
        Some((innermost, cursor.start() - innermost.start))
    }

    /// This item, then the expressions and results of its examples.
    pub(crate) fn with_fragments(self) -> impl Iterator<Item = Placed<'db>> {
        let fragments =
            self.item.comments().examples.iter().flat_map(|example| example.fragments());
        let place = move |fragment: &'db Fragment| Placed {
            start: self.start + fragment.start,
            item: &fragment.item,
            ..self
        };
        std::iter::once(self).chain(fragments.map(place))
    }

    pub(crate) fn facts(self) -> &'db Facts {
        self.item.facts()
    }

    pub(crate) fn range(self) -> TextRange {
        TextRange::at(self.start, TextSize::of(&*self.item.text))
    }

    /// A range of this item as one of its file.
    pub(crate) fn locate(self, range: TextRange) -> FileRange {
        FileRange { file: self.file, range: range + self.start }
    }
}

impl Deref for Placed<'_> {
    type Target = Item;

    fn deref(&self) -> &Item {
        self.item
    }
}
