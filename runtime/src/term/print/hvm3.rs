//! The notation of HVM3.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Budget, Notation, Outline, Place, enclose, outline::Sequence, push_letters, put, render,
};
use crate::{
    Stop,
    term::{
        machine::Machine,
        program::{Program, SymbolKind},
        word::{Address, Tag, Word},
    },
};

/// A term and its stuck dups. A result, or a term that has such dups, is bound to the name `a`.
/// Also gives the place of the term in the text, if it has no dups.
pub(super) fn term(
    machine: &Machine<'_>,
    root: Word,
    is_result: bool,
    budget: &mut Budget<'_>,
) -> Result<(String, Option<Range<usize>>), Stop> {
    let outline = Outline::of(machine, root, budget)?;
    let dups = stuck_dups(machine, &outline, budget)?;
    let is_bound = is_result || !dups.is_empty();
    let mut printer = Printer::new(machine.program, usize::from(is_bound));
    let mut text = String::from(if is_bound { "! a = " } else { "" });
    let start = text.len();
    printer.render(&outline, &mut text, budget)?;
    let bare = dups.is_empty().then_some(start..text.len());
    for (dup, value) in dups {
        put!(text, "\n! &{}{{", dup.detail());
        printer.push_name(dup.retagged(Tag::Left), &mut text);
        text.push(' ');
        printer.push_name(dup.retagged(Tag::Right), &mut text);
        text.push_str("} = ");
        printer.render(&value, &mut text, budget)?;
    }
    text.push_str(if is_bound { "\na" } else { "" });
    Ok((text, bare))
}

pub(super) fn collapsed(
    program: &Program,
    mut heads: Vec<Word>,
    budget: &mut Budget<'_>,
) -> Result<String, Stop> {
    budget.spend(heads.len() * Outline::HEAD_BYTES)?;
    heads.iter_mut().for_each(|head| *head = head.unnamed());
    let mut text = String::new();
    Printer::new(program, 0).render(&Outline::new(program, heads), &mut text, budget)?;
    Ok(text)
}

/// The dups of a term in the order met, each after those that are first met in its value.
fn stuck_dups(
    machine: &Machine<'_>,
    outline: &Outline,
    budget: &mut Budget<'_>,
) -> Result<Vec<(Word, Outline)>, Stop> {
    let mut met = FxHashSet::default();
    let mut is_new = |head: Word| {
        head.is_dup() && !machine.heap.child(head, 0).is_substituted() && met.insert(head.address())
    };
    let outermost: Vec<Word> = outline.heads().iter().copied().filter(|&it| is_new(it)).collect();
    let mut begin = |dup: Word| {
        budget.spend(size_of::<(Word, Outline)>() * 2)?;
        Ok::<_, Stop>((dup, Outline::of(machine, machine.heap.child(dup, 0), budget)?, 0))
    };
    let mut listed = Vec::new();
    for dup in outermost {
        let mut walk = vec![begin(dup)?];
        while let Some((dup, value, searched)) = walk.pop() {
            match value.heads()[searched..].iter().position(|&head| is_new(head)) {
                Some(offset) => {
                    let inner = begin(value.heads()[searched + offset])?;
                    walk.extend([(dup, value, searched + offset + 1), inner]);
                }
                None => listed.push((dup, value)),
            }
        }
    }
    Ok(listed)
}

struct Printer<'p> {
    program: &'p Program,
    /// The number of each variable's name, by its cell and whether it is a dup's second.
    names: FxHashMap<(Address, bool), usize>,
    next_name: usize,
    sequences: Vec<Sequence>,
    /// Whether the head to come is inside a string.
    is_in_text: bool,
}

fn is_character(head: Word) -> bool {
    head.is_number() && !head.is_integer()
}

impl<'p> Printer<'p> {
    fn new(program: &'p Program, next_name: usize) -> Printer<'p> {
        let names = FxHashMap::default();
        Printer { program, names, next_name, sequences: Vec::new(), is_in_text: false }
    }

    fn render(
        &mut self,
        outline: &Outline,
        text: &mut String,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stop> {
        self.sequences = outline.sequences(self.program.list, is_character);
        render(outline, self, text, budget)
    }

    fn push_name(&mut self, variable: Word, text: &mut String) {
        let key = (variable.address(), variable.is(Tag::Right));
        let number = *self.names.entry(key).or_insert_with(|| {
            self.next_name += 1;
            self.next_name - 1
        });
        push_letters(number, text);
    }

    fn sequence(&mut self, place: Place, text: &mut String) {
        let is_tail = place.parent.is_some_and(|(parent, position)| {
            position == 1 && self.sequences[parent] != Sequence::None
        });
        match (self.sequences[place.index], is_tail) {
            _ if !place.is_start() => {}
            (Sequence::Empty, false) => text.push_str("[]"),
            (Sequence::Empty, true) if std::mem::take(&mut self.is_in_text) => text.push('"'),
            (Sequence::Empty, true) => text.push(']'),
            (Sequence::Text, false) => {
                self.is_in_text = true;
                text.push('"');
            }
            (_, false) => text.push('['),
            (_, true) if self.is_in_text => {}
            (_, true) => text.push(' '),
        }
    }

    /// A stuck match of any kind.
    fn choice(&mut self, head: Word, place: Place, text: &mut String) {
        if place.is_start() || place.is_end() {
            return enclose(place, ["(~", "", "})"], text);
        }
        let (program, arm) = (self.program, place.written - 1);
        text.push_str(if arm == 0 { " {" } else { " " });
        match head.tag() {
            Tag::Switch => put!(text, "{arm}:"),
            Tag::Test if arm == 0 => put!(text, "#{}:", program.symbol(head).name),
            Tag::Test => text.push_str("_:"),
            _ => {
                let SymbolKind::Match { first } = program.symbol(head).kind else { return };
                // The reference spends names on fields that it then does not show.
                let fields = program.size_of(first + arm);
                let earlier = || (first..first + arm).map(|it| program.size_of(it));
                if earlier().all(|it| it < fields) {
                    self.next_name += (fields - earlier().max().unwrap_or(0)) as usize;
                }
                put!(text, "#{}:", program.symbols[(first + arm) as usize].name);
            }
        }
    }
}

impl Notation for Printer<'_> {
    fn write(&mut self, outline: &Outline, place: Place, text: &mut String) {
        let head = outline.heads()[place.index];
        let name = || &self.program.symbol(head).name;
        let is_body_of_let = |(parent, position): (usize, u32)| {
            position == 1 && outline.heads()[parent].is(Tag::Let)
        };
        match head.tag() {
            Tag::Number if head.is_integer() => put!(text, "{}", head.u32()),
            Tag::Number => {
                let character = char::from_u32(head.u32()).unwrap_or(char::REPLACEMENT_CHARACTER);
                let quote = if self.is_in_text { "" } else { "'" };
                put!(text, "{quote}{character}{quote}");
            }
            Tag::Eraser => text.push('*'),
            Tag::Variable | Tag::Left | Tag::Right => self.push_name(head, text),
            Tag::Let if place.is_start() => {
                let binder = outline.children(place.index).last().unwrap_or(place.index);
                text.push_str(["! ", "!! "][head.detail() as usize]);
                self.push_name(outline.heads()[binder], text);
                text.push_str(" = ");
            }
            Tag::Let => enclose(place, ["", "; ", ""], text),
            // The body of a let is a lambda in the heap alone.
            Tag::Lambda if place.parent.is_some_and(is_body_of_let) => {}
            Tag::Lambda if place.is_start() => {
                text.push('λ');
                self.push_name(head, text);
                text.push(' ');
            }
            Tag::Constructor if self.sequences[place.index] != Sequence::None => {
                self.sequence(place, text);
            }
            Tag::Constructor | Tag::Call | Tag::Builtin => {
                let is_data = head.is(Tag::Constructor);
                if place.is_start() {
                    put!(text, "{}{}", if is_data { '#' } else { '@' }, name());
                }
                if is_data || place.arity > 0 {
                    enclose(place, if is_data { ["{", " ", "}"] } else { ["(", " ", ")"] }, text);
                }
            }
            Tag::Apply => enclose(place, ["(", " ", ")"], text),
            Tag::Superposition if place.is_start() => put!(text, "&{}{{", head.detail()),
            Tag::Superposition => enclose(place, ["", " ", "}"], text),
            Tag::OperateLeft | Tag::OperateRight if place.is_start() => {
                put!(text, "({} ", head.operator().symbol());
            }
            Tag::OperateLeft | Tag::OperateRight => enclose(place, ["", " ", ")"], text),
            Tag::Mark => enclose(place, [["↑", "↓"][head.detail() as usize], "", ""], text),
            Tag::Switch | Tag::Match | Tag::Test => self.choice(head, place, text),
            _ => {}
        }
    }
}
