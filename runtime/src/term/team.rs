//! Where the threads of a run meet: to exchange tasks, to collect, and to stop.

mod collection;

use std::{
    sync::atomic::Ordering::{Acquire, Relaxed, Release},
    time::Duration,
};

use self::collection::Collection;
use super::{
    heap::Heap,
    tuning::Tuning,
    word::{Tag, Word},
    world::World,
};
use crate::{
    Stop,
    sync::{AtomicBool, AtomicU64, AtomicUsize, Condvar, Mutex, MutexGuard, spin_for},
};

/// How long a thread watches for news before it sleeps. Waking takes about as long.
const SPIN: Duration = Duration::from_micros(50);

/// How often a sleeping thread looks at what nobody announces, such as the release of a dup.
const LOOK_PERIOD: Duration = Duration::from_micros(200);

/// The longest pause between two offers, in worthwhile tasks.
const MOST_PATIENCE: u64 = 128;

pub(super) struct Team {
    board: Mutex<Board>,
    news: Condvar,
    /// Changes with every announcement, for those that watch without the lock.
    version: AtomicU64,
    /// The threads that look for work, less the tasks posted for them.
    demand: AtomicUsize,
    /// The tasks that are running or may run again.
    unfinished: AtomicUsize,
    /// The interactions that a thread lets pass between two offers.
    patience: AtomicU64,
    label_blocks: AtomicU64,
    is_stopped: AtomicBool,
    is_recalling: AtomicBool,
    may_split_operations: AtomicBool,
    /// Whether a thread that is collecting has run out of nodes to copy.
    wants_nodes: AtomicBool,
}

#[derive(Default)]
struct Board {
    tasks: Vec<Task>,
    idle: usize,
    /// The threads that hold terms, all of which take part in a collection.
    holders: usize,
    collection: Collection,
    stop: Option<Stop>,
}

#[derive(Clone, Copy)]
enum Task {
    Free,
    /// It can run once the task or dup that it awaits, if any, is ready.
    Posted {
        term: Word,
        is_deep: bool,
        awaits: Word,
        is_resumed: bool,
    },
    Running,
    Done(Joined),
}

/// A task for a thread to run.
pub(super) struct Assignment {
    index: usize,
    pub(super) term: Word,
    /// Whether the term is to be normalised, not just brought to head form.
    pub(super) is_deep: bool,
    is_resumed: bool,
}

/// How a thread's turn at a task ended.
pub(super) enum Outcome {
    Finished,
    /// Only its owner can go on with it.
    Abandoned,
    /// Any thread can go on with it, once this task or dup is ready.
    Blocked(Word),
}

/// A task's term, as far as it has come.
#[derive(Clone, Copy)]
pub(super) struct Joined {
    pub(super) term: Word,
    pub(super) is_normal: bool,
}

impl Team {
    /// A task that is running for as long as the run lasts.
    pub(super) const END_OF_RUN: Word = Word::new(Tag::Task, 0, 0);

    /// A team of the calling thread alone.
    pub(super) fn new(may_split_operations: bool) -> Team {
        Team {
            board: Mutex::new(Board { tasks: vec![Task::Running], holders: 1, ..Board::default() }),
            news: Condvar::new(),
            version: AtomicU64::new(0),
            demand: AtomicUsize::new(0),
            unfinished: AtomicUsize::new(0),
            patience: AtomicU64::new(0),
            label_blocks: AtomicU64::new(1),
            is_stopped: AtomicBool::new(false),
            is_recalling: AtomicBool::new(false),
            may_split_operations: AtomicBool::new(may_split_operations),
            wants_nodes: AtomicBool::new(false),
        }
    }

    /// Counts the calling thread in, though not in the middle of a collection.
    pub(super) fn enlist(&self, world: &World) {
        let mut board = self.board.lock();
        while world.spaces.is_full() && board.stop.is_none() {
            self.await_news(&mut board, Some(LOOK_PERIOD));
        }
        board.holders += 1;
    }

    /// Ends the run for every thread. The first reason stands.
    pub(super) fn stop(&self, stop: Stop) {
        let mut board = self.board.lock();
        board.stop.get_or_insert(stop);
        self.is_stopped.store(true, Relaxed);
        self.announce(&board);
    }

    pub(super) fn check(&self) -> Result<(), Stop> {
        if self.is_stopped.load(Relaxed) { self.board.lock().check() } else { Ok(()) }
    }

    pub(super) fn wants_work(&self) -> bool {
        self.demand.load(Relaxed) > 0
    }

    /// Whether no other thread holds a term, or can get one.
    pub(super) fn is_quiet(&self) -> bool {
        self.unfinished.load(Acquire) == 0
    }

    pub(super) fn is_recalling(&self) -> bool {
        self.is_recalling.load(Relaxed)
    }

    pub(super) fn patience(&self) -> u64 {
        self.patience.load(Relaxed)
    }

    /// Makes offers rarer, as the last one was not worth its cost.
    pub(super) fn lose_patience(&self, tuning: &Tuning) {
        let longer = 2 * self.patience() + tuning.worthwhile_task;
        self.patience.store(longer.min(MOST_PATIENCE * tuning.worthwhile_task), Relaxed);
    }

    /// The first of `count` labels that no other thread has.
    pub(super) fn take_labels(&self, count: u64) -> u64 {
        self.label_blocks.fetch_add(1, Relaxed) * count
    }

    /// Whether HVM3's operators are sure to need their second operand.
    pub(super) fn may_split_operations(&self) -> bool {
        self.may_split_operations.load(Relaxed)
    }

    /// Under a lambda a first operand can be stuck, and the second is then left alone.
    pub(super) fn note_open_term(&self) {
        if self.may_split_operations() {
            self.may_split_operations.store(false, Relaxed);
        }
    }

    /// Offers a term, and gives the word that stands for it meanwhile.
    pub(super) fn post(&self, term: Word, is_deep: bool) -> Word {
        let mut board = self.board.lock();
        let task = Task::Posted { term, is_deep, awaits: Word::ZERO, is_resumed: false };
        let index = board.tasks.iter().position(|task| matches!(task, Task::Free));
        let index = index.unwrap_or_else(|| {
            board.tasks.push(Task::Free);
            board.tasks.len() - 1
        });
        board.tasks[index] = task;
        self.unfinished.fetch_add(1, Relaxed);
        self.announce(&board);
        Word::new(Tag::Task, 0, index as u32)
    }

    /// Takes a task's term back, unless a thread is at it.
    pub(super) fn join(&self, task: Word, tuning: &Tuning) -> Option<Joined> {
        let mut board = self.board.lock();
        let task = &mut board.tasks[task.address() as usize];
        let joined = match *task {
            Task::Free | Task::Running => return None,
            Task::Done(joined) => joined,
            Task::Posted { term, is_resumed, .. } => {
                self.unfinished.fetch_sub(1, Release);
                if !is_resumed {
                    self.lose_patience(tuning);
                }
                Joined { term, is_normal: false }
            }
        };
        *task = Task::Free;
        self.update_demand(&board);
        Some(joined)
    }

    /// Ends a turn at a task, in which the thread made `work` interactions.
    pub(super) fn hand_in(
        &self,
        Assignment { index, is_deep, is_resumed, .. }: Assignment,
        term: Word,
        outcome: Outcome,
        work: u64,
        tuning: &Tuning,
    ) {
        let was_worthwhile = work >= tuning.worthwhile_task;
        if was_worthwhile {
            self.patience.store(0, Relaxed);
        } else if !is_resumed {
            self.lose_patience(tuning);
        }
        let mut board = self.board.lock();
        board.tasks[index] = match outcome {
            // Threads that keep meeting at the same dups are better off as one.
            Outcome::Blocked(awaits) if was_worthwhile || !is_resumed || !awaits.is(Tag::Name) => {
                Task::Posted { term, is_deep, awaits, is_resumed: true }
            }
            _ => {
                self.unfinished.fetch_sub(1, Release);
                let is_normal = is_deep && matches!(outcome, Outcome::Finished);
                Task::Done(Joined { term, is_normal })
            }
        };
        self.announce(&board);
    }

    /// Whether a thread can go on with this task or dup.
    pub(super) fn is_ready(&self, awaited: Word, heap: Heap<'_>) -> bool {
        self.board.lock().is_ready(awaited, heap)
    }

    /// Waits for a task to run. Gives none if `awaited` is ready, if nobody is left who could make
    /// it so, or if the caller is needed for a collection.
    pub(super) fn find_work(
        &self,
        awaited: Word,
        is_helper: bool,
        world: &World,
    ) -> Result<Option<Assignment>, Stop> {
        let heap = world.spaces.heap();
        let mut board = self.board.lock();
        if world.spaces.is_full() {
            return Ok(None);
        }
        board.idle += 1;
        board.holders -= usize::from(is_helper);
        let found = loop {
            board.check()?;
            let mut watches_dup = false;
            if !world.spaces.is_full() {
                if board.is_ready(awaited, heap) {
                    break None;
                }
                if !self.is_recalling()
                    && let Some(assignment) = board.assign(heap)
                {
                    break Some(assignment);
                }
                if !is_helper && board.running() == 0 {
                    // This thread holds the dup itself, as it finds out once it works alone.
                    self.withdraw_tasks(&mut board);
                    break None;
                }
                watches_dup = awaited.is_dup() || board.tasks.iter().any(Task::awaits_dup);
            } else if !is_helper {
                break None;
            }
            self.update_demand(&board);
            self.await_news(&mut board, watches_dup.then_some(LOOK_PERIOD));
        };
        board.idle -= 1;
        board.holders += usize::from(is_helper);
        self.update_demand(&board);
        Ok(found)
    }

    /// Waits until every task has been handed back. Gives up if a collection has to come first.
    pub(super) fn recall(&self, world: &World) -> Result<bool, Stop> {
        let mut board = self.board.lock();
        self.is_recalling.store(true, Relaxed);
        while board.running() > 0 {
            board.check()?;
            if world.spaces.is_full() {
                return Ok(false);
            }
            self.await_news(&mut board, None);
        }
        self.withdraw_tasks(&mut board);
        self.is_recalling.store(false, Relaxed);
        Ok(true)
    }

    /// Leaves every posted task to its owner.
    fn withdraw_tasks(&self, board: &mut Board) {
        for task in &mut board.tasks {
            if let Task::Posted { term, .. } = *task {
                *task = Task::Done(Joined { term, is_normal: false });
                self.unfinished.fetch_sub(1, Release);
            }
        }
        self.update_demand(board);
    }

    fn update_demand(&self, board: &Board) {
        let is_on_offer = |it: &&Task| matches!(it, Task::Posted { awaits: Word::ZERO, .. });
        let offered = board.tasks.iter().filter(is_on_offer).count();
        self.demand.store(board.idle.saturating_sub(offered), Relaxed);
    }

    fn announce(&self, board: &Board) {
        self.update_demand(board);
        self.version.fetch_add(1, Relaxed);
        self.news.notify_all();
    }

    fn await_news(&self, board: &mut MutexGuard<'_, Board>, at_most: Option<Duration>) {
        let seen = self.version.load(Relaxed);
        let is_stale = || self.version.load(Relaxed) == seen;
        MutexGuard::unlocked(board, || spin_for(SPIN, || !is_stale()));
        match at_most {
            _ if !is_stale() => {}
            Some(duration) => _ = self.news.wait_for(board, duration),
            None => self.news.wait(board),
        }
    }
}

impl Task {
    fn awaits_dup(&self) -> bool {
        matches!(self, Task::Posted { awaits, .. } if awaits.is(Tag::Name))
    }
}

impl Board {
    fn check(&self) -> Result<(), Stop> {
        self.stop.clone().map_or(Ok(()), Err)
    }

    fn running(&self) -> usize {
        self.tasks[1..].iter().filter(|task| matches!(task, Task::Running)).count()
    }

    fn is_ready(&self, awaited: Word, heap: Heap<'_>) -> bool {
        match awaited.tag() {
            Tag::Task => !matches!(self.tasks[awaited.address() as usize], Task::Running),
            Tag::Left | Tag::Right | Tag::Name => heap.load(awaited.address()) != Word::HOLE,
            _ => true,
        }
    }

    fn assign(&mut self, heap: Heap<'_>) -> Option<Assignment> {
        let assignment = self.tasks.iter().enumerate().find_map(|(index, task)| match *task {
            Task::Posted { term, is_deep, awaits, is_resumed } if self.is_ready(awaits, heap) => {
                Some(Assignment { index, term, is_deep, is_resumed })
            }
            _ => None,
        })?;
        self.tasks[assignment.index] = Task::Running;
        Some(assignment)
    }
}
