//! A thread's side of parallel evaluation: finding work to give away, and waiting for it.
//!
//! Nothing is prepared for other threads in advance. When one is idle, a busy thread looks down its
//! stack for the oldest term that it will certainly need but has not begun, and leaves a task's
//! number in its place. Every such term is reduced exactly as one thread would reduce it later, so
//! results and counts stay the same. Whatever does depend on the order (an effect, an error, a
//! variable that has no value yet) makes a task hand its term back, for the owner to go on with.

use super::{
    Control::{self, Enter, Return},
    Effects, Interrupt, Machine, Step,
    reduce::vicious_circle,
};
use crate::{
    Stop,
    sync::spin_briefly,
    term::{
        Language,
        team::{Assignment, Joined, Outcome, Team},
        word::{Address, Frame, Tag, Word},
        world::World,
    },
};

/// Each thread takes HVM1's labels from a block of its own, and a new one when half is used.
const LABEL_BLOCK: u64 = 1 << 40;

/// What a thread knows of the others.
#[derive(Default)]
pub(super) struct Sharing<'w> {
    /// Whether another thread may hold terms.
    pub(super) is_active: bool,
    /// With fixed labels, the two copies of a lambda can see each other's variables, so sharing
    /// ends when a lambda is first copied.
    pub(super) ends_at_copied_lambda: bool,
    /// How many tasks this thread has taken back.
    pub(super) joins: u64,
    is_helper: bool,
    /// Starts the other threads, until that has been done.
    recruit: Option<&'w (dyn Fn() + Sync)>,
    /// The count at which to look for spare work next; `None` if this thread gives none away.
    next_offer: Option<u64>,
    job: Option<Job>,
}

/// The task in hand.
struct Job {
    assignment: Assignment,
    /// The depth of the stack below its frame, where the term that this thread awaits is on top.
    depth: usize,
    started: u64,
}

/// A term that another thread could reduce.
enum Spare {
    Child {
        address: Address,
        is_deep: bool,
    },
    /// Some child of the frames that the compiled frame at this depth stands for.
    Within(usize),
}

impl<'w> Machine<'w> {
    /// Lets this thread share its work with those that `recruit` starts.
    pub(in crate::term) fn lead(&mut self, recruit: &'w (dyn Fn() + Sync)) {
        self.sharing.recruit = Some(recruit);
        self.sharing.next_offer = Some(self.world.tuning.solo_start);
        self.sharing.ends_at_copied_lambda = self.program.language != Language::Hvm1;
    }

    /// The life of every thread but the first: it waits for the run to end, and helps meanwhile.
    pub(in crate::term) fn help(world: &'w World) -> Stop {
        let mut machine = Machine::new(world, Effects::default());
        machine.sharing = Sharing {
            is_active: true,
            ends_at_copied_lambda: world.program.language != Language::Hvm1,
            is_helper: true,
            next_offer: Some(0),
            ..Sharing::default()
        };
        machine.walk.saw_loose_variable = true;
        machine.registers.label_counter = world.team.take_labels(LABEL_BLOCK);
        machine.publish();
        machine.control = Enter(Team::END_OF_RUN);
        world.team.enlist(world);
        machine.run().err().expect("a helper has no bottom frame")
    }

    /// Hands the task in hand back, if there is one.
    pub(super) fn require_own_turn(&mut self, control: Control) -> Result<(), Interrupt> {
        match self.sharing.job {
            Some(_) => Err(self.interrupted(Interrupt::Abandon, control)),
            None => Ok(()),
        }
    }

    /// Makes sure that this thread is alone before `dup` copies a lambda.
    #[cold]
    pub(super) fn stop_sharing(&mut self, dup: Word, lambda: Word) -> Interrupt {
        self.stack.push(dup);
        self.require_own_turn(Return(lambda)).err().unwrap_or_else(|| {
            self.sharing.ends_at_copied_lambda = false;
            self.sharing.next_offer = None;
            self.interrupted(Interrupt::Recall, Return(lambda))
        })
    }

    /// The part of a safepoint that concerns other threads.
    pub(super) fn heed_team(&mut self) -> Result<(), Interrupt> {
        let (team, interactions) = (&self.world.team, self.interactions());
        if self.registers.label_counter % LABEL_BLOCK > LABEL_BLOCK / 2 {
            self.registers.label_counter = team.take_labels(LABEL_BLOCK);
        }
        if self.sharing.is_active {
            team.check().map_err(|stop| self.stopped(stop))?;
            match &self.sharing.job {
                Some(_) if team.is_recalling() => return Err(Interrupt::Abandon),
                _ if self.sharing.is_helper => {}
                Some(job) if team.is_ready(self.stack.words()[job.depth - 1], self.heap) => {
                    return Err(Interrupt::Yield);
                }
                None if team.is_quiet() => self.work_alone(),
                _ => {}
            }
        }
        if self.sharing.next_offer.is_some_and(|next| interactions >= next)
            && (self.sharing.recruit.is_some() || team.wants_work())
            && self.has_passed_written_labels()
        {
            // Looking is paid for by the work until the next look.
            let cost = self.world.tuning.search_cost * self.stack.depth() as u64;
            let pause = team.patience().max(cost);
            self.sharing.next_offer = Some(interactions + pause);
            if self.oldest_spare(0).is_some() {
                return Err(Interrupt::Offer);
            }
        }
        Ok(())
    }

    fn work_alone(&mut self) {
        self.sharing.is_active = false;
        (self.registers.private_start, self.registers.private_length) = (0, u32::MAX);
    }

    /// The spare term of the lowest frame above `depth` that has one.
    fn oldest_spare(&self, depth: usize) -> Option<Spare> {
        // What lies below the task in hand is waiting, and was searched before it began to.
        let depth = depth.max(self.sharing.job.as_ref().map_or(0, |job| job.depth));
        let (words, mut oldest) = (self.stack.words(), None);
        let mut end = words.len();
        while end > depth {
            let start = end - Machine::frame_size(words[end - 1]);
            oldest = self.spare_of(&words[start..end], end).or(oldest);
            end = start;
        }
        oldest
    }

    fn spare_of(&self, frame: &[Word], end: usize) -> Option<Spare> {
        let (node, top) = (frame[0], frame[frame.len() - 1]);
        let may_split_operations = self.world.team.may_split_operations();
        let pending = |place: u32, is_deep: bool| {
            let (address, child) = (node.address() + place, self.heap.child(node, place));
            let is_work = match child.pending_tag() {
                Tag::Constructor | Tag::Superposition => is_deep && child.address() != 0,
                Tag::Task | Tag::Stuck | Tag::Builtin => false,
                _ => !child.is_value(),
            };
            is_work.then_some(Spare::Child { address, is_deep })
        };
        match top.tag() {
            Tag::Call => {
                let hole = self.hole_of(node) - node.address();
                let later = self.program.symbol(node).strict.iter().filter(|&&place| place > hole);
                later.rev().find_map(|&place| pending(place, false))
            }
            Tag::OperateLeft if may_split_operations => pending(1, false),
            Tag::OperateBoth if self.hole_of(node) == node.address() => pending(1, false),
            Tag::Resume => {
                let residue = self.world.native.residue(top);
                let has_spare =
                    residue.has_spare_argument || residue.has_spare_operand && may_split_operations;
                has_spare.then_some(Spare::Within(end))
            }
            Tag::Frame if top.frame() == Frame::NormalChild && node.is_value() => {
                (top.address() + 1..self.program.arity(node)).rev().find_map(|it| pending(it, true))
            }
            _ => None,
        }
    }

    /// Gives the oldest spare term away.
    pub(super) fn offer(&mut self) {
        let mut searched = 0;
        while let Some(spare) = self.oldest_spare(searched) {
            match spare {
                Spare::Child { address, is_deep } => {
                    self.sharing.is_active = true;
                    self.publish();
                    self.heap.set(address, self.world.team.post(self.heap.get(address), is_deep));
                    if let Some(recruit) = self.sharing.recruit.take() {
                        recruit();
                    }
                    return;
                }
                // One fruitless expansion is enough for now: the stack may be deep.
                Spare::Within(_) if searched > 0 => break,
                Spare::Within(end) => {
                    let above = self.stack.words()[end..].to_vec();
                    self.stack.truncate(end);
                    let frame = self.stack.pop();
                    searched = end - Machine::frame_size(frame);
                    self.expand_frame(frame);
                    above.into_iter().for_each(|word| self.stack.push(word));
                }
            }
        }
        self.world.team.lose_patience(&self.world.tuning);
    }

    /// Takes back a term that was given away.
    #[cold]
    pub(super) fn join(&mut self, task: Word) -> Step {
        let Some(Joined { term, is_normal }) = self.world.team.join(task, &self.world.tuning)
        else {
            return Err(self.interrupted(Interrupt::Wait, Enter(task)));
        };
        self.sharing.joins += 1;
        if is_normal && self.stack.words().last() == Some(&Frame::Normalise.word(0)) {
            self.stack.pop();
            return Ok(Return(term));
        }
        Ok(Enter(term))
    }

    /// Another thread may hold this dup. Most are done with in no time.
    #[cold]
    pub(super) fn await_dup(&mut self, variable: Word) -> Step {
        if spin_briefly(|| self.heap.load(variable.address()) != Word::HOLE) {
            return Ok(Enter(variable));
        }
        Err(self.interrupted(Interrupt::Wait, Enter(variable)))
    }

    /// Finds something else to do until the term in hand can go on. A task never waits: it is put
    /// aside with no dup locked, so threads cannot wait for each other in a circle.
    pub(super) fn wait(&mut self) -> Result<(), Stop> {
        if self.sharing.job.is_some() {
            self.end_task(Interrupt::Wait);
            return Ok(());
        }
        let awaited = self.control.term();
        let mut recent = self.stack.words().iter().rev().take(1 << 12);
        if awaited.is_dup() && recent.any(|it| it.is_dup() && it.address() == awaited.address()) {
            // Another thread could only have come to the dup through that other variable.
            return Err(vicious_circle());
        }
        self.stack.push(awaited);
        self.report()?;
        let team = &self.world.team;
        let assignment = loop {
            let awaited = *self.stack.words().last().expect("it was just pushed");
            let assignment = team.find_work(awaited, self.sharing.is_helper, self.world)?;
            if assignment.is_some() || !self.world.spaces.is_full() {
                break assignment;
            }
            self.collect()?;
        };
        if self.sharing.is_helper {
            // It takes no part in the collections while it is idle.
            self.forget_chunk();
        }
        match assignment {
            Some(assignment) => self.begin_task(assignment),
            None => {
                self.control = Enter(self.stack.pop());
                if !self.sharing.is_helper && team.is_quiet() {
                    self.work_alone();
                }
            }
        }
        Ok(())
    }

    fn begin_task(&mut self, assignment: Assignment) {
        self.control = Enter(assignment.term);
        let depth = self.stack.depth();
        self.stack.push(Frame::Task.word(0));
        if assignment.is_deep {
            self.stack.push(Frame::Normalise.word(0));
        }
        self.sharing.job = Some(Job { assignment, depth, started: self.interactions() });
    }

    /// Hands the task in hand to the team, as far as it has come.
    pub(super) fn end_task(&mut self, reason: Interrupt) {
        let Job { assignment, depth, started } = self.sharing.job.take().expect("there is a task");
        let awaited = self.control.term();
        let outcome = match reason {
            Interrupt::Finish => Outcome::Finished,
            Interrupt::Wait if awaited.is_dup() => Outcome::Blocked(awaited.name()),
            Interrupt::Wait => Outcome::Blocked(awaited),
            Interrupt::Yield => Outcome::Blocked(Word::ZERO),
            _ => Outcome::Abandoned,
        };
        let term = self.unwind_to(depth);
        self.publish();
        // The count has to be complete before the owner can finish. A limit shows at the next check.
        let _ = self.report();
        let work = self.interactions() - started;
        self.world.team.hand_in(assignment, term, outcome, work, &self.world.tuning);
        self.control = Enter(self.stack.pop());
    }

    /// Has every task handed back, and goes on alone.
    pub(super) fn recall(&mut self) -> Result<(), Stop> {
        self.stack.push(self.control.term());
        while !self.world.team.recall(self.world)? {
            self.collect()?;
        }
        self.control = self.control.with_term(self.stack.pop());
        self.work_alone();
        Ok(())
    }
}
