//! The effect loop: a result that is an IO call is performed, and its continuation reduced.
//!
//! Exactly this is done on every back end, so that counts agree:
//!
//! - To *force* a tree is to replace a reference, as often as one comes up, by the normal form of
//!   its definition. That counts one for the call, plus the definition's own interactions.
//! - To *open* a tree as a variant is to force it; to see that it is `((tag (a (b … r))) r)` with a
//!   number or a reference for `tag`; to force a copy of `tag`, erasing that if it is no number; and,
//!   if the tag's u24 and the number of fields are what is wanted, to free the variant's own nodes
//!   and tag without a count.
//! - Reading a number, or a tuple's constructor nodes, forces and frees them without a count.
//!
//! The loop normalises, then opens the root as variant 1 with four fields; any other root is the
//! result, as forced. It reads the magic pair, and stops with `malformed-io` if that is wrong. It
//! reads the name, then the argument from left to right. At the first part that is not as expected,
//! that part and all that is unread are erased, by the rules and with their count, and the answer
//! is Err(Type), or Err(Name) for a name. An argument that is not read is erased too. Then
//! `continuation ~ (answer root)` is linked, with plain numbers for the answer's tags.

mod files;
mod value;

use std::time::{Duration, Instant};

use self::{
    files::Files,
    value::{Failure, Reader},
};
use super::{
    Book, DefId, Number, Tree,
    engine::{Halt, Port, Worker},
    rules::Graph,
};
use crate::{Console, Stop};

/// The pair of numbers that marks an IO value.
pub const IO_MAGIC: [u32; 2] = [0xD0CA11, 0xFF1FF1];
/// The tag of `Call(magic, name, argument, continuation)`.
pub(super) const CALL: u32 = 1;

impl Book {
    /// Whether a run looks for effects: only a book that holds the magic number can ask for one.
    pub fn may_perform_effects(&self) -> bool {
        let magic = Tree::Number(Number::u24(IO_MAGIC[0]));
        self.definitions().iter().any(|it| it.net.trees().any(|tree| tree == magic))
    }
}

/// Where the pure work between effects is done.
pub(super) trait Normaliser {
    /// The root of a definition's normal form.
    fn definition(&mut self, worker: &mut Worker<'_>, definition: DefId) -> Result<Port, Halt>;
    /// Reduces all that the heap holds. The root given is the only port in hand.
    fn heap(&mut self, worker: &mut Worker<'_>, root: Port) -> Result<Port, Halt>;
}

/// Performs effects until the root is no call, and gives that root.
pub(super) fn perform_all(
    worker: &mut Worker<'_>,
    normaliser: &mut dyn Normaliser,
    console: &mut dyn Console,
    mut root: Port,
) -> Result<Port, Halt> {
    let mut world = World { files: Files::new(console), started: Instant::now() };
    let mut reader = Reader { worker, normaliser };
    loop {
        root = reader.force(root)?;
        let Some(call) = reader.open(root, |tag, fields| (tag, fields) == (CALL, 4))? else {
            return reader.normaliser.heap(reader.worker, root);
        };
        let [magic, name, argument, continuation] = call[..] else { unreachable!("four fields") };
        match reader.numbers(magic) {
            Ok(pair) if pair.map(Number::payload) == IO_MAGIC => {}
            Err(Failure::Halt) => return Err(Halt),
            _ => {
                let why = "the result has the form of an IO call, but its first field is not \
                           (0xD0CA11 0xFF1FF1); use `--pure` to see it";
                return Err(reader.worker.halt(Stop::error("malformed-io", why)));
            }
        }
        let outcome = world.perform(&mut reader, name, argument);
        let answer = reader.answer(outcome)?;
        root = reader.worker.wire()?;
        let application = reader.worker.constructor(answer, root)?;
        reader.worker.link(continuation, application);
        root = reader.normaliser.heap(reader.worker, root)?;
    }
}

struct World<'a> {
    files: Files<'a>,
    started: Instant,
}

impl World<'_> {
    /// The effect's Ok value.
    fn perform(
        &mut self,
        reader: &mut Reader<'_, '_>,
        name: Port,
        argument: Port,
    ) -> Result<Port, Failure> {
        let name = match reader.bytes(name) {
            Err(Failure::Type) => Vec::new(),
            name => name?,
        };
        match &name[..] {
            b"READ" => {
                let [descriptor, count] = reader.numbers(argument)?.map(Number::payload);
                let bytes = self.files.read(descriptor, count as usize)?;
                return Ok(reader.list(&bytes)?);
            }
            b"OPEN" => {
                let (path, mode) = reader.pair(argument, Reader::bytes, Reader::bytes)?;
                return Ok(Port::number(Number::u24(self.files.open(path, &mode)?)));
            }
            b"CLOSE" => self.files.close(reader.number(argument)?.payload())?,
            b"FLUSH" => self.files.flush(reader.number(argument)?.payload())?,
            b"WRITE" => {
                let (descriptor, bytes) = reader.pair(argument, Reader::number, Reader::bytes)?;
                match self.files.write(descriptor.payload(), &bytes) {
                    // With nobody left to read it, an endless printer would otherwise never end.
                    Err(error) if files::is_closed_output(descriptor.payload(), &error) => {
                        return Err(reader.worker.halt(Stop::closed_pipe()).into());
                    }
                    written => written?,
                }
            }
            b"SEEK" => {
                let (descriptor, [offset, whence]) =
                    reader.pair(argument, Reader::number, Reader::numbers)?;
                let position = files::position(offset.as_i32(), whence.payload())?;
                self.files.seek(descriptor.payload(), position)?;
            }
            b"GET_TIME" => {
                reader.worker.erase(argument);
                let nanoseconds = self.started.elapsed().as_nanos();
                let [high, low] = [nanoseconds >> 24, nanoseconds].map(|it| Number::u24(it as u32));
                return Ok(reader.worker.constructor(Port::number(high), Port::number(low))?);
            }
            b"SLEEP" => {
                let [high, low] = reader.numbers(argument)?.map(|it| u64::from(it.payload()));
                reader.worker.sleep(Duration::from_nanos(high << 24 | low))?;
            }
            unknown => {
                reader.worker.erase(argument);
                if matches!(unknown, b"DL_OPEN" | b"DL_CALL" | b"DL_CLOSE") {
                    self.files.complain(&format!(
                        "hvmls: {} is not offered: such libraries are built for the memory \
                         layout of `hvm`, which hvmls does not share\n",
                        String::from_utf8_lossy(unknown)
                    ));
                }
                return Err(Failure::Name);
            }
        }
        Ok(Port::ERASER)
    }
}
