//! A text cut into items, and kept so through edits.

use std::ops::Range;

use crate::{
    Excess, LARGEST_FILE, Language, TextRange, TextSize,
    limits::{LARGEST_ITEM, MOST_ITEMS},
};

/// A text and the boundaries of its items, which cover it without gaps.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Document {
    language: Language,
    text: String,
    /// Where each item ends.
    ends: Vec<TextSize>,
    /// A text that is past a limit is a single item.
    excess: Option<Excess>,
}

/// What an edit did to the list of items. All the others keep their text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Splice {
    /// The items that went, by their old indices.
    pub removed: Range<usize>,
    /// The items that took their place, by their new indices.
    pub inserted: Range<usize>,
}

impl Document {
    /// Cuts a text into items. Nothing is parsed yet.
    pub fn new(language: Language, text: String) -> Document {
        let cut = match text.len() {
            ..=LARGEST_FILE => {
                let ends = item_ends(language, &text, TextSize::new(0)).take(MOST_ITEMS + 1);
                Some(Vec::from_iter(ends))
                    .filter(|it| it.len() <= MOST_ITEMS)
                    .ok_or(Excess::ItemCount)
            }
            _ => Err(Excess::FileSize),
        };
        let excess = cut.as_ref().err().copied();
        let ends = cut.unwrap_or_else(|_| vec![TextSize::of(&text)]);
        Document { language, text, ends, excess }
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How many items there are. Only an empty text has none.
    pub fn item_count(&self) -> usize {
        self.ends.len()
    }

    /// Where an item is.
    pub fn item_range(&self, index: usize) -> TextRange {
        TextRange::new(self.start_of(index), self.ends[index])
    }

    /// Why an item should not be parsed, if it should not.
    pub fn excess(&self, index: usize) -> Option<Excess> {
        let is_large = usize::from(self.item_range(index).len()) > LARGEST_ITEM;
        self.excess.or(is_large.then_some(Excess::ItemSize))
    }

    /// The items that a range overlaps or touches.
    pub fn items_touching(&self, range: TextRange) -> Range<usize> {
        let first = self.ends.partition_point(|&end| end < range.start());
        let last = self.ends.partition_point(|&end| end <= range.end());
        first..self.ends.len().min(last + 1)
    }

    /// The nearest range that lies within the text and cuts no character.
    pub fn clamp(&self, range: TextRange) -> TextRange {
        let clamp = |at: TextSize| TextSize::new(self.text.floor_char_boundary(at.into()) as u32);
        TextRange::new(clamp(range.start()), clamp(range.end()))
    }

    /// Replaces a range, and looks for boundaries again only until they fall where they did.
    pub fn edit(&mut self, range: TextRange, replacement: &str) -> Splice {
        let range = self.clamp(range);
        self.text.replace_range(Range::<usize>::from(range), replacement);
        if self.excess.is_some() || self.text.len() > LARGEST_FILE {
            return self.start_afresh();
        }
        let edit_end = range.start() + TextSize::of(replacement);

        // The end of an item can depend on the two that follow it.
        let mut first = self.items_touching(range).start.saturating_sub(2);
        let mut last = self.ends.len();
        let mut ends = Vec::new();
        for end in item_ends(self.language, &self.text, self.start_of(first)) {
            if ends.is_empty() && end <= range.start() && self.ends.get(first) == Some(&end) {
                first += 1;
            } else {
                ends.push(end);
            }
            if end >= edit_end
                && let Ok(index) = self.ends.binary_search(&(end - edit_end + range.end()))
            {
                last = index + 1;
                break;
            }
        }

        if self.ends.len() + ends.len() - (last - first) > MOST_ITEMS {
            return self.start_afresh();
        }
        for end in &mut self.ends[last..] {
            *end = *end - range.end() + edit_end;
        }
        let inserted = first..first + ends.len();
        self.ends.splice(first..last, ends);
        Splice { removed: first..last, inserted }
    }

    fn start_afresh(&mut self) -> Splice {
        let removed = 0..self.ends.len();
        *self = Document::new(self.language, std::mem::take(&mut self.text));
        Splice { removed, inserted: 0..self.ends.len() }
    }

    fn start_of(&self, index: usize) -> TextSize {
        index.checked_sub(1).map_or(TextSize::new(0), |previous| self.ends[previous])
    }
}

fn item_ends(language: Language, text: &str, start: TextSize) -> impl Iterator<Item = TextSize> {
    let mut end = usize::from(start);
    std::iter::from_fn(move || {
        (end < text.len()).then(|| {
            end += (language.grammar().item_length)(&text[end..]);
            TextSize::new(end as u32)
        })
    })
}
