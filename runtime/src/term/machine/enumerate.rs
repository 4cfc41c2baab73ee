//! Collapsing in HVM3: listing the plain terms that a superposed result stands for.
//!
//! A reader goes through the result in prefix order, reducing each place when it gets there. At a
//! superposition that its past does not decide, it forks. Readers share their past and the places
//! that they have yet to read, so all of that is kept in records on the heap, for the collector to
//! free. A list is a chain of records whose first word is the rest, and ends in zero.

use std::collections::{BTreeMap, VecDeque};

use super::{Control::Enter, Machine, Progress};
use crate::{
    Stop,
    term::word::{Frame, Tag, Word},
};

/// A chain of dups is not shortened if it is longer, as it may be a circle.
const LONGEST_CHAIN: usize = 1 << 24;

/// The readers that wait their turn, and the one at work.
#[derive(Debug, Clone, Default)]
pub(super) struct Enumeration {
    /// By priority, then by time of entry. Each is a record of a [`Reader`]'s words.
    queue: BTreeMap<i64, VecDeque<Word>>,
    waiting: usize,
    reader: Reader,
    /// The priority of the reader at work, if there is one.
    priority: Option<i64>,
}

impl Enumeration {
    pub(super) fn roots(&mut self) -> impl Iterator<Item = &mut Word> {
        self.queue.values_mut().flatten().chain(self.reader.words())
    }

    pub(super) fn words(&self) -> usize {
        self.waiting
    }

    fn pop(&mut self) -> Option<(i64, Word)> {
        let mut first = self.queue.first_entry()?;
        let (priority, reader) = (*first.key(), first.get_mut().pop_front()?);
        if first.get().is_empty() {
            first.remove();
        }
        self.waiting -= 1;
        Some((priority, reader))
    }
}

/// One path through the choices, as far as it has come.
#[derive(Debug, Clone, Copy, Default)]
struct Reader {
    /// What to read next: a word without a node, or a record of one term. Once that term has been
    /// read it is marked as substituted, and its children are places too.
    place: Word,
    /// The [`Choice`]s of the stuck dups around the place, innermost first.
    sides: Word,
    /// The nodes with children still to read, innermost first: the node's place, the next child,
    /// its `sides`, and the time at which the child before was begun.
    unfinished: Word,
    /// What has been read, last first.
    heads: Word,
    /// The choices made, last first: the choice, its time, and the time of the entry of `waiting`
    /// that decided it, or zero for a fork.
    history: Word,
    /// The choices of earlier siblings that no later one has used up, nearest sibling first and
    /// in the order made: the choice, and the time at which that sibling was finished.
    waiting: Word,
    time: Word,
}

impl Reader {
    fn words(&mut self) -> [&mut Word; 7] {
        let Reader { place, sides, unfinished, heads, history, waiting, time } = self;
        [place, sides, unfinished, heads, history, waiting, time]
    }

    fn advance_time(&mut self) -> Word {
        self.time = Word::from_u60(self.time.u60() + 1);
        self.time
    }
}

/// A side of a label.
#[derive(Clone, Copy)]
struct Choice {
    label: u64,
    side: u32,
}

impl Choice {
    fn pack(self) -> Word {
        Word::from_u60(self.label << 1 | u64::from(self.side))
    }

    fn unpack(word: Word) -> Choice {
        Choice { label: word.u60() >> 1, side: word.u60() as u32 & 1 }
    }
}

impl Machine<'_> {
    /// Starts the first reader, of the book's entry.
    pub(in crate::term) fn start_enumeration(&mut self) {
        let entry = self.entry();
        let place = self.new_place(entry);
        self.enumeration.reader = Reader { place, ..Reader::default() };
        self.enumeration.priority = Some(0);
        self.open_place();
    }

    /// The heads of the next result in prefix order, or `None` when there are no more.
    pub(in crate::term) fn next_result(&mut self) -> Result<Progress<Option<Vec<Word>>>, Stop> {
        while let Some(priority) = self.enumeration.priority.or_else(|| self.take_next_reader()) {
            let Progress::Done(has_result) = self.read_on(priority)? else {
                return Ok(Progress::Paused);
            };
            self.enumeration.priority = None;
            if has_result {
                let links = self.links(self.enumeration.reader.heads);
                let mut heads: Vec<Word> =
                    links.map(|link| self.head_at(self.heap.child(link, 1))).collect();
                heads.reverse();
                return Ok(Progress::Done(Some(heads)));
            }
        }
        Ok(Progress::Done(None))
    }

    fn take_next_reader(&mut self) -> Option<i64> {
        let (priority, record) = self.enumeration.pop()?;
        for (index, word) in (0..).zip(self.enumeration.reader.words()) {
            *word = self.heap.child(record, index);
        }
        self.enumeration.priority = Some(priority);
        Some(priority)
    }

    /// Starts to reduce the place of the reader at work, unless it has been read.
    fn open_place(&mut self) {
        let place = self.enumeration.reader.place;
        if place.is(Tag::Record) && !self.heap.child(place, 0).is_substituted() {
            self.stack.push(Frame::Bottom.word(0));
            self.control = Enter(self.heap.take(place.address()));
        }
    }

    fn head_at(&self, place: Word) -> Word {
        if place.is(Tag::Record) { self.heap.child(place, 0).unsubstituted() } else { place }
    }

    /// Lets the reader at work go on until it forks, meets a mark or an erasure, or has a result.
    fn read_on(&mut self, priority: i64) -> Result<Progress<bool>, Stop> {
        let (heap, mut dups_ahead) = (self.heap, 0);
        loop {
            // With a stack, the machine is in the middle of reducing the place.
            if self.stack.depth() == 0 {
                self.heed_limits()?;
                self.open_place();
            }
            if self.stack.depth() > 0 {
                let Progress::Done(head) = self.run()? else { return Ok(Progress::Paused) };
                self.close_place(head);
            }
            let mut reader = self.enumeration.reader;
            if dups_ahead == 0 {
                dups_ahead = self.shorten_chain(reader.place);
            }
            dups_ahead = dups_ahead.saturating_sub(1);
            let head = self.head_at(reader.place);
            match head.tag() {
                Tag::Eraser => return Ok(Progress::Done(false)),
                Tag::Mark => {
                    let shift = if head.detail() == 0 { -1 } else { 1 };
                    self.enqueue(priority + shift, Reader { place: heap.child(head, 0), ..reader });
                    return Ok(Progress::Done(false));
                }
                Tag::Superposition => {
                    if !self.decide(&mut reader, head) {
                        for side in 0..2 {
                            let mut fork = reader;
                            self.take_side(&mut fork, head, side, Word::ZERO);
                            self.enqueue(priority + 1, fork);
                        }
                        return Ok(Progress::Done(false));
                    }
                }
                Tag::Left | Tag::Right => {
                    let choice =
                        Choice { label: heap.label(head), side: head.is(Tag::Right).into() };
                    reader.sides = self.record([reader.sides, choice.pack()]);
                    reader.place = heap.child(head, 0);
                }
                _ => {
                    reader.heads = self.record([reader.heads, reader.place]);
                    if self.program.arity(head) > 0 {
                        let node = reader.place;
                        self.begin_child(&mut reader, node, 0);
                    } else if !self.next_sibling(&mut reader) {
                        self.enumeration.reader = reader;
                        return Ok(Progress::Done(true));
                    }
                }
            }
            self.enumeration.reader = reader;
        }
    }

    /// A leaf is the same on either side of a dup, so a chain of dups that is known to end in one
    /// is replaced by it; otherwise each use of a variable would pass the dups of all the others.
    /// Gives the number of dups that are known to lie ahead after that.
    fn shorten_chain(&self, first: Word) -> usize {
        let heap = self.heap;
        let is_read = |place: Word| place.is(Tag::Record) && heap.child(place, 0).is_substituted();
        let value_of = |&place: &Word| {
            let head = self.head_at(place);
            (is_read(place) && head.is_dup()).then(|| heap.child(head, 0))
        };
        let chain = || std::iter::successors(Some(first), value_of).take(LONGEST_CHAIN);
        let (dups, last) = chain().enumerate().last().unwrap_or((0, first));
        let end = self.head_at(last);
        if dups == 0 || !is_read(last) || end.is_dup() || self.program.arity(end) > 0 {
            return dups;
        }
        chain().for_each(|place| heap.set(place.address(), end.substituted()));
        0
    }

    /// Stores the head form of the place of the reader at work, and makes places of its children.
    fn close_place(&mut self, mut head: Word) {
        let heap = self.heap;
        if head.is(Tag::Lambda) {
            self.world.team.note_open_term();
        } else if head.is(Tag::Variable) {
            head = head.name();
        }
        let children = if head.is_dup() { 1 } else { self.program.arity(head) };
        for address in (head.address()..).take(children as usize) {
            let child = heap.get(address);
            if !child.is(Tag::Record) {
                // The cell of a binder always gets a record, which tells its variable to stay put.
                let is_atom = child.is_number() && !head.is(Tag::Lambda);
                let place = if is_atom { child } else { self.new_place(child) };
                heap.set(address, place);
            }
        }
        heap.set(self.enumeration.reader.place.address(), head.substituted());
    }

    /// Takes the side of a superposition that a stuck dup or an earlier sibling has chosen.
    fn decide(&mut self, reader: &mut Reader, superposition: Word) -> bool {
        let label = self.heap.label(superposition);
        if let Some([_, choice]) = self.remove_choice(&mut reader.sides, label) {
            reader.place = self.heap.child(superposition, Choice::unpack(choice).side);
        } else if let Some([_, choice, time]) = self.remove_choice(&mut reader.waiting, label) {
            self.take_side(reader, superposition, Choice::unpack(choice).side, time);
        } else {
            return false;
        }
        true
    }

    fn take_side(&mut self, reader: &mut Reader, superposition: Word, side: u32, decided: Word) {
        reader.place = self.heap.child(superposition, side);
        // Only a later sibling can ask.
        if reader.unfinished != Word::ZERO {
            let choice = Choice { label: self.heap.label(superposition), side };
            let time = reader.advance_time();
            reader.history = self.record([reader.history, choice.pack(), time, decided]);
        }
    }

    fn begin_child(&mut self, reader: &mut Reader, node: Word, index: u32) {
        let head = self.heap.child(node, 0).unsubstituted();
        reader.place = self.heap.child(head, index);
        if index + 1 < self.program.arity(head) {
            let next = Word::from_u32(index + 1);
            reader.unfinished =
                self.record([reader.unfinished, node, next, reader.sides, reader.time]);
        }
    }

    /// Moves on from a finished child to the next, if there is one. The choices that the child has
    /// not settled within itself wait for its later siblings.
    fn next_sibling(&mut self, reader: &mut Reader) -> bool {
        if reader.unfinished == Word::ZERO {
            return false;
        }
        let [rest, node, index, sides, begun] = self.fields(reader.unfinished);
        let is_later = |time: Word| time.u60() > begun.u60();
        while reader.waiting != Word::ZERO && is_later(self.heap.child(reader.waiting, 2)) {
            reader.waiting = self.heap.child(reader.waiting, 0);
        }
        let (now, mut link) = (reader.advance_time(), reader.history);
        while link != Word::ZERO && is_later(self.heap.child(link, 2)) {
            let [earlier, choice, _, decided] = self.fields(link);
            if !is_later(decided) {
                reader.waiting = self.record([reader.waiting, choice, now]);
            }
            link = earlier;
        }
        (reader.unfinished, reader.sides) = (rest, sides);
        self.begin_child(reader, node, index.u32());
        true
    }

    /// Takes the first link with this label out of a list that other readers may share.
    fn remove_choice<const N: usize>(&mut self, list: &mut Word, label: u64) -> Option<[Word; N]> {
        let has_label = |link: Word| Choice::unpack(self.heap.child(link, 1)).label == label;
        let position = self.links(*list).position(has_label)?;
        let mut before: Vec<[Word; N]> =
            self.links(*list).take(position + 1).map(|link| self.fields(link)).collect();
        let found = before.pop()?;
        *list = before.into_iter().rev().fold(found[0], |rest, mut link| {
            link[0] = rest;
            self.record(link)
        });
        Some(found)
    }

    fn enqueue(&mut self, priority: i64, mut reader: Reader) {
        let record = self.record(reader.words().map(|word| *word));
        self.enumeration.queue.entry(priority).or_default().push_back(record);
        self.enumeration.waiting += 1;
    }

    fn new_place(&mut self, term: Word) -> Word {
        self.record([term])
    }

    fn record<const N: usize>(&mut self, words: [Word; N]) -> Word {
        self.node(Tag::Record, N as u32, words)
    }

    fn fields<const N: usize>(&self, record: Word) -> [Word; N] {
        std::array::from_fn(|index| self.heap.child(record, index as u32))
    }

    fn links(&self, list: Word) -> impl Iterator<Item = Word> {
        let link = |word: Word| (word != Word::ZERO).then_some(word);
        std::iter::successors(link(list), move |&it| link(self.heap.child(it, 0)))
    }
}
