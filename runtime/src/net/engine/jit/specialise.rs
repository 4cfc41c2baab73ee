//! Reducing a call at compile time, until a run-time value is needed.

use super::{
    execute::SPILL_WORDS,
    function::Compiler,
    plan::{Answer, Block, Callee, End, Question, Register, Step},
    symbolic::{RESULT, Specialiser, State, Symbol},
};
use crate::net::{
    DefId, NodeKind,
    engine::{
        machine::Machine,
        port::{Header, Port},
    },
    rules::{self, Class, Graph},
};

/// The budgets of one path. They bound the time spent specialising, and the depth of everything
/// that walks a plan or a symbolic tree.
const MAX_INTERACTIONS: u32 = 3000;
const MAX_NODES: usize = 3000;
const MAX_QUESTIONS: u32 = 96;
const MAX_INLINED: usize = 64;
/// The largest definition that becomes a function, or part of one.
pub(super) const MAX_DEFINITION: usize = MAX_NODES / 2;
/// Every branch doubles the paths that follow. Past this many, callees that branch are called.
const MAX_BRANCHES: u32 = 4;

impl<'a> Specialiser<'a> {
    pub(super) fn new(machine: &'a Machine<'a>, compiler: &'a Compiler, callee: Callee) -> Self {
        Specialiser { machine, compiler, callee, state: State::default(), steps: Vec::new() }
    }

    /// The first block of the function.
    pub(super) fn entry(mut self) -> Block {
        let Ok(mut spine) = self.wire();
        debug_assert_eq!(spine, RESULT);
        self.state.registers = self.callee.arity as u32;
        for argument in (0..self.state.registers).rev() {
            Ok(spine) = self.constructor(Symbol::Unknown(Register(argument)), spine);
        }
        self.inline(self.callee.definition, spine);
        self.run(true)
    }

    /// The block that follows an answer. Unless it may ask, it is the last of its path.
    pub(super) fn arm(mut self, question: &Question, answer: Answer, may_ask: bool) -> Block {
        self.state = question.state.clone();
        let (register, is_switch) = (question.subject, question.asker == NodeKind::Switch);
        let node = self.state.questions[0].1;
        let value = match answer {
            Answer::Missing => return self.give_up(),
            Answer::Exactly(port) => Some(Symbol::Constant(port)),
            Answer::Number(tag) => Some(Symbol::Number { register, tag, is_positive: is_switch }),
            Answer::Packed(label) => Some(self.open_packed(register, label)),
            Answer::Pair => {
                let (left, right) = self.open(register, Header::CONSTRUCTOR);
                let Ok(pair) = self.constructor(Symbol::Unknown(left), Symbol::Unknown(right));
                Some(pair)
            }
            Answer::Data => {
                let [first, second] = self.step(Step::Copy(register));
                let (left, right) = self.take(node);
                self.link(Symbol::Unknown(first), left);
                self.link(Symbol::Unknown(second), right);
                None
            }
        };
        self.state.questions.pop_front();
        self.state.redexes.extend(value.map(|value| (value, node)));
        self.state.asked += 1;
        let is_choice = is_switch || matches!(answer, Answer::Exactly(_) | Answer::Packed(_));
        self.state.branches += u32::from(is_choice);
        self.run(may_ask)
    }

    fn open(&mut self, node: Register, header: Header) -> (Register, Register) {
        let [cell, left, right] = self.step(Step::Open { node, header });
        self.state.spares.push(cell);
        (left, right)
    }

    fn open_packed(&mut self, mut rest: Register, label: u16) -> Symbol {
        let shape = self.machine.shapes.get(label);
        let (mut fields, mut header) = (Vec::new(), Header::packed(label));
        while fields.len() < usize::from(shape.fields) {
            let (field, others) = self.open(rest, header);
            fields.push(Symbol::Unknown(field));
            if fields.len() + 1 == usize::from(shape.fields) {
                fields.push(Symbol::Unknown(others));
            }
            (rest, header) = (others, Header::CONSTRUCTOR);
        }
        let Ok(tree) = shape.unfold(self, &fields);
        tree
    }

    fn run(mut self, may_ask: bool) -> Block {
        loop {
            if self.state.interactions > MAX_INTERACTIONS || self.state.nodes.len() > MAX_NODES {
                return self.give_up();
            } else if let Some((a, b)) = self.state.redexes.pop() {
                self.interact(a, b);
            } else if !self.state.questions.is_empty() {
                return self.ask(may_ask);
            } else if self.state.calls.is_empty() {
                return self.finish();
            } else if let Some(call) = self.make_calls() {
                self.release_spares();
                let end = End::TailCall { call, interactions: self.state.interactions };
                return Block { steps: self.steps, end };
            }
        }
    }

    fn interact(&mut self, a: Symbol, b: Symbol) {
        const SWITCH: Class = Class::Node(NodeKind::Switch);
        for (value, other) in [(a, b), (b, a)] {
            match (value, self.class(other)) {
                (Symbol::Unknown(register), Class::Eraser) => {
                    self.steps.push(Step::Erase(register))
                }
                (Symbol::Unknown(_), Class::Node(_))
                | (Symbol::Number { is_positive: false, .. }, SWITCH) => {
                    self.state.questions.push_back((value, other));
                }
                (Symbol::Unknown(_), _) => self.link_at_run_time(value, other),
                _ => continue,
            }
            return;
        }
        let Ok(()) = rules::interact(self, a, b);
    }

    /// Branches and straight code always are. Recursive functions are not, which ends the unfolding.
    pub(super) fn should_inline(&self, definition: DefId) -> bool {
        let traits = &self.compiler.survey[definition];
        self.has_room_for(definition)
            && match (traits.cycle.is_some(), traits.is_called) {
                (true, true) => false,
                (true, false) => !self.state.inlined.contains(&definition),
                (false, true) => traits.is_straight || self.state.branches < MAX_BRANCHES,
                (false, false) => true,
            }
    }

    /// Whether a tail call is a step towards calling this function again, and so towards a loop.
    pub(super) fn should_inline_tail(&self, definition: DefId) -> bool {
        let cycle = |definition| self.compiler.survey[definition].cycle;
        cycle(definition).is_some_and(|it| Some(it) == cycle(self.callee.definition))
            && self.compiler.survey[self.callee.definition].is_called
            && !self.state.inlined.contains(&definition)
            && self.state.branches < MAX_BRANCHES
            && self.has_room_for(definition)
    }

    fn has_room_for(&self, definition: DefId) -> bool {
        self.state.inlined.len() < MAX_INLINED
            && self.state.nodes.len() + self.compiler.survey[definition].size <= MAX_DEFINITION
    }

    fn ask(self, may_ask: bool) -> Block {
        let live = self.live_registers();
        if !may_ask || self.state.asked >= MAX_QUESTIONS || live.len() > SPILL_WORDS {
            return self.give_up();
        }
        let (value, node) = self.state.questions[0];
        let (subject, tag) = match value {
            Symbol::Unknown(register) => (register, None),
            Symbol::Number { register, tag, .. } => (register, Some(tag)),
            _ => unreachable!("{value:?} is known at compile time"),
        };
        let (asker, state) = (self.node(node).kind, self.state);
        let (arms, missing, unsettled) = Default::default();
        let question = Question { subject, tag, asker, live, state, arms, missing, unsettled };
        Block { steps: self.steps, end: End::Ask(Box::new(question)) }
    }

    fn live_registers(&self) -> Vec<Register> {
        let state = &self.state;
        let mut pending: Vec<Symbol> = state.wires.iter().flatten().copied().collect();
        pending.extend(state.questions.iter().flat_map(|&(value, node)| [value, node]));
        pending.extend(state.calls.iter().map(|&(_, node)| node));
        let mut live = state.spares.clone();
        while let Some(symbol) = pending.pop() {
            match symbol {
                Symbol::Node(_) => {
                    pending.extend([self.node(symbol).left, self.node(symbol).right])
                }
                Symbol::Unknown(register) | Symbol::Number { register, .. } => live.push(register),
                Symbol::Wire(_) | Symbol::Constant(_) => {}
            }
        }
        live.sort_unstable_by_key(|register| register.0);
        live.dedup();
        live
    }

    /// Leaves all that is undone to the interpreter.
    fn give_up(mut self) -> Block {
        let calls = std::mem::take(&mut self.state.calls).into_iter();
        let calls = calls.map(|(id, node)| (Symbol::Constant(Port::reference(id)), node));
        let questions = std::mem::take(&mut self.state.questions);
        for (a, b) in calls.chain(questions).chain(std::mem::take(&mut self.state.redexes)) {
            self.link_at_run_time(a, b);
        }
        self.finish()
    }

    fn finish(mut self) -> Block {
        let value = self.materialise(RESULT);
        self.materialise_circles();
        self.release_spares();
        Block {
            steps: self.steps,
            end: End::Return { value, interactions: self.state.interactions },
        }
    }
}
