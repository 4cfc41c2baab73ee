//! Which of a function's calls to make next, and with how many arguments.
//!
//! A net does not say which ports are inputs. Any order is correct, but a call is fast only if its
//! inputs are finished, so the calls whose arguments wait for nothing go first.

use super::{
    function::MAX_ARITY,
    plan::{Call, Callee, Fork, Step},
    symbolic::{RESULT, Specialiser, Symbol},
};
use crate::net::{
    DefId, NodeKind,
    engine::packed::Packing,
    rules::{Class, Graph},
};

/// The most calls made as one fork.
pub(super) const MAX_FORK: usize = 8;

/// A pending `@definition ~ (a (b (c end)))`.
struct Candidate {
    definition: DefId,
    node: Symbol,
    /// The leading arguments that no wire leaves.
    arguments: Vec<Symbol>,
    /// What follows those: the consumer of the result, or else more arguments.
    rest: Symbol,
    /// The wires that leave the first argument that is not finished.
    awaited: Vec<Symbol>,
    /// The wires that leave `end`.
    outputs: Vec<Symbol>,
    is_complete: bool,
}

impl Specialiser<'_> {
    /// Makes at least one pending call. Gives it instead if it is all that the function has left.
    pub(super) fn make_calls(&mut self) -> Option<Call> {
        let pending = std::mem::take(&mut self.state.calls);
        let candidates = pending.into_iter().map(|(id, node)| self.examine(id, node)).collect();
        let (now, later) = self.choose(candidates);
        self.state.calls.extend(later.iter().map(|it| (it.definition, it.node)));
        let is_last = later.is_empty() && matches!(&now[..], [only] if self.is_tail(only));
        if is_last && self.should_inline_tail(now[0].definition) {
            self.inline(now[0].definition, now[0].node);
            return None;
        }
        let mut calls: Vec<Call> = now.iter().map(|it| self.prepare(it)).collect();
        if is_last && self.is_all_that_is_left(now[0].rest) {
            return calls.pop();
        }
        self.release_spares();
        self.steps.push(Step::Call(Fork(calls)));
        for candidate in now {
            let result = Symbol::Unknown(self.register());
            self.link(result, candidate.rest);
        }
        None
    }

    fn prepare(&mut self, candidate: &Candidate) -> Call {
        let Candidate { definition, ref arguments, .. } = *candidate;
        let callee = Callee { definition, arity: arguments.len() };
        Call { callee, arguments: arguments.iter().map(|&it| self.materialise(it)).collect() }
    }

    /// The calls to make now, and those to make later.
    fn choose(&self, mut candidates: Vec<Candidate>) -> (Vec<Candidate>, Vec<Candidate>) {
        // A callee that gives a tuple looks as if it took one more argument; other calls of it tell.
        let has_inputs = |it: &Candidate| {
            let arity = self.compiler.survey[it.definition].arity;
            it.is_complete || arity.is_some_and(|arity| it.arguments.len() >= arity)
        };
        let ready = candidates.iter().filter(|it| has_inputs(it)).count();
        let mut room = MAX_FORK;
        let mut now: Vec<Candidate> = candidates
            .extract_if(.., |it| {
                // A tail call waits for the others, so that it stays one.
                let goes = room > 0 && has_inputs(it) && (ready == 1 || !self.is_tail(it));
                room -= usize::from(goes);
                goes
            })
            .collect();
        if now.is_empty() {
            let awaits_a_call = |it: &Candidate| {
                candidates
                    .iter()
                    .flat_map(|other| &other.outputs)
                    .any(|out| it.awaited.contains(out))
            };
            // Of equals this is the last, which is where Bend writes the innermost call.
            let promise = |&index: &usize| {
                (!awaits_a_call(&candidates[index]), !candidates[index].arguments.is_empty())
            };
            let best = (0..candidates.len()).max_by_key(promise);
            now.extend(best.map(|index| candidates.remove(index)));
        }
        (now, candidates)
    }

    fn is_tail(&self, candidate: &Candidate) -> bool {
        let mut result = RESULT;
        while let Symbol::Wire(index) = result
            && let Some(arrived) = self.state.wires[index as usize]
        {
            result = arrived;
        }
        matches!(result, Symbol::Wire(_)) && result == candidate.rest
    }

    /// Whether the net holds nothing but the wires from this end to the result.
    fn is_all_that_is_left(&self, end: Symbol) -> bool {
        let is_wire = |symbol: &Symbol| matches!(symbol, Symbol::Wire(_));
        is_wire(&end) && self.state.wires.iter().flatten().all(is_wire)
    }

    fn examine(&mut self, definition: DefId, node: Symbol) -> Candidate {
        let (mut arguments, mut awaited, mut rest, mut end) = (Vec::new(), Vec::new(), node, node);
        while self.class(end) == Class::Node(NodeKind::Constructor) {
            let (argument, others) = self.peek(end);
            if end == rest && arguments.len() < MAX_ARITY {
                awaited = self.loose_wires(argument);
                if awaited.is_empty() {
                    arguments.push(argument);
                    rest = others;
                }
            }
            end = others;
        }
        let (outputs, is_complete) = (self.loose_wires(end), awaited.is_empty());
        Candidate { definition, node, arguments, rest, awaited, outputs, is_complete }
    }

    /// The wires that have just one end in a tree.
    fn loose_wires(&mut self, tree: Symbol) -> Vec<Symbol> {
        let (mut loose, mut pending) = (Vec::new(), vec![tree]);
        while let Some(symbol) = pending.pop() {
            match symbol {
                Symbol::Node(_) => pending.extend(<[Symbol; 2]>::from(self.peek(symbol))),
                Symbol::Wire(_) => match loose.iter().position(|&it| it == symbol) {
                    Some(index) => _ = loose.swap_remove(index),
                    None => loose.push(symbol),
                },
                _ => {}
            }
        }
        loose
    }
}
