//! A collection by all the threads that hold terms: each starts from its own roots, and they share
//! what they find.

use std::sync::atomic::Ordering::Relaxed;

use super::{Board, Joined, Task, Team};
use crate::{
    Stop,
    term::{
        collect::{Copier, Witness},
        word::{Address, Word},
        world::World,
    },
};

/// The nodes copied between two looks at whether another thread has run out.
const BATCH: usize = 256;

#[derive(Default)]
pub(super) struct Collection {
    /// How many collections have begun to copy, and how many have ended.
    begun: u64,
    ended: u64,
    arrived: usize,
    /// The threads that may still find nodes to copy.
    busy: usize,
    roots: usize,
    spare: Vec<Vec<Address>>,
}

impl Board {
    fn roots(&mut self) -> impl Iterator<Item = &mut Word> {
        let roots = self.tasks.iter_mut().flat_map(|task| match task {
            Task::Posted { term, awaits, .. } => [Some(term), Some(awaits)],
            Task::Done(Joined { term, .. }) => [Some(term), None],
            Task::Free | Task::Running => [None, None],
        });
        roots.flatten()
    }
}

impl Team {
    /// Waits for the other holders, and collects with them. There are about `count` roots.
    pub(in crate::term) fn collect<'r>(
        &self,
        world: &World,
        count: usize,
        roots: impl Iterator<Item = &'r mut Word>,
        witness: &mut impl Witness,
    ) -> Result<(), Stop> {
        let mut board = self.board.lock();
        board.check()?;
        let number = board.collection.ended + 1;
        board.collection.arrived += 1;
        board.collection.roots += count;
        let is_last = board.collection.arrived == board.holders;
        witness.begin(count);
        let mut copier = Copier::new(world, is_last && board.holders == 1, witness);
        if is_last {
            world.spaces.begin_collection();
            (board.collection.begun, board.collection.busy) = (number, board.holders);
            board.roots().for_each(|root| copier.move_root(root));
        }
        if board.holders > 1 {
            self.announce(&board);
        }
        while board.collection.begun < number {
            board.check()?;
            self.await_news(&mut board, None);
        }
        drop(board);

        for root in roots {
            copier.move_root(root);
            if copier.pending.len() > BATCH {
                self.drain(&mut copier);
            }
        }
        loop {
            self.drain(&mut copier);
            match self.more_nodes(world, number)? {
                Some(nodes) => copier.pending = nodes,
                None => break,
            }
        }
        witness.end();
        Ok(())
    }

    fn drain(&self, copier: &mut Copier<'_, impl Witness>) {
        while copier.drain(BATCH) {
            if copier.pending.len() > 1 && self.wants_nodes.load(Relaxed) {
                // The oldest are nearest to the roots, and have the most below them.
                let oldest = copier.pending.drain(..copier.pending.len() / 2).collect();
                let mut board = self.board.lock();
                board.collection.spare.push(oldest);
                self.wants_nodes.store(false, Relaxed);
                self.announce(&board);
            }
        }
    }

    /// Waits for another thread's spare nodes, or for the end of the numbered collection.
    fn more_nodes(&self, world: &World, number: u64) -> Result<Option<Vec<Address>>, Stop> {
        let mut board = self.board.lock();
        board.collection.busy -= 1;
        while board.collection.ended < number {
            board.check()?;
            let collection = &mut board.collection;
            if let Some(nodes) = collection.spare.pop() {
                collection.busy += 1;
                return Ok(Some(nodes));
            }
            if collection.busy > 0 {
                self.wants_nodes.store(true, Relaxed);
                self.await_news(&mut board, None);
                continue;
            }
            let Collection { roots, arrived, .. } = *collection;
            *collection = Collection { begun: number, ended: number, ..Collection::default() };
            self.wants_nodes.store(false, Relaxed);
            if let Err(stop) = world.spaces.end_collection(roots, arrived, &world.meter) {
                board.stop.get_or_insert(stop);
                self.is_stopped.store(true, Relaxed);
            }
            // Idle threads need no waking unless there is a task that they had to leave.
            if arrived > 1 || !self.is_quiet() || board.stop.is_some() {
                self.announce(&board);
            }
        }
        board.check().map(|()| None)
    }
}
