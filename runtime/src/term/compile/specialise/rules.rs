//! The rules other than calls, on terms that are only partly known.

use cranelift_codegen::ir::{InstBuilder, Value, condcodes::IntCC};

use super::{Next, Path, Specialiser};
use crate::term::{
    Language, Operator, arithmetic,
    compile::graph::{Demand, Id, Known, Node},
    machine::Helper,
    program::{SymbolId, SymbolKind},
    word::{Tag, Word},
};

impl Specialiser<'_, '_> {
    /// Gives the top frame a head form that meets its demand.
    pub(super) fn resume(&mut self, path: &mut Path, value: Id) -> Next {
        let Some(&(node, place)) = path.frames.last() else {
            return self.build_and_reduce(path, value, true);
        };
        let Some(head) = path.graph.head(node) else { return self.copy_number(path, value) };
        match head.tag() {
            Tag::Switch => return self.switch(path, node, head.detail(), value),
            Tag::Match | Tag::Test => return self.choose(path, node, head, value),
            Tag::OperateRight | Tag::OperateBoth if place == 1 => {
                return self.operate(path, node, head.operator(), value);
            }
            _ => {}
        }
        path.frames.pop();
        *path.child(node, place) = value;
        match head.tag() {
            Tag::Apply => self.apply(path, value, path.graph.children(node)[1]),
            Tag::Let => self.bind(path, node, value),
            Tag::Call => self.advance_call(path, node, place + 1),
            Tag::OperateLeft => {
                path.interactions += 1;
                let operands = path.graph.children(node).to_vec();
                path.graph.nodes[node] = Node::Tree(head.retagged(Tag::OperateRight), operands);
                path.descend(node, 1)
            }
            _ => path.descend(node, 1),
        }
    }

    /// A number has been found for the frame below, which may ask for something else.
    fn copy_number(&mut self, path: &mut Path, number: Id) -> Next {
        if let Some((side, _)) = path.frames.pop()
            && let Node::Side(dup, _) = path.graph.nodes[side]
            && let Node::Dup { sides, .. } = path.graph.nodes[dup]
        {
            sides.into_iter().for_each(|side| path.graph.nodes[side] = Node::Link(number));
        }
        path.interactions += 1;
        Next::Enter(number)
    }

    fn apply(&mut self, path: &mut Path, lambda: Id, argument: Id) -> Next {
        path.interactions += 1;
        match *path.graph.node(lambda) {
            Node::Lambda { variable, body } => {
                path.graph.nodes[variable] = Node::Link(argument);
                Next::Enter(body)
            }
            _ => {
                let (lambda, argument) =
                    (self.register(path, lambda), self.build(path, &[argument], false));
                let body = self.emit.substitute(lambda, argument[0]);
                Next::Enter(path.dynamic(body, Known::Nothing))
            }
        }
    }

    pub(super) fn bind(&mut self, path: &mut Path, binding: Id, value: Id) -> Next {
        self.apply(path, path.graph.children(binding)[1], value)
    }

    /// Ends a match with the numbered arm, applied to these terms.
    fn take_arm(path: &mut Path, node: Id, arm: usize, arguments: Vec<Id>) -> Next {
        path.frames.pop();
        path.interactions += 1;
        let arm = path.graph.children(node)[1 + arm];
        let application = Word::new(Tag::Apply, 0, 0);
        let apply =
            |function, argument| path.graph.add(Node::Tree(application, vec![function, argument]));
        Next::Enter(arguments.into_iter().fold(arm, apply))
    }

    fn switch(&mut self, path: &mut Path, node: Id, arms: u32, number: Id) -> Next {
        let last = arms - 1;
        if let Some(number) = path.graph.head(number) {
            let rest = number.u32().checked_sub(last).map(|it| path.graph.atom(Word::from_u32(it)));
            return Self::take_arm(
                path,
                node,
                number.u32().min(last) as usize,
                Vec::from_iter(rest),
            );
        }
        let number = self.register(path, number);
        let cases: Vec<_> = (0..last).map(|arm| (arm.into(), self.emit.block(0))).collect();
        let (key, otherwise) = (self.emit.payload(number), self.emit.block(0));
        self.emit.switch(key, &cases, otherwise);
        for (arm, (_, block)) in cases.into_iter().enumerate() {
            self.emit.enter(block);
            let mut branch = path.clone();
            let next = Self::take_arm(&mut branch, node, arm, Vec::new());
            self.follow(branch, next);
        }
        self.emit.enter(otherwise);
        let (integer, taken) = (self.integer(number), self.emit.bits(Word::from_u32(last).0));
        let rest = self.emit.operate(Operator::Subtract, integer, taken);
        let rest = path.dynamic(rest, Known::Integer);
        Self::take_arm(path, node, last as usize, vec![rest])
    }

    /// A full match or a test.
    fn choose(&mut self, path: &mut Path, node: Id, head: Word, value: Id) -> Next {
        let (first, count) = match self.program.symbol(head).kind {
            SymbolKind::Match { first } => (first, path.graph.children(node).len() as u32 - 1),
            _ => (head.detail(), 1),
        };
        if let Some(constructor) = path.graph.head(value) {
            let arm = constructor.detail().wrapping_sub(first);
            if arm < count {
                return Self::take_arm(
                    path,
                    node,
                    arm as usize,
                    path.graph.children(value).to_vec(),
                );
            }
        } else {
            let word = self.register(path, value);
            let cases: Vec<_> =
                (first..first + count).map(|it| (it.into(), self.emit.block(0))).collect();
            let otherwise =
                if head.is(Tag::Test) { self.emit.block(0) } else { self.emit.cold_block() };
            let key = self.emit.symbol(word);
            self.emit.switch(key, &cases, otherwise);
            for (arm, (symbol, block)) in cases.into_iter().enumerate() {
                self.emit.enter(block);
                let mut branch = path.clone();
                let fields = self.take_apart(&mut branch, word, symbol as SymbolId);
                let next = Self::take_arm(&mut branch, node, arm, fields);
                self.follow(branch, next);
            }
            self.emit.enter(otherwise);
        }
        if head.is(Tag::Test) {
            return Self::take_arm(path, node, 1, vec![value]);
        }
        let value = self.build(path, &[value], true)[0];
        self.give_up(path, value);
        Next::End
    }

    /// The fields of a constructor in the heap, whose node is then free.
    pub(super) fn take_apart(
        &mut self,
        path: &mut Path,
        constructor: Value,
        symbol: SymbolId,
    ) -> Vec<Id> {
        let size = self.program.size_of(symbol) as usize;
        path.vacancies.push((constructor, size));
        let fields = self.emit.children(constructor, size);
        fields.into_iter().map(|field| path.dynamic(field, Known::Nothing)).collect()
    }

    pub(super) fn is_integer(&self, path: &Path, number: Id) -> bool {
        match *path.graph.node(number) {
            Node::Dynamic(_, known) => {
                known == Known::Integer
                    || known.meets(Demand::Number) && !self.program.traits.has_other_numbers
            }
            _ => path.graph.head(number).is_some_and(Word::is_integer),
        }
    }

    /// A number of HVM3 as an integer, even if it is a character.
    fn integer(&mut self, number: Value) -> Value {
        let has_characters = self.program.traits.has_other_numbers;
        if has_characters { self.emit.masked(number, !Word::OTHER_NUMBER) } else { number }
    }

    fn operate(&mut self, path: &mut Path, node: Id, operator: Operator, right: Id) -> Next {
        let (left, is_hvm1) =
            (path.graph.children(node)[0], self.program.language == Language::Hvm1);
        let are_integers = self.is_integer(path, left) && self.is_integer(path, right);
        let constant =
            path.graph.head(left).zip(path.graph.head(right)).and_then(|(a, b)| match is_hvm1 {
                true => arithmetic::on_u60(operator, a, b).filter(|_| are_integers),
                false => arithmetic::on_u32(operator, a, b),
            });
        let result = match constant {
            Some(number) => path.graph.atom(number),
            None => {
                let (a, b) = (self.register(path, left), self.register(path, right));
                let is_nonzero = path.graph.head(right).is_some_and(|it| it.u60() != 0);
                if matches!(operator, Operator::Divide | Operator::Remainder) && !is_nonzero {
                    let divisor = if is_hvm1 { b } else { self.integer(b) };
                    let is_nonzero =
                        self.emit.builder.ins().icmp_imm_u(IntCC::NotEqual, divisor, 0);
                    self.guard(path, is_nonzero, b);
                }
                let (value, known) = match (are_integers, is_hvm1) {
                    (true, _) => (self.emit.operate(operator, a, b), Known::Integer),
                    (false, true) => {
                        (self.operate_on_floats(path, operator, a, b), Known::Head(Demand::Number))
                    }
                    (false, false) => {
                        (self.operate_on_characters(operator, a, b), Known::Head(Demand::Number))
                    }
                };
                path.dynamic(value, known)
            }
        };
        path.frames.pop();
        path.interactions += 1;
        Next::Enter(result)
    }

    fn operate_on_characters(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        let (left, right) = (self.integer(a), self.integer(b));
        let (result, kind) =
            (self.emit.operate(operator, left, right), self.emit.masked(b, Word::OTHER_NUMBER));
        self.emit.operate(Operator::Or, result, kind)
    }

    /// An operator of HVM1 on what may be floats.
    fn operate_on_floats(&mut self, path: &Path, operator: Operator, a: Value, b: Value) -> Value {
        let difference = self.emit.operate(Operator::Xor, a, b);
        let are_alike = self.emit.has_bits(difference, Word::OTHER_NUMBER, 0);
        self.guard(path, are_alike, b);
        let (floats, done) = (self.emit.block(0), self.emit.block(1));
        let are_integers = self.emit.has_bits(a, Word::OTHER_NUMBER, 0);
        self.emit.require(are_integers, floats);
        let integer = self.emit.operate(operator, a, b);
        self.emit.jump(done, &[integer]);
        self.emit.enter(floats);
        let operator = self.emit.bits(operator as u64);
        let float = self.emit.call_helper(Helper::OperateOnFloats, &[operator, a, b]);
        self.emit.jump(done, &[float]);
        self.emit.enter(done)[0]
    }
}
