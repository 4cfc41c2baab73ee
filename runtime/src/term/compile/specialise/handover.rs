//! The points where compiled code depends on the rest of the machine, and may have to give up.

use cranelift_codegen::ir::Value;
use cranelift_module::FuncId;

use super::{LIGHT_NODES, Next, Path, Specialiser};
use crate::term::{
    compile::{
        Residue,
        graph::{Demand, Id, Known},
        layout::Layout,
    },
    machine::Helper,
    stack::Stack,
    word::{Tag, Word},
};

impl Specialiser<'_, '_> {
    /// Notes what the waiting frames are. Gives the values to save, and the word to put on them.
    fn frame(&mut self, path: &Path) -> (Vec<Value>, Word) {
        let layout = Layout::of(&path.graph, &path.frame_nodes(), None);
        let live = layout.values();
        assert!(live.len() < Stack::MARGIN, "the size of a path is bounded");
        let argument = |value| live.iter().position(|&it| it == value).unwrap_or(0) as u32;
        let has_spare = |tag: Tag| {
            path.frames.iter().any(|&(node, hole)| {
                let Some(head) = path.graph.head(node).filter(|head| head.is(tag)) else {
                    return false;
                };
                let is_strict = |place: usize| {
                    tag != Tag::Call || self.program.symbol(head).strict.contains(&(place as u32))
                };
                let mut later = path.graph.children(node).iter().enumerate().skip(hole + 1);
                later.any(|(place, &it)| is_strict(place) && !path.graph.meets(it, Demand::Value))
            })
        };
        let residue = Residue {
            template: layout.template(argument),
            frames: path.frames.len() as u32,
            has_spare_argument: has_spare(Tag::Call) || has_spare(Tag::OperateBoth),
            has_spare_operand: has_spare(Tag::OperateLeft),
        };
        let point = self.request.piece << 16 | self.residues.len() as u32;
        self.residues.push(residue);
        let header = Word::new(Tag::Resume, live.len() as u32, point);
        (live, header)
    }

    fn hand_over(&mut self, path: &Path, helper: Helper, term: Value) {
        self.emit.count(path.interactions);
        if !path.frames.is_empty() {
            let (live, header) = self.frame(path);
            self.emit.push_frame(&live, header);
        }
        let bail = self.emit.call_helper(helper, &[term]);
        self.emit.leave(bail);
    }

    /// Leaves it to the interpreter to give the top frame this head form.
    pub(super) fn give_up(&mut self, path: &Path, head: Value) {
        self.hand_over(path, Helper::Return, head);
    }

    pub(super) fn give_up_entering(&mut self, path: &mut Path, term: Id) -> Next {
        let term = self.build(path, &[term], true)[0];
        self.hand_over(path, Helper::Enter, term);
        Next::End
    }

    /// Goes on only if `condition` holds. Otherwise the interpreter gives the top frame `head`.
    pub(super) fn guard(&mut self, path: &Path, condition: Value, head: Value) {
        let next = self.emit.fork(condition);
        self.give_up(path, head);
        self.emit.enter(next);
    }

    /// Brings a term in a register to a head form that meets the top frame's demand.
    pub(super) fn force(
        &mut self,
        path: &mut Path,
        term: Value,
        known: Known,
        demand: Demand,
    ) -> Id {
        if known.is_head() {
            let (next, otherwise) = (self.emit.block(0), self.emit.cold_block());
            self.emit.leave_if_met(term, demand, next, &[]);
            self.emit.jump(otherwise, &[]);
            self.emit.enter(otherwise);
            self.give_up(path, term);
            self.emit.enter(next);
            return path.dynamic(term, Known::Head(demand));
        }
        self.emit.count(std::mem::take(&mut path.interactions));
        let (live, header) = self.frame(path);
        let done = self.emit.block(1 + live.len());
        self.emit.leave_if_met(term, demand, done, &[&[term], &live[..]].concat());
        if known == Known::Shared && demand.is_met_by(Word::ZERO) {
            self.emit.leave_if_shared_number(term, done, &live);
        }
        self.emit.push_frame(&live, header);
        let head = self.reduce(term, demand);
        let restored = self.emit.pop_frame(live.len());
        self.emit.jump(done, &[&[head], &restored[..]].concat());
        let values = self.emit.enter(done);
        self.go_on(path, &live, &values[1..], values[0], demand)
    }

    /// Calls a function for the top frame.
    pub(super) fn call(
        &mut self,
        path: &mut Path,
        function: FuncId,
        arguments: &[Value],
        demand: Demand,
    ) -> Id {
        self.emit.count(std::mem::take(&mut path.interactions));
        let (live, header) = self.frame(path);
        self.emit.push_frame(&live, header);
        let term = self.emit.call(function, arguments);
        let (done, unfinished) = (self.emit.block(1), self.emit.block(0));
        if path.graph.size(&path.frame_nodes()) > LIGHT_NODES {
            self.emit.require_fuel(unfinished);
        }
        self.emit.leave_if_met(term, demand, done, &[term]);
        self.emit.jump(unfinished, &[]);
        self.emit.enter(unfinished);
        let head = self.reduce(term, demand);
        self.emit.jump(done, &[head]);
        let head = self.emit.enter(done)[0];
        let restored = self.emit.pop_frame(live.len());
        self.go_on(path, &live, &restored, head, demand)
    }

    /// Has the machine reduce a term, and returns if it gives up.
    fn reduce(&mut self, term: Value, demand: Demand) -> Value {
        let head = self.emit.call_helper(Helper::Force(demand), &[term]);
        let is_head = self.emit.has_bits(head, Word::SUBSTITUTED, 0);
        let next = self.emit.fork(is_head);
        self.emit.leave(head);
        self.emit.enter(next);
        head
    }

    /// After a safepoint, only what was in the frame is still valid.
    fn go_on(
        &mut self,
        path: &mut Path,
        old: &[Value],
        new: &[Value],
        head: Value,
        demand: Demand,
    ) -> Id {
        path.vacancies.clear();
        old.iter().zip(new).for_each(|(&old, &new)| path.graph.replace(old, new));
        path.dynamic(head, Known::Head(demand))
    }
}
