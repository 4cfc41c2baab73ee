//! Reading an effect's argument out of the heap, and building its answer there.

use std::io;

use super::Normaliser;
use crate::net::{
    NodeKind, Number, Tree,
    engine::{Fields, Halt, Port, Worker},
    rules::{Class, Graph},
};

/// Why an effect gave no Ok value.
#[derive(Debug)]
pub(super) enum Failure {
    Type,
    Name,
    Inner(io::Error),
    Halt,
}

impl From<Halt> for Failure {
    fn from(Halt: Halt) -> Failure {
        Failure::Halt
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Inner(error)
    }
}

const NIL: u32 = 0;
const CONS: u32 = 1;

/// Each method that reads a tree consumes it, whether or not it is as expected.
pub(super) struct Reader<'a, 'm> {
    pub(super) worker: &'a mut Worker<'m>,
    pub(super) normaliser: &'a mut dyn Normaliser,
}

impl Reader<'_, '_> {
    pub(super) fn force(&mut self, tree: Port) -> Result<Port, Halt> {
        let mut tree = self.worker.follow(tree);
        while let Some(definition) = tree.as_reference() {
            let net = &self.worker.book()[definition].net;
            tree = match net.root {
                // Every byte of a string has such a tag, so this saves most of the work.
                Tree::Number(number) if net.redexes.is_empty() => {
                    self.worker.count_call();
                    Port::number(number)
                }
                _ => self.normaliser.definition(self.worker, definition)?,
            };
            tree = self.worker.follow(tree);
        }
        Ok(tree)
    }

    /// The fields of a forced tree, if it is a variant whose tag and number of fields are wanted.
    pub(super) fn open(
        &mut self,
        tree: Port,
        wants: impl FnOnce(u32, usize) -> bool,
    ) -> Result<Option<Fields>, Halt> {
        let normaliser = &mut *self.normaliser;
        self.worker.open_variant(tree, |worker, tag, fields| {
            match (Reader { worker, normaliser }).number(tag) {
                Ok(tag) => Ok(wants(tag.payload(), fields)),
                Err(Failure::Halt) => Err(Halt),
                Err(_) => Ok(false),
            }
        })
    }

    fn reject(&mut self, tree: Port) -> Failure {
        self.worker.erase(tree);
        Failure::Type
    }

    pub(super) fn number(&mut self, tree: Port) -> Result<Number, Failure> {
        let tree = self.force(tree)?;
        tree.as_number().ok_or_else(|| self.reject(tree))
    }

    pub(super) fn pair<A, B>(
        &mut self,
        tree: Port,
        first: impl FnOnce(&mut Self, Port) -> Result<A, Failure>,
        second: impl FnOnce(&mut Self, Port) -> Result<B, Failure>,
    ) -> Result<(A, B), Failure> {
        let tree = self.force(tree)?;
        let tree = self.worker.unpack(tree)?;
        if self.worker.class(tree) != Class::Node(NodeKind::Constructor) {
            return Err(self.reject(tree));
        }
        let (left, right) = self.worker.take(tree);
        let left = first(self, left).inspect_err(|_| self.worker.erase(right))?;
        Ok((left, second(self, right)?))
    }

    pub(super) fn numbers(&mut self, tree: Port) -> Result<[Number; 2], Failure> {
        self.pair(tree, Reader::number, Reader::number).map(Into::into)
    }

    /// A list of numbers, each cut to its low eight bits.
    pub(super) fn bytes(&mut self, mut list: Port) -> Result<Vec<u8>, Failure> {
        const BYTES_BETWEEN_CHECKS: usize = 1 << 16;
        let mut bytes = Vec::new();
        loop {
            list = self.force(list)?;
            let is_list = |tag, fields| matches!((tag, fields), (NIL, 0) | (CONS, 2));
            let Some(fields) = self.open(list, is_list)? else { return Err(self.reject(list)) };
            let [head, tail] = fields[..] else { return Ok(bytes) };
            let byte = self.number(head).inspect_err(|_| self.worker.erase(tail))?;
            bytes.push(byte.payload() as u8);
            list = tail;
            // A list can be endless, through a reference to itself.
            if bytes.len() % BYTES_BETWEEN_CHECKS == 0 {
                self.worker.afford(bytes.len())?;
            }
        }
    }

    pub(super) fn list(&mut self, bytes: &[u8]) -> Result<Port, Halt> {
        let (nil, cons) = (self.worker.variant(NIL, 0), self.worker.variant(CONS, 2));
        bytes.iter().try_rfold(nil.make(self.worker, &[])?, |tail, &byte| {
            cons.make(self.worker, &[Port::number(Number::u24(byte.into())), tail])
        })
    }

    /// `Ok(value)`, or `Err` of `Type`, `Name` or `Inner(errno)`.
    pub(super) fn answer(&mut self, outcome: Result<Port, Failure>) -> Result<Port, Halt> {
        let error = match outcome {
            Ok(value) => return self.variant(0, &[value]),
            Err(Failure::Halt) => return Err(Halt),
            Err(Failure::Type) => self.variant(0, &[])?,
            Err(Failure::Name) => self.variant(1, &[])?,
            Err(Failure::Inner(error)) => {
                self.variant(2, &[Port::number(Number::i24(super::files::errno(&error)))])?
            }
        };
        self.variant(1, &[error])
    }

    fn variant(&mut self, tag: u32, fields: &[Port]) -> Result<Port, Halt> {
        self.worker.variant(tag, fields.len() as u8).make(self.worker, fields)
    }
}
