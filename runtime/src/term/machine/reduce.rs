//! The loop that finds head forms: which rule applies, and what has to be reduced first.

use super::{
    Control::{self, Enter, Return},
    Interrupt, Machine, Step,
};
use crate::{
    Stop,
    term::{
        Language, arithmetic,
        heap::Heap,
        program::{Symbol, SymbolKind},
        word::{Frame, Tag, Word},
    },
};

impl<'w> Machine<'w> {
    /// Reduces until a head form reaches the bottom frame, or the frame of the compiled code that
    /// called this with the stack `base` words deep.
    pub(super) fn reduce<const TRACED: bool>(
        &mut self,
        mut control: Control,
        base: usize,
    ) -> Result<Word, Interrupt> {
        let heap = self.heap;
        loop {
            control = match control {
                _ if TRACED && self.recorder.as_ref().is_some_and(|it| it.is_due) => {
                    return Err(self.interrupted(Interrupt::Pause, control));
                }
                _ if self.registers.fuel <= 0 => self.safepoint(control)?,
                Enter(term) => self.enter::<TRACED>(heap, term)?,
                Return(value) => {
                    let frame = self.stack.pop();
                    match frame.tag() {
                        Tag::Apply => self.apply::<TRACED>(frame, value)?,
                        Tag::Left | Tag::Right => self.duplicate::<TRACED>(frame, value)?,
                        Tag::Call => self.continue_call::<TRACED>(frame, value)?,
                        Tag::OperateLeft => self.operate_left::<TRACED>(frame, value)?,
                        Tag::OperateRight => self.operate_right::<TRACED>(frame, value)?,
                        Tag::OperateBoth => self.continue_operation::<TRACED>(frame, value)?,
                        Tag::Successor => self.successor::<TRACED>(frame, value)?,
                        Tag::Switch => self.switch::<TRACED>(frame, value)?,
                        Tag::Match => self.choose::<TRACED>(frame, value)?,
                        Tag::Test => self.test::<TRACED>(frame, value)?,
                        Tag::Let => self.bind::<TRACED>(frame, value),
                        Tag::Builtin => self.continue_builtin(frame, value)?,
                        Tag::Resume if self.stack.depth() + 1 == base => {
                            self.stack.push(frame);
                            return Ok(value);
                        }
                        Tag::Resume => {
                            self.expand_frame(frame);
                            Return(value)
                        }
                        _ if frame == Frame::Bottom.word(0) => return Ok(value),
                        _ => self.continue_frame(frame, value)?,
                    }
                }
            };
        }
    }

    /// Goes down a term's strict places until a rule fires or a head form is found.
    #[inline(always)]
    fn enter<const TRACED: bool>(&mut self, heap: Heap<'w>, mut term: Word) -> Step {
        loop {
            let address = term.address();
            term = match term.pending_tag() {
                Tag::Variable => match heap.load(address) {
                    cell if cell.is_substituted() => cell.unsubstituted(),
                    cell => return self.free_variable(term, cell),
                },
                Tag::Left | Tag::Right => match heap.load(address) {
                    cell if cell.is_substituted() => cell.unsubstituted(),
                    cell if cell.is_number() => {
                        if self.claim_cell(address, cell, cell.substituted()) {
                            self.count::<TRACED>(term, cell);
                            return Ok(Return(cell));
                        }
                        term
                    }
                    cell if cell.is(Tag::Hole) => return self.busy_dup(term, cell),
                    cell => {
                        if self.claim_cell(address, cell, Word::HOLE) {
                            self.stack.push(term);
                            cell
                        } else {
                            term
                        }
                    }
                },
                Tag::Let if term.detail() == 0 => {
                    return Ok(self.bind::<TRACED>(term, heap.get(address)));
                }
                Tag::Apply
                | Tag::OperateLeft
                | Tag::Successor
                | Tag::Switch
                | Tag::Match
                | Tag::Test
                | Tag::Let => {
                    self.stack.push(term);
                    heap.take(address)
                }
                Tag::OperateRight => {
                    self.stack.push(term);
                    heap.take(address + 1)
                }
                Tag::OperateBoth => {
                    let left = heap.get(address);
                    if left.is_number() {
                        return self.second_operand::<TRACED>(term, left);
                    }
                    self.stack.push(term);
                    heap.take(address)
                }
                Tag::Call => {
                    return match self.world.native.function(term) {
                        Some(code) if !TRACED => self.run_native(code, term),
                        _ => self.advance_call::<TRACED>(term, self.program.symbol(term), 0),
                    };
                }
                Tag::Thunk => return self.run_native(self.world.native.thunk(term), term),
                Tag::Builtin => return self.start_builtin(term),
                Tag::Task => return self.join(term),
                Tag::Alias => return Ok(self.read_alias(term)),
                _ => return Ok(Return(term)),
            };
        }
    }

    /// A variable without a value is stuck. That is for good if a normaliser has gone under its
    /// lambda; otherwise it may depend on the order of evaluation.
    #[cold]
    fn free_variable(&mut self, variable: Word, cell: Word) -> Step {
        if cell != Word::ENTERED && !cell.is(Tag::Record) {
            self.require_own_turn(Enter(variable))?;
            self.walk.saw_loose_variable = true;
        }
        Ok(Return(variable))
    }

    #[cold]
    fn busy_dup(&mut self, variable: Word, cell: Word) -> Step {
        if cell == Word::ENTERED {
            self.require_own_turn(Enter(variable))?;
            Ok(Return(variable))
        } else if self.sharing.is_active {
            self.await_dup(variable)
        } else {
            Err(self.stopped(vicious_circle()))
        }
    }

    #[inline(always)]
    fn apply<const TRACED: bool>(&mut self, application: Word, function: Word) -> Step {
        if function.is(Tag::Superposition) {
            self.count::<TRACED>(application, function);
            return Ok(Return(self.split_application(application, function)));
        } else if !function.is(Tag::Lambda) {
            return self.eliminate_other(application, 0, function);
        }
        self.count::<TRACED>(application, function);
        Ok(Enter(self.substitute(function, self.heap.child(application, 1))))
    }

    #[inline(always)]
    fn bind<const TRACED: bool>(&mut self, binding: Word, value: Word) -> Control {
        self.count::<TRACED>(binding, value);
        Enter(self.substitute(self.heap.child(binding, 1), value))
    }

    /// Applies an arm of a match to the `count` words from `fields`.
    #[inline(always)]
    fn apply_arm<const TRACED: bool>(&mut self, mut arm: Word, fields: u32, count: u32) -> Step {
        let (mut field, end) = (fields, fields + count);
        // A tracer wants to see each of these applications.
        while !TRACED && field < end && arm.is(Tag::Lambda) {
            self.registers.fuel -= 1;
            arm = self.substitute(arm, self.heap.get(field));
            field += 1;
        }
        for field in (field..end).rev() {
            let application = self.node(Tag::Apply, 0, [Word::HOLE, self.heap.get(field)]);
            self.stack.push(application);
        }
        Ok(Enter(arm))
    }

    #[inline(always)]
    fn switch<const TRACED: bool>(&mut self, switch: Word, value: Word) -> Step {
        if !value.is_number() {
            return self.eliminate_other(switch, 0, value);
        }
        self.count::<TRACED>(switch, value);
        let last = switch.detail() - 1;
        if value.u32() < last {
            return Ok(Enter(self.heap.child(switch, 1 + value.u32())));
        }
        self.heap.set(switch.address(), Word::from_u32(value.u32() - last));
        self.apply_arm::<TRACED>(self.heap.child(switch, 1 + last), switch.address(), 1)
    }

    #[inline(always)]
    fn choose<const TRACED: bool>(&mut self, choice: Word, value: Word) -> Step {
        if value.is(Tag::Constructor)
            && let SymbolKind::Match { first } = self.program.symbol(choice).kind
            && let rank = value.detail().wrapping_sub(first)
            && rank < self.program.size_of(choice.detail()) - 1
        {
            self.count::<TRACED>(choice, value);
            let fields = self.program.size_of(value.detail());
            return self.apply_arm::<TRACED>(
                self.heap.child(choice, 1 + rank),
                value.address(),
                fields,
            );
        }
        self.eliminate_other(choice, 0, value)
    }

    #[inline(always)]
    fn test<const TRACED: bool>(&mut self, test: Word, value: Word) -> Step {
        if !value.is(Tag::Constructor) {
            return self.eliminate_other(test, 0, value);
        }
        self.count::<TRACED>(test, value);
        if value.detail() == test.detail() {
            let fields = self.program.size_of(value.detail());
            return self.apply_arm::<TRACED>(self.heap.child(test, 1), value.address(), fields);
        }
        self.heap.set(test.address(), value);
        self.apply_arm::<TRACED>(self.heap.child(test, 2), test.address(), 1)
    }

    #[inline(always)]
    fn successor<const TRACED: bool>(&mut self, successor: Word, value: Word) -> Step {
        if !value.is_number() {
            return self.eliminate_other(successor, 0, value);
        }
        self.count::<TRACED>(successor, value);
        Ok(Return(Word::from_u32(value.u32().wrapping_add(1))))
    }

    #[inline(always)]
    fn operate_left<const TRACED: bool>(&mut self, operation: Word, left: Word) -> Step {
        if !left.is_number() {
            return self.eliminate_other(operation, 0, left);
        }
        self.count::<TRACED>(operation, left);
        self.heap.set(operation.address(), left);
        self.stack.push(operation.retagged(Tag::OperateRight));
        let right = self.heap.take(operation.address() + 1);
        Ok(if right.is_number() { Return(right) } else { Enter(right) })
    }

    #[inline(always)]
    fn operate_right<const TRACED: bool>(&mut self, operation: Word, right: Word) -> Step {
        if !right.is_number() {
            return self.eliminate_other(operation, 1, right);
        }
        let left = self.heap.child(operation, 0);
        let Some(result) = arithmetic::on_u32(operation.operator(), left, right) else {
            return Err(self.fail(operation, right, Stop::division_by_zero(None)));
        };
        self.count::<TRACED>(operation, right);
        Ok(Return(result))
    }

    #[inline(always)]
    fn continue_operation<const TRACED: bool>(&mut self, operation: Word, value: Word) -> Step {
        let left = self.heap.child(operation, 0);
        if left != Word::HOLE {
            return self.operate::<TRACED>(operation, left, value);
        }
        self.heap.set(operation.address(), value);
        self.second_operand::<TRACED>(operation, value)
    }

    #[inline(always)]
    fn second_operand<const TRACED: bool>(&mut self, operation: Word, left: Word) -> Step {
        let right = self.heap.take(operation.address() + 1);
        if right.is_number() {
            return self.operate::<TRACED>(operation, left, right);
        }
        self.stack.push(operation);
        Ok(Enter(right))
    }

    /// An operator of HVM1, with a hole for its second operand.
    #[inline(always)]
    fn operate<const TRACED: bool>(&mut self, operation: Word, left: Word, right: Word) -> Step {
        if !(left.is_integer() && right.is_integer()) {
            return Ok(self.operate_on_others(operation, left, right));
        }
        let Some(result) = arithmetic::on_u60(operation.operator(), left, right) else {
            return Err(self.fail(operation, right, Stop::division_by_zero(None)));
        };
        self.count::<TRACED>(operation, right);
        Ok(Return(result))
    }

    #[inline(never)]
    fn operate_on_others(&mut self, operation: Word, left: Word, right: Word) -> Control {
        self.heap.set(operation.address() + 1, right);
        let is_float = |word: Word| word.is_number() && !word.is_integer();
        if is_float(left) && is_float(right) {
            self.count::<true>(operation, right);
            return Return(arithmetic::on_f60(operation.operator(), left, right));
        }
        self.split_or_stick(operation, &[0, 1])
    }

    #[inline(always)]
    fn continue_call<const TRACED: bool>(&mut self, call: Word, value: Word) -> Step {
        let symbol = self.program.symbol(call);
        let is_hole = |&place: &u32| self.heap.child(call, place) == Word::HOLE;
        let index = symbol.strict.iter().position(is_hole).expect("a frame has a hole");
        self.heap.set(call.address() + symbol.strict[index], value);
        self.advance_call::<TRACED>(call, symbol, index + 1)
    }

    /// Reduces a call's strict arguments but the first `done`, and then fires a rule.
    #[inline(always)]
    fn advance_call<const TRACED: bool>(
        &mut self,
        call: Word,
        symbol: &'w Symbol,
        done: usize,
    ) -> Step {
        let heap = self.heap;
        let mut is_all_data = true;
        for (index, &place) in symbol.strict.iter().enumerate() {
            let argument = heap.child(call, place);
            if argument.is_data() {
                continue;
            }
            if index >= done {
                self.stack.push(call);
                return Ok(Enter(heap.take(call.address() + place)));
            }
            is_all_data = false;
        }
        if is_all_data || self.program.language != Language::Hvm1 {
            for rule in &symbol.rules {
                if rule.conditions.iter().all(|it| it.holds(heap.child(call, it.argument))) {
                    return Ok(Enter(self.fire::<TRACED>(call, rule)));
                }
            }
        }
        Ok(self.call_on_others(call, symbol))
    }

    /// A call of HVM1 that has a superposition, a lambda or a stuck term in a strict place, or
    /// that no rule matches.
    #[inline(never)]
    fn call_on_others(&mut self, call: Word, symbol: &'w Symbol) -> Control {
        let argument = |place| self.heap.child(call, place);
        match symbol.rules.iter().find(|rule| rule.matches(&symbol.strict, argument)) {
            Some(rule) => Enter(self.fire::<true>(call, rule)),
            None => self.split_or_stick(call, &symbol.strict),
        }
    }

    /// The frames that are no node.
    #[inline(never)]
    fn continue_frame(&mut self, frame: Word, value: Word) -> Step {
        // A walk over a large term makes no interaction, yet has to heed the limits.
        self.tick();
        let number = frame.address();
        match frame.frame() {
            Frame::Bottom => unreachable!("the bottom frame ends reduction"),
            Frame::Task => {
                self.stack.push(frame);
                Err(self.interrupted(Interrupt::Finish, Return(value)))
            }
            Frame::Pass => Ok(self.end_pass(value)),
            Frame::StuckDups => Ok(self.next_stuck_dup(number)),
            Frame::Normalise => self.normalise_children(value),
            Frame::NormalChild => Ok(self.take_normal_child(number, value)),
            Frame::Lift => Ok(self.lift_children(value, 0)),
            Frame::LiftedChild => Ok(self.take_lifted_child(number, value)),
            Frame::LiftRule => Ok(self.lift(value)),
            Frame::Lifted => Ok(self.start_unsharing(value)),
            Frame::Unshare => Ok(self.unshare_children(value, 0)),
            Frame::UnsharedChild => Ok(self.take_unshared_child(number, value)),
        }
    }
}

pub(super) fn vicious_circle() -> Stop {
    Stop::error("vicious-circle", "the value of a dup needs one of that dup's own variables")
}
