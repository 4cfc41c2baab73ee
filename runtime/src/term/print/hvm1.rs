//! The notation of HVM1, in which dups are read through and never shown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Budget, Notation, Outline, Place, enclose,
    outline::{Sequence, resolve},
    put, render,
};
use crate::{
    Stop,
    term::{
        heap::Heap,
        machine::Machine,
        program::Program,
        word::{Address, Tag, Word},
    },
};

pub(super) fn term(
    machine: &mut Machine<'_>,
    root: Word,
    budget: &mut Budget<'_>,
) -> Result<(String, Outline), Stop> {
    let root = machine.node(Tag::Record, 1, [root]).address();
    let Survey { names, labels } = survey(machine, root, budget)?;
    let outline = read_through_dups(machine, root, &labels, budget)?;
    let program = machine.program;
    let lists = outline.sequences(program.list, |_| false);
    let strings = outline.sequences(program.string, |head| character(head).is_some());
    let mut text = String::new();
    render(&outline, &mut Printer { program, names, lists, strings }, &mut text, budget)?;
    Ok((text, outline))
}

/// The character that an integer stands for in a string.
pub(in crate::term) fn character(head: Word) -> Option<char> {
    char::from_u32(head.u60().try_into().ok().filter(|_| head.is_integer())?)
}

/// A number as it prints.
pub(super) fn push_number(number: Word, text: &mut String) {
    if number.is_integer() {
        return put!(text, "{}", number.u60());
    }
    let start = text.len();
    put!(text, "{}", number.f60());
    if !text[start..].contains('.') {
        text.push_str(".0");
    }
}

struct Survey {
    /// The number of each lambda whose variable occurs.
    names: FxHashMap<Address, usize>,
    /// The labels of the superpositions.
    labels: FxHashSet<u64>,
}

/// On the way this builds what compiled code has put off, which only the operands of a stuck
/// operator can still hold.
fn survey(
    machine: &mut Machine<'_>,
    root: Address,
    budget: &mut Budget<'_>,
) -> Result<Survey, Stop> {
    let heap = machine.heap;
    let (mut lambdas, mut variables, mut dups) =
        (Vec::new(), FxHashSet::default(), FxHashSet::default());
    let (mut pending, mut labels) = (vec![root], FxHashSet::default());
    while let Some(address) = pending.pop() {
        let mut head = resolve(heap, heap.get(address), budget)?;
        while head.is(Tag::Thunk) {
            head = resolve(heap, machine.expand_thunk(head)?, budget)?;
        }
        heap.set(address, head);
        match head.tag() {
            Tag::Lambda => lambdas.push(head.address()),
            Tag::Variable => drop(variables.insert(head.address())),
            Tag::Superposition => drop(labels.insert(heap.label(head))),
            Tag::Left | Tag::Right if dups.insert(head.address()) => pending.push(head.address()),
            _ => {}
        }
        pending.extend((0..machine.program.arity(head)).rev().map(|index| head.address() + index));
        let sets = variables.len() + dups.len() + 2 * labels.len();
        budget.note_depth(pending.len() + lambdas.len() + 2 * sets, 4)?;
    }
    let names = lambdas.into_iter().filter(|cell| variables.contains(cell)).zip(0..).collect();
    Ok(Survey { names, labels })
}

/// Goes past the dups that no superposition answers to. A variable that has many uses is behind a
/// long chain of them, so each is gone through only once.
struct Shortcuts<'a> {
    heap: Heap<'a>,
    labels: &'a FxHashSet<u64>,
    ends: FxHashMap<Address, Word>,
}

impl Shortcuts<'_> {
    fn follow(&mut self, mut head: Word, budget: &mut Budget<'_>) -> Result<Word, Stop> {
        let mut chain = Vec::new();
        while head.is_dup() && !self.labels.contains(&self.heap.label(head)) {
            if let Some(&end) = self.ends.get(&head.address()) {
                head = end;
                break;
            }
            budget.spend(2 * size_of::<(Address, Word)>())?;
            chain.push(head.address());
            head = self.heap.child(head, 0);
        }
        self.ends.extend(chain.into_iter().map(|cell| (cell, head)));
        Ok(head)
    }
}

fn read_through_dups(
    machine: &Machine<'_>,
    root: Address,
    labels: &FxHashSet<u64>,
    budget: &mut Budget<'_>,
) -> Result<Outline, Stop> {
    enum Action {
        Read(Word),
        /// Push a side on a label's stack, or with `None` pop one.
        Restore(u64, Option<bool>),
    }
    let heap = machine.heap;
    let mut shortcuts = Shortcuts { heap, labels, ends: FxHashMap::default() };
    let mut sides: FxHashMap<u64, Vec<bool>> = FxHashMap::default();
    let (mut heads, mut pending) = (Vec::new(), vec![Action::Read(heap.get(root))]);
    while let Some(action) = pending.pop() {
        budget.note_depth(pending.len(), size_of::<Action>())?;
        let head = match action {
            Action::Read(head) => shortcuts.follow(head, budget)?,
            Action::Restore(label, side) => {
                let stack = sides.entry(label).or_default();
                match side {
                    Some(side) => stack.push(side),
                    None => drop(stack.pop()),
                }
                continue;
            }
        };
        if head.is_dup() {
            let label = heap.label(head);
            sides.entry(label).or_default().push(head.is(Tag::Right));
            pending.extend([Action::Restore(label, None), Action::Read(heap.child(head, 0))]);
        } else if head.is(Tag::Superposition)
            && let Some(side) = sides.get_mut(&heap.label(head)).and_then(Vec::pop)
        {
            pending.push(Action::Restore(heap.label(head), Some(side)));
            pending.push(Action::Read(heap.child(head, side.into())));
        } else {
            budget.spend(Outline::HEAD_BYTES)?;
            heads.push(head);
            let children = (0..machine.program.arity(head)).rev();
            pending.extend(children.map(|index| Action::Read(heap.child(head, index))));
        }
    }
    Ok(Outline::new(machine.program, heads))
}

struct Printer<'p> {
    program: &'p Program,
    names: FxHashMap<Address, usize>,
    lists: Vec<Sequence>,
    strings: Vec<Sequence>,
}

impl Printer<'_> {
    fn is_string(&self, index: usize) -> bool {
        matches!(self.strings[index], Sequence::Empty | Sequence::Text)
    }

    fn is_list(&self, index: usize) -> bool {
        self.lists[index] != Sequence::None
    }
}

impl Notation for Printer<'_> {
    fn write(&mut self, outline: &Outline, place: Place, text: &mut String) {
        let (index, head) = (place.index, outline.heads()[place.index]);
        let is_in_string = place.parent.is_some_and(|(parent, _)| self.is_string(parent));
        let is_tail = place.parent.is_some_and(|(parent, at)| at == 1 && self.is_list(parent));
        match head.tag() {
            Tag::Number if is_in_string => text.extend(character(head)),
            Tag::Number => push_number(head, text),
            Tag::Variable => match self.names.get(&head.address()) {
                Some(number) => put!(text, "x{number}"),
                None => text.push_str("<era>"),
            },
            Tag::Lambda if place.is_start() => match self.names.get(&head.address()) {
                Some(number) => put!(text, "λx{number} "),
                None => text.push_str("λ* "),
            },
            Tag::Constructor if self.is_string(index) => {
                text.extend((place.is_start() && !is_in_string).then_some('"'));
                text.extend((place.arity == 0).then_some('"'));
            }
            Tag::Constructor if self.is_list(index) => {
                text.push_str(match (place.arity, is_tail) {
                    _ if !place.is_start() => "",
                    (0, false) => "[]",
                    (0, true) => "]",
                    (_, false) => "[",
                    (_, true) => ", ",
                })
            }
            Tag::Constructor | Tag::Call | Tag::Builtin | Tag::OperateBoth => {
                if place.is_start() {
                    text.push('(');
                    text.push_str(match head.tag() {
                        Tag::OperateBoth => head.operator().symbol(),
                        _ => &self.program.symbol(head).name,
                    });
                }
                text.push(if place.is_end() { ')' } else { ' ' });
            }
            Tag::Apply => {
                let is_applied = |(parent, position): (usize, u32)| {
                    position == 0 && outline.heads()[parent].is(Tag::Apply)
                };
                let is_inner = place.parent.is_some_and(is_applied);
                enclose(place, if is_inner { ["", " ", ""] } else { ["(", " ", ")"] }, text);
            }
            Tag::Superposition => enclose(place, ["{", " ", "}"], text),
            Tag::Hole | Tag::Task => text.push('_'),
            _ => {}
        }
    }
}
