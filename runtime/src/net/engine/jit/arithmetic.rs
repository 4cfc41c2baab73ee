//! Numeric operations as Cranelift instructions.
//!
//! A payload sits in the top 24 bits of a 32-bit value, so integers wrap and compare by themselves
//! and a float needs no conversion. What is rare or needs the math library is left to
//! [`Number::operate`], which defines them all.

use cranelift_codegen::ir::{
    InstBuilder, MemFlagsData, Value,
    condcodes::{FloatCC, IntCC},
    types::{F32, I32, I64},
};

use super::{
    bridge,
    emit::{Emitter, Word},
    plan::{Operand, Register, Tag},
};
use crate::net::{
    Form, Number, NumberType, Operator,
    engine::port::{Header, Port},
};

const TAG_BITS: i64 = 8;
const PAYLOAD_MASK: i64 = !0xFF;

impl Emitter<'_, '_> {
    pub(super) fn operate(&mut self, operands: [(Operand, Port); 2], result: Tag, node: Header) {
        let [a, b] = operands.map(|(operand, like)| (operand, like.as_number().map(Number::form)));
        let inline = [(a, b), (b, a)].into_iter().find_map(|pair| match pair {
            ((_, Some(Form::Operator(_))), (value, Some(Form::Typed(_) | Form::Partial(_)))) => {
                Some(self.payload(value))
            }
            ((a, Some(Form::Partial(operator))), (b, Some(Form::Typed(number_type)))) => {
                let (operator, x, y) = match operator.unflipped() {
                    // A float has no flipped shifts.
                    Some(Operator::Shl | Operator::Shr) if number_type == NumberType::F24 => {
                        return None;
                    }
                    Some(operator) => (operator, b, a),
                    None => (operator, a, b),
                };
                if number_type == NumberType::F24 {
                    return self.float(operator, x, y);
                }
                if matches!(operator, Operator::Div | Operator::Rem) {
                    self.check_divisor(y, node, [a, b]);
                }
                self.integer(operator, number_type == NumberType::I24, x, y)
            }
            _ => None,
        });
        match inline {
            Some(payload) => self.define_number(payload, result),
            None => {
                let port = self.operate_in_rust(node, [a.0, b.0]);
                self.unless_halted(port);
                let word = self.unbox(port);
                self.registers.push(word);
            }
        }
    }

    pub(super) fn predecessor(&mut self, number: Register) {
        let payload = self.payload(Operand::Register(number));
        let payload = self.builder.ins().iadd_imm_s(payload, -1 << TAG_BITS);
        self.define_number(payload, Tag::of(Port::number(Number::u24(0))));
    }

    fn operate_in_rust(&mut self, node: Header, operands: [Operand; 2]) -> Value {
        let (node, [a, b]) = (self.constant(node.0), operands.map(|it| self.operand(it)));
        self.call_rust(bridge::operate as _, &[node, a, b])
    }

    /// For a zero divisor, has Rust report the error and halt the run.
    fn check_divisor(&mut self, divisor: Operand, node: Header, operands: [Operand; 2]) {
        let (divisor, zero) = (self.payload(divisor), self.cold_block());
        let divide = self.builder.create_block();
        self.builder.ins().brif(divisor, divide, &[], zero, &[]);
        self.builder.switch_to_block(zero);
        let halted = self.operate_in_rust(node, operands);
        self.builder.ins().return_(&[halted]);
        self.builder.switch_to_block(divide);
    }

    fn integer(
        &mut self,
        operator: Operator,
        signed: bool,
        a: Operand,
        b: Operand,
    ) -> Option<Value> {
        let (x, y, plain_y) = (self.payload(a), self.payload(b), self.plain(b));
        let less = if signed { IntCC::SignedLessThan } else { IntCC::UnsignedLessThan };
        let ins = self.builder.ins();
        let (value, is_in_place) = match operator {
            Operator::Add => (ins.iadd(x, y), true),
            Operator::Sub => (ins.isub(x, y), true),
            Operator::Mul => (ins.imul(x, plain_y), true),
            Operator::Div if signed => (ins.sdiv(x, y), false),
            Operator::Div => (ins.udiv(x, y), false),
            Operator::Rem if signed => (ins.srem(x, y), true),
            Operator::Rem => (ins.urem(x, y), true),
            Operator::And => (ins.band(x, y), true),
            Operator::Or => (ins.bor(x, y), true),
            Operator::Xor => (ins.bxor(x, y), true),
            Operator::Eq => (ins.icmp(IntCC::Equal, x, y), false),
            Operator::Ne => (ins.icmp(IntCC::NotEqual, x, y), false),
            Operator::Lt => (ins.icmp(less, x, y), false),
            Operator::Gt => (ins.icmp(less, y, x), false),
            Operator::Shl if !signed => (ins.ishl(x, plain_y), true),
            Operator::Shr if !signed => {
                let shifted = ins.ushr(x, plain_y);
                (self.builder.ins().band_imm_s(shifted, PAYLOAD_MASK), true)
            }
            _ => return None,
        };
        Some(if is_in_place { value } else { self.put_in_place(value) })
    }

    fn float(&mut self, operator: Operator, a: Operand, b: Operand) -> Option<Value> {
        let [x, y] = [a, b].map(|operand| {
            let payload = self.payload(operand);
            self.builder.ins().bitcast(F32, MemFlagsData::new(), payload)
        });
        let ins = self.builder.ins();
        let (value, is_truth) = match operator {
            Operator::Add => (ins.fadd(x, y), false),
            Operator::Sub => (ins.fsub(x, y), false),
            Operator::Mul => (ins.fmul(x, y), false),
            Operator::Div => (ins.fdiv(x, y), false),
            Operator::Eq => (ins.fcmp(FloatCC::Equal, x, y), true),
            Operator::Ne => (ins.fcmp(FloatCC::NotEqual, x, y), true),
            Operator::Lt => (ins.fcmp(FloatCC::LessThan, x, y), true),
            Operator::Gt => (ins.fcmp(FloatCC::GreaterThan, x, y), true),
            _ => return None,
        };
        Some(if is_truth { self.put_in_place(value) } else { self.round(value) })
    }

    /// [`Number::f24`].
    fn round(&mut self, float: Value) -> Value {
        let bits = self.builder.ins().bitcast(I32, MemFlagsData::new(), float);
        let kept = self.builder.ins().ushr_imm_u(bits, TAG_BITS);
        let is_odd = self.builder.ins().band_imm_u(kept, 1);
        let nearly_half = self.builder.ins().iadd_imm_u(bits, 0x7F);
        let carried = self.builder.ins().iadd(nearly_half, is_odd);
        let rounded = self.builder.ins().band_imm_s(carried, PAYLOAD_MASK);
        let is_nan = self.builder.ins().fcmp(FloatCC::Unordered, float, float);
        let nan = self.builder.ins().iconst(I32, i64::from(Number::NAN_PAYLOAD) << TAG_BITS);
        self.builder.ins().select(is_nan, nan, rounded)
    }

    /// A quotient or a truth value, moved to where payloads are.
    fn put_in_place(&mut self, value: Value) -> Value {
        let is_wide = self.builder.func.dfg.value_type(value) == I32;
        let wide = if is_wide { value } else { self.builder.ins().uextend(I32, value) };
        self.builder.ins().ishl_imm_u(wide, TAG_BITS)
    }

    fn payload(&mut self, number: Operand) -> Value {
        match number {
            Operand::Constant(port) => {
                self.builder.ins().iconst(I32, port.bits() as i64 & PAYLOAD_MASK)
            }
            Operand::Register(register) => {
                self.registers[register.index()].payload.expect("the plan knows it for a number")
            }
        }
    }

    /// The payload in the low 24 bits.
    fn plain(&mut self, number: Operand) -> Value {
        if let Operand::Constant(port) = number {
            return self.builder.ins().iconst(I32, port.bits() as i64 >> TAG_BITS);
        }
        let payload = self.payload(number);
        self.builder.ins().ushr_imm_u(payload, TAG_BITS)
    }

    fn define_number(&mut self, payload: Value, Tag(tag): Tag) {
        let tagged = self.builder.ins().iadd_imm_u(payload, i64::from(tag));
        let port = self.builder.ins().uextend(I64, tagged);
        self.registers.push(Word { port, payload: Some(payload) });
    }
}
