//! The machine's operations as Cranelift instructions.

use cranelift_codegen::ir::{
    Block, BlockArg, InstBuilder, MemFlagsData, Value, condcodes::IntCC, types::I64,
};
use cranelift_frontend::{FunctionBuilder, Switch};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};

use super::{
    graph::Demand,
    layout::{Layout, Slot},
};
use crate::{
    native::word_signature,
    term::{
        Language, Operator,
        heap::WORD_BYTES,
        machine::{Helper, Offsets},
        word::{Tag, Word},
        world::World,
    },
};

const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// A node that has been taken apart, so that its words can hold a new one: its word and size.
pub(super) type Vacancy = (Value, usize);

pub(super) struct Emitter<'a, 'f> {
    pub(super) builder: &'a mut FunctionBuilder<'f>,
    module: &'a mut JITModule,
    /// The first parameter of every piece.
    machine: Value,
    heap_base: u64,
    /// Where the payload of a number starts.
    shift: i64,
    has_threads: bool,
}

impl<'a, 'f> Emitter<'a, 'f> {
    /// Starts a function, and gives its parameters but the machine.
    pub(super) fn new(
        world: &World,
        builder: &'a mut FunctionBuilder<'f>,
        module: &'a mut JITModule,
    ) -> (Emitter<'a, 'f>, Vec<Value>) {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let mut parameters = builder.block_params(entry).to_vec();
        let emitter = Emitter {
            builder,
            module,
            machine: parameters.remove(0),
            heap_base: world.spaces.heap().base() as u64,
            shift: if world.program.language == Language::Hvm1 { 4 } else { 32 },
            has_threads: world.threads > 1,
        };
        (emitter, parameters)
    }

    // Control.

    pub(super) fn block(&mut self, parameters: usize) -> Block {
        let block = self.builder.create_block();
        (0..parameters).for_each(|_| _ = self.builder.append_block_param(block, I64));
        block
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.block(0);
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a block, and gives its parameters.
    pub(super) fn enter(&mut self, block: Block) -> Vec<Value> {
        self.builder.switch_to_block(block);
        self.builder.block_params(block).to_vec()
    }

    pub(super) fn jump(&mut self, block: Block, values: &[Value]) {
        self.builder.ins().jump(block, &arguments(values));
    }

    /// Goes on in a new block if `condition` holds, and leaves for `otherwise` if not.
    pub(super) fn require(&mut self, condition: Value, otherwise: Block) {
        let next = self.block(0);
        self.builder.ins().brif(condition, next, &[], otherwise, &[]);
        self.enter(next);
    }

    /// Goes on in a cold block for when `condition` fails, and gives the block for when it holds.
    pub(super) fn fork(&mut self, condition: Value) -> Block {
        let (next, otherwise) = (self.block(0), self.cold_block());
        self.builder.ins().brif(condition, next, &[], otherwise, &[]);
        self.enter(otherwise);
        next
    }

    /// Leaves for `block` if `condition` holds, and goes on in a new block if not.
    fn leave_if(&mut self, condition: Value, block: Block, values: &[Value]) {
        let next = self.block(0);
        self.builder.ins().brif(condition, block, &arguments(values), next, &[]);
        self.enter(next);
    }

    pub(super) fn switch(&mut self, key: Value, cases: &[(u64, Block)], otherwise: Block) {
        let mut switch = Switch::new();
        cases.iter().for_each(|&(value, block)| switch.set_entry(value.into(), block));
        switch.emit(self.builder, key, otherwise);
    }

    pub(super) fn leave(&mut self, term: Value) {
        self.builder.ins().return_(&[term]);
    }

    pub(super) fn call_helper(&mut self, helper: Helper, values: &[Value]) -> Value {
        let signature = word_signature(self.module.make_signature(), 1 + values.len());
        let signature = self.builder.import_signature(signature);
        let address = self.bits(helper.address() as u64);
        let values = [&[self.machine], values].concat();
        let call = self.builder.ins().call_indirect(signature, address, &values);
        self.builder.inst_results(call)[0]
    }

    pub(super) fn call(&mut self, function: FuncId, values: &[Value]) -> Value {
        let function = self.module.declare_func_in_func(function, self.builder.func);
        let call = self.builder.ins().call(function, &[&[self.machine], values].concat());
        self.builder.inst_results(call)[0]
    }

    /// Leaves for another function that takes its arguments in registers.
    pub(super) fn tail_call(&mut self, function: FuncId, values: &[Value]) {
        let function = self.module.declare_func_in_func(function, self.builder.func);
        self.builder.ins().return_call(function, &[&[self.machine], values].concat());
    }

    // Words.

    pub(super) fn bits(&mut self, bits: u64) -> Value {
        self.builder.ins().iconst(I64, bits as i64)
    }

    pub(super) fn masked(&mut self, word: Value, mask: u64) -> Value {
        if mask == u64::MAX { word } else { self.builder.ins().band_imm_u(word, mask as i64) }
    }

    pub(super) fn has_bits(&mut self, word: Value, mask: u64, bits: u64) -> Value {
        let masked = self.masked(word, mask);
        self.builder.ins().icmp_imm_u(IntCC::Equal, masked, bits as i64)
    }

    /// The symbol of a constructor.
    pub(super) fn symbol(&mut self, word: Value) -> Value {
        let head = self.masked(word, u32::MAX.into());
        self.builder.ins().ushr_imm_u(head, 8)
    }

    pub(super) fn payload(&mut self, number: Value) -> Value {
        self.builder.ins().ushr_imm_u(number, self.shift)
    }

    /// Leaves for `block` if `word` meets a demand, which [`Word::BAIL`] never does.
    pub(super) fn leave_if_met(
        &mut self,
        word: Value,
        demand: Demand,
        block: Block,
        values: &[Value],
    ) {
        if matches!(demand, Demand::Number | Demand::Data | Demand::Value) {
            let is_number = self.has_bits(word, Word::NODE, 0);
            self.leave_if(is_number, block, values);
        }
        let (test, tag) = match demand {
            Demand::Number => return,
            Demand::Constructor | Demand::Data => (IntCC::Equal, Tag::Constructor),
            Demand::Lambda => (IntCC::Equal, Tag::Lambda),
            Demand::Value => (IntCC::UnsignedLessThanOrEqual, Tag::Mark),
        };
        let byte = self.masked(word, 0xff);
        let fits = self.builder.ins().icmp_imm_u(test, byte, Word::new(tag, 0, 0).0 as i64);
        self.leave_if(fits, block, values);
    }

    /// An operator on two integers, of which a divisor is not zero.
    pub(super) fn operate(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        let (shift, payload) = (self.shift, self.payload(b));
        let count = self.masked(payload, if shift == 32 { 31 } else { 63 });
        let ins = self.builder.ins();
        let test = match operator {
            Operator::Add => return ins.iadd(a, b),
            Operator::Subtract => return ins.isub(a, b),
            Operator::Multiply => return ins.imul(a, payload),
            Operator::Remainder => return ins.urem(a, b),
            Operator::And => return ins.band(a, b),
            Operator::Or => return ins.bor(a, b),
            Operator::Xor => return ins.bxor(a, b),
            Operator::ShiftLeft => return ins.ishl(a, count),
            Operator::ShiftRight => {
                let shifted = ins.ushr(a, count);
                return self.masked(shifted, u64::MAX << shift);
            }
            Operator::Divide => {
                let quotient = ins.udiv(a, b);
                return self.builder.ins().ishl_imm_u(quotient, shift);
            }
            Operator::Less => IntCC::UnsignedLessThan,
            Operator::LessOrEqual => IntCC::UnsignedLessThanOrEqual,
            Operator::Equal => IntCC::Equal,
            Operator::GreaterOrEqual => IntCC::UnsignedGreaterThanOrEqual,
            Operator::Greater => IntCC::UnsignedGreaterThan,
            Operator::NotEqual => IntCC::NotEqual,
        };
        let holds = ins.icmp(test, a, b);
        let bit = self.builder.ins().uextend(I64, holds);
        self.builder.ins().ishl_imm_u(bit, shift)
    }

    // The machine's registers.

    fn register(&mut self, offset: usize) -> Value {
        self.builder.ins().load(I64, TRUSTED, self.machine, offset as i32)
    }

    fn narrow_register(&mut self, offset: usize) -> Value {
        self.builder.ins().uload32(TRUSTED, self.machine, offset as i32)
    }

    fn set_register(&mut self, offset: usize, value: Value) {
        self.builder.ins().store(TRUSTED, value, self.machine, offset as i32);
    }

    /// Adds to a register, and gives what it held.
    fn advance(&mut self, offset: usize, amount: i64) -> Value {
        let old = self.register(offset);
        let new = self.builder.ins().iadd_imm_s(old, amount);
        self.set_register(offset, new);
        old
    }

    pub(super) fn count(&mut self, interactions: u32) {
        if interactions > 0 {
            self.advance(Offsets::FUEL, -i64::from(interactions));
        }
    }

    pub(super) fn require_fuel(&mut self, otherwise: Block) {
        let fuel = self.register(Offsets::FUEL);
        let has_fuel = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, fuel, 0);
        self.require(has_fuel, otherwise);
    }

    /// Requires room for a frame on the machine's stack, and for a call on the system's.
    pub(super) fn require_room(&mut self, otherwise: Block) {
        let [top, limit] = [Offsets::STACK_TOP, Offsets::STACK_LIMIT].map(|it| self.register(it));
        let has_room = self.builder.ins().icmp(IntCC::UnsignedLessThan, top, limit);
        self.require(has_room, otherwise);
        let (pointer, limit) =
            (self.builder.ins().get_stack_pointer(I64), self.register(Offsets::NATIVE_LIMIT));
        let has_room = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit);
        self.require(has_room, otherwise);
    }

    pub(super) fn push_frame(&mut self, values: &[Value], header: Word) {
        let top = self.advance(Offsets::STACK_TOP, ((values.len() + 1) * WORD_BYTES) as i64);
        let header = self.bits(header.0);
        for (index, &value) in values.iter().chain([&header]).enumerate() {
            self.builder.ins().store(TRUSTED, value, top, (index * WORD_BYTES) as i32);
        }
    }

    /// Takes back the values of a frame, which the collector may have changed.
    pub(super) fn pop_frame(&mut self, values: usize) -> Vec<Value> {
        let bytes = (values + 1) * WORD_BYTES;
        let top = self.advance(Offsets::STACK_TOP, -(bytes as i64));
        let offsets = (0..values).map(|index| (index * WORD_BYTES) as i32 - bytes as i32);
        offsets.map(|offset| self.builder.ins().load(I64, TRUSTED, top, offset)).collect()
    }

    // The heap.

    fn address(&mut self, word: Value) -> Value {
        self.builder.ins().ushr_imm_u(word, 32)
    }

    fn pointer(&mut self, address: Value) -> Value {
        let (base, offset) = (self.bits(self.heap_base), self.builder.ins().ishl_imm_u(address, 3));
        self.builder.ins().iadd(base, offset)
    }

    pub(super) fn children(&mut self, node: Value, count: usize) -> Vec<Value> {
        let address = self.address(node);
        let pointer = self.pointer(address);
        let offsets = (0..count).map(|index| (index * WORD_BYTES) as i32);
        offsets.map(|offset| self.builder.ins().load(I64, TRUSTED, pointer, offset)).collect()
    }

    fn is_private(&mut self, address: Value) -> Value {
        let start = self.narrow_register(Offsets::PRIVATE_START);
        let length = self.narrow_register(Offsets::PRIVATE_LENGTH);
        let offset = self.builder.ins().isub(address, start);
        self.builder.ins().icmp(IntCC::UnsignedLessThan, offset, length)
    }

    /// Orders the accesses to a cell that another thread may share. On x86 they are in order.
    fn fence(&mut self) {
        if self.has_threads && !cfg!(target_arch = "x86_64") {
            self.builder.ins().fence();
        }
    }

    /// Gives a lambda's variable its value, and returns the body.
    pub(super) fn substitute(&mut self, lambda: Value, value: Value) -> Value {
        let address = self.address(lambda);
        let cell = self.pointer(address);
        let body = self.builder.ins().load(I64, TRUSTED, cell, 0);
        let value = self.builder.ins().bor_imm_u(value, Word::SUBSTITUTED as i64);
        self.fence();
        self.builder.ins().store(TRUSTED, value, cell, 0);
        if self.has_threads {
            let (is_private, next) = (self.is_private(address), self.block(0));
            self.leave_if(is_private, next, &[]);
            let [start, end] = [Offsets::NEXT, Offsets::END].map(|it| self.narrow_register(it));
            let length = self.builder.ins().isub(end, start);
            for (offset, value) in
                [(Offsets::PRIVATE_START, start), (Offsets::PRIVATE_LENGTH, length)]
            {
                self.builder.ins().istore32(TRUSTED, value, self.machine, offset as i32);
            }
            self.jump(next, &[]);
            self.enter(next);
        }
        body
    }

    /// If `word` is a variable of a dup of a number, leaves for `block` with that number and `live`.
    pub(super) fn leave_if_shared_number(&mut self, word: Value, block: Block, live: &[Value]) {
        let otherwise = self.block(0);
        let (left, right) = (Word::new(Tag::Left, 0, 0).0, Word::new(Tag::Right, 0, 0).0);
        let is_dup = self.has_bits(word, 0xff & !(left ^ right), left);
        self.require(is_dup, otherwise);
        let address = self.address(word);
        let pointer = self.pointer(address);
        let cell = self.builder.ins().load(I64, TRUSTED, pointer, 0);
        let is_number = self.has_bits(cell, Word::NODE, 0);
        self.require(is_number, otherwise);
        let number = self.masked(cell, !Word::SUBSTITUTED);
        let values = [&[number], live].concat();
        let has_fired = self.masked(cell, Word::SUBSTITUTED);
        self.leave_if(has_fired, block, &values);
        if self.has_threads {
            let is_private = self.is_private(address);
            self.require(is_private, otherwise);
        }
        let fired = self.builder.ins().bor_imm_u(cell, Word::SUBSTITUTED as i64);
        self.builder.ins().store(TRUSTED, fired, pointer, 0);
        self.count(1);
        self.jump(block, &values);
        self.enter(otherwise);
    }

    fn allocate(&mut self, words: usize) -> Value {
        let (done, refill) = (self.block(1), self.cold_block());
        let [next, end] = [Offsets::NEXT, Offsets::END].map(|it| self.narrow_register(it));
        let after = self.builder.ins().iadd_imm_u(next, words as i64);
        let fits = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, after, end);
        self.require(fits, refill);
        self.builder.ins().istore32(TRUSTED, after, self.machine, Offsets::NEXT as i32);
        self.jump(done, &[next]);
        self.enter(refill);
        let words = self.bits(words as u64);
        let start = self.call_helper(Helper::Allocate, &[words]);
        self.jump(done, &[start]);
        self.enter(done)[0]
    }

    /// Writes the nodes of a layout, into vacancies where they fit. Gives the address of each.
    pub(super) fn build(
        &mut self,
        layout: &Layout,
        vacancies: &mut Vec<Vacancy>,
    ) -> Vec<(Value, u32)> {
        let mut words = 0;
        let mut places = Vec::new();
        for node in &layout.nodes {
            // A cell has to be new to count as private.
            let vacancy = vacancies.iter().position(|it| it.1 == node.slots.len() && !node.is_cell);
            places.push(match vacancy {
                Some(index) => (Some(vacancies.swap_remove(index).0), 0),
                None => (None, words as u32),
            });
            words += if vacancy.is_none() { node.slots.len() } else { 0 };
        }
        let fresh = (words > 0).then(|| self.allocate(words));
        let mut bases = |old: Option<Value>| old.map(|it| self.address(it)).or(fresh);
        let places: Vec<(Value, u32)> =
            places.into_iter().filter_map(|(old, offset)| Some((bases(old)?, offset))).collect();

        let counter = (layout.labels > 0).then(|| {
            let counter = self.advance(Offsets::LABEL_COUNTER, layout.labels.into());
            self.builder.ins().ishl_imm_u(counter, 4)
        });
        let fresh_pointer = fresh.map(|address| self.pointer(address));
        for (node, &(base, offset)) in layout.nodes.iter().zip(&places) {
            let pointer = fresh_pointer.filter(|_| Some(base) == fresh);
            let pointer = pointer.unwrap_or_else(|| self.pointer(base));
            for (index, &slot) in (offset as usize..).zip(&node.slots) {
                let word = match (slot, counter) {
                    (Slot::FreshLabel(number), Some(counter)) => self
                        .builder
                        .ins()
                        .iadd_imm_u(counter, Word::from_u60(number.into()).0 as i64),
                    _ => self.slot(slot, &places),
                };
                self.builder.ins().store(TRUSTED, word, pointer, (index * WORD_BYTES) as i32);
            }
        }
        places
    }

    /// The word for a slot other than a label, once its layout is built at `places`.
    pub(super) fn slot(&mut self, slot: Slot, places: &[(Value, u32)]) -> Value {
        match slot {
            Slot::Atom(word) => self.bits(word.0),
            Slot::Dynamic(value) => value,
            Slot::Node(word) => {
                let (base, offset) = places[word.address() as usize];
                let address = self.builder.ins().ishl_imm_u(base, 32);
                self.builder.ins().iadd_imm_u(address, word.at(offset).0 as i64)
            }
            Slot::FreshLabel(_) => unreachable!("a label is only ever in a node"),
        }
    }
}

fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
