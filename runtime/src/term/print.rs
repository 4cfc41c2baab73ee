//! Terms as text, in each language's notation.
//!
//! A term is first flattened into an [`Outline`], which settles everything that depends on the heap.
//! A [`Notation`] then says what to write around the children of each head. Both are held to
//! a [`Budget`], as a small term with shared parts can be an enormous text.

mod hvm1;
mod hvm3;
mod ic;
mod missing;
mod outline;

pub(super) use self::hvm1::character as character_of_hvm1;
use self::outline::Outline;
use super::{Language, machine::Machine, word::Word};
use crate::{Message, Meter, Stop, budget::Budget};

/// A printed result, and what is odd about it.
pub(super) struct Printed {
    pub(super) text: String,
    /// Where the term itself is, if the text only wraps it.
    pub(super) bare: Option<std::ops::Range<usize>>,
    pub(super) warnings: Vec<Message>,
}

/// The normal form that a run ends with. `is_collapsed` is for the Interaction Calculus.
pub(super) fn result(
    machine: &mut Machine<'_>,
    term: Word,
    is_collapsed: bool,
) -> Result<Printed, Stop> {
    result_within(machine, term, is_collapsed, &machine.world.meter)
}

/// [`result`], held to other limits than the run's.
pub(super) fn result_within(
    machine: &mut Machine<'_>,
    term: Word,
    is_collapsed: bool,
    meter: &Meter,
) -> Result<Printed, Stop> {
    let budget = &mut Budget::new(meter);
    let (mut warnings, mut bare) = (Vec::new(), None);
    let text = match machine.program.language {
        Language::Ic => ic::term(machine, term, if is_collapsed { "" } else { "$" }, budget)?,
        Language::Hvm3 => {
            let text;
            (text, bare) = hvm3::term(machine, term, true, budget)?;
            text
        }
        Language::Hvm1 => {
            let (text, outline) = hvm1::term(machine, term, budget)?;
            warnings = missing::rules(machine.program, &outline);
            text
        }
    };
    Ok(Printed { text, bare, warnings })
}

/// A term that a program logs.
pub(super) fn logged(machine: &mut Machine<'_>, term: Word) -> Result<String, Stop> {
    let budget = &mut Budget::new(&machine.world.meter);
    match machine.program.language {
        Language::Ic => ic::term(machine, term, "$", budget),
        Language::Hvm3 => Ok(hvm3::term(machine, term, false, budget)?.0),
        Language::Hvm1 => Ok(hvm1::term(machine, term, budget)?.0),
    }
}

/// One result of HVM3's collapse, from its heads in prefix order.
pub(super) fn collapsed(machine: &Machine<'_>, heads: Vec<Word>) -> Result<String, Stop> {
    hvm3::collapsed(machine.program, heads, &mut Budget::new(&machine.world.meter))
}

/// A head of an outline that is being written.
#[derive(Clone, Copy)]
struct Place {
    index: usize,
    /// The index of its parent and its position there, unless it is the root.
    parent: Option<(usize, u32)>,
    /// How many of its children have been written.
    written: u32,
    arity: u32,
}

impl Place {
    fn is_start(self) -> bool {
        self.written == 0
    }

    fn is_end(self) -> bool {
        self.written == self.arity
    }
}

trait Notation {
    /// Writes what comes before the next child of a head, or after its last.
    fn write(&mut self, outline: &Outline, place: Place, text: &mut String);
}

fn render(
    outline: &Outline,
    notation: &mut impl Notation,
    text: &mut String,
    budget: &mut Budget<'_>,
) -> Result<(), Stop> {
    let mut open: Vec<Place> = Vec::new();
    for index in 0..outline.len() {
        let parent = open.last().map(|it| (it.index, it.written));
        let mut place = Place { index, parent, written: 0, arity: outline.arity(index) };
        let length = text.len();
        loop {
            notation.write(outline, place, text);
            if !place.is_end() {
                open.push(place);
                break;
            }
            let Some(parent) = open.pop() else { break };
            place = Place { written: parent.written + 1, ..parent };
        }
        budget.spend(text.len() - length)?;
        budget.note_depth(open.len(), size_of::<Place>())?;
    }
    Ok(())
}

/// Writes `open`, `between` or `close`, or both ends if there are no children.
fn enclose(place: Place, [open, between, close]: [&str; 3], text: &mut String) {
    if place.is_start() {
        text.push_str(open);
    }
    if place.is_end() {
        text.push_str(close);
    } else if !place.is_start() {
        text.push_str(between);
    }
}

/// The numbered name of `a` … `z`, `aa`, `ab` ….
fn push_letters(number: usize, text: &mut String) {
    let start = text.len();
    let mut rest = number + 1;
    while rest > 0 {
        rest -= 1;
        text.insert(start, char::from(b'a' + (rest % 26) as u8));
        rest /= 26;
    }
}

/// `write!` to a string, which cannot fail.
macro_rules! put {
    ($text:expr, $($format:tt)*) => {{
        use std::fmt::Write;
        let _ = write!($text, $($format)*);
    }};
}
use put;
