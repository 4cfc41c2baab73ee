//! Effects on the console, on files and on time.

use std::{
    fs::File,
    io::{ErrorKind, Read},
    time::Duration,
};

use super::{Control::Enter, Machine, Step};
use crate::{
    Console, Meter, Stop,
    term::{
        Builtin, print,
        word::{Tag, Word},
    },
};

/// The bytes read at a time, between two looks at the limits.
const BLOCK: usize = 1 << 13;

/// A run's way to the outside, if it has one.
#[derive(Default)]
pub(in crate::term) struct Effects<'w> {
    console: Option<&'w mut dyn Console>,
    /// What has been read from the console past the end of a line.
    unread: Vec<u8>,
}

impl<'w> Effects<'w> {
    pub(in crate::term) fn new<'c: 'w>(console: Option<&'w mut (dyn Console + 'c)>) -> Effects<'w> {
        Effects { console: console.map(|it| it as &mut dyn Console), unread: Vec::new() }
    }

    pub(super) fn is_pure(&self) -> bool {
        self.console.is_none()
    }

    fn write_line(&mut self, mut text: String) -> Result<(), Stop> {
        let Some(console) = &mut self.console else { return Ok(()) };
        text.push('\n');
        console.write_output(text.as_bytes()).map_err(|why| match why.kind() {
            ErrorKind::BrokenPipe => Stop::closed_pipe(),
            _ => failure("write to the output", why),
        })
    }

    fn read_line(&mut self, meter: &Meter) -> Result<String, Stop> {
        let Some(console) = &mut self.console else { return Ok(String::new()) };
        let mut searched = 0;
        let length = loop {
            if let Some(end) = self.unread[searched..].iter().position(|&byte| byte == b'\n') {
                break searched + end + 1;
            }
            searched = self.unread.len();
            match read_block(&mut self.unread, meter, |buffer| console.read(buffer))? {
                Ok(0) => break searched,
                Ok(_) => {}
                Err(why) => return Err(failure("read the input", why)),
            }
        };
        let bytes: Vec<u8> = self.unread.drain(..length).collect();
        meter.release(length);
        let line = bytes.strip_suffix(b"\n").map(|it| it.strip_suffix(b"\r").unwrap_or(it));
        Ok(String::from_utf8_lossy(line.unwrap_or(&bytes)).into_owned())
    }
}

/// Appends one read to `bytes`, and claims its memory.
fn read_block(
    bytes: &mut Vec<u8>,
    meter: &Meter,
    mut read: impl FnMut(&mut [u8]) -> std::io::Result<usize>,
) -> Result<std::io::Result<usize>, Stop> {
    let mut buffer = [0; BLOCK];
    loop {
        meter.spend(0)?;
        match read(&mut buffer) {
            Err(why) if why.kind() == ErrorKind::Interrupted => {}
            Err(why) => return Ok(Err(why)),
            Ok(length) => {
                meter.reserve(length)?;
                bytes.extend(&buffer[..length]);
                return Ok(Ok(length));
            }
        }
    }
}

/// The text of a file; none at all if it cannot be read.
fn load(path: &str, meter: &Meter) -> Result<String, Stop> {
    let Ok(mut file) = File::open(path) else { return Ok(String::new()) };
    let mut bytes = Vec::new();
    let is_whole = loop {
        match read_block(&mut bytes, meter, |buffer| file.read(buffer))? {
            Ok(1..) => {}
            outcome => break outcome.is_ok(),
        }
    };
    meter.release(bytes.len());
    if !is_whole {
        bytes.clear();
    }
    String::from_utf8(bytes).map_err(|_| failure(&format!("load {path}"), "it is not UTF-8"))
}

fn failure(action: &str, why: impl std::fmt::Display) -> Stop {
    Stop::error("io-error", format!("cannot {action}: {why}"))
}

impl Machine<'_> {
    /// Performs the effect of a call whose arguments are reduced as far as it needs.
    pub(super) fn perform(&mut self, builtin: Builtin, call: Word) -> Step {
        self.control = Enter(call);
        self.try_to_perform(builtin, call).map(Enter).map_err(|stop| self.stopped(stop))
    }

    fn try_to_perform(&mut self, builtin: Builtin, call: Word) -> Result<Word, Stop> {
        // Nothing may happen past a limit.
        self.report()?;
        let meter = &self.world.meter;
        let first = self.heap.child(call, 0);
        let mut next = self.heap.child(call, builtin.arity() as u32 - 1);
        let answer = match builtin {
            Builtin::Trace | Builtin::Log => {
                if !self.effects.is_pure() {
                    let text = print::logged(self, first)?;
                    self.effects.write_line(text)?;
                }
                if builtin == Builtin::Trace {
                    self.count::<true>(call, first);
                    return Ok(Word::ZERO);
                }
                return Ok(next);
            }
            Builtin::Print => {
                self.text(first).map_or(Ok(()), |text| self.effects.write_line(text))?;
                return Ok(next);
            }
            Builtin::Save => {
                let path = self.text_for(builtin, "path", first)?;
                let text = self.text_for(builtin, "text", self.heap.child(call, 1))?;
                std::fs::write(&path, text).map_err(|why| failure(&format!("save {path}"), why))?;
                return Ok(next);
            }
            Builtin::Sleep => {
                let nanoseconds = if first.is_integer() { first.u60() } else { 0 };
                meter.sleep(Duration::from_nanos(nanoseconds))?;
                return Ok(next);
            }
            Builtin::Query => self.effects.read_line(meter)?,
            Builtin::Load => self.text(first).map_or(Ok(String::new()), |it| load(&it, meter))?,
            Builtin::Superpose | Builtin::Duplicate | Builtin::If | Builtin::Swap => {
                unreachable!("{builtin:?} has no effect")
            }
        };
        let string = self.holding(&mut next, |machine| machine.new_string(&answer))?;
        Ok(self.node(Tag::Apply, 0, [next, string]))
    }

    fn text_for(&self, builtin: Builtin, role: &str, term: Word) -> Result<String, Stop> {
        let action = || format!("perform {}", builtin.name());
        self.text(term).ok_or_else(|| failure(&action(), format!("its {role} is not a string")))
    }

    /// The text of a normalised string, in which a superposition means its left side.
    fn text(&self, mut term: Word) -> Option<String> {
        let (heap, string) = (self.heap, self.program.string);
        let leftmost = |mut term: Word| {
            while term.is(Tag::Superposition) {
                term = heap.child(term, 0);
            }
            term
        };
        let mut text = String::new();
        loop {
            term = leftmost(term);
            let symbol = Some(term.detail()).filter(|_| term.is(Tag::Constructor));
            if symbol != string.cons {
                return (symbol == string.nil).then_some(text);
            }
            text.push(print::character_of_hvm1(leftmost(heap.child(term, 0)))?);
            term = heap.child(term, 1);
        }
    }

    fn new_string(&mut self, text: &str) -> Result<Word, Stop> {
        let string = self.program.string;
        let (cons, nil) = string.cons.zip(string.nil).expect("HVM1 always has strings");
        let mut chain = Word::new(Tag::Constructor, nil, 0);
        for character in text.chars().rev() {
            chain = self.node(Tag::Constructor, cons, [Word::from_u60(character.into()), chain]);
            self.holding(&mut chain, Machine::heed_limits)?;
        }
        Ok(chain)
    }
}
