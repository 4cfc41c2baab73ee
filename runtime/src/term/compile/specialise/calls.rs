//! Calls: reducing strict arguments, choosing a rule, and inlining, looping or calling.

use cranelift_codegen::ir::{Block, Value};

use super::{Next, Path, Specialiser};
use crate::term::{
    Language, Pattern, Term,
    compile::{
        Kind,
        graph::{Demand, Id, Known, Node},
        is_compilable, size,
    },
    program::{Condition, LoadedRule, SymbolId},
    word::{Tag, Word},
};

/// A path grows by inlining only up to this many nodes, which bounds the size of its frames.
const MOST_NODES: usize = 200;

/// What an inlined body puts off may inline in turn, but not for ever.
const MOST_GENERATIONS: u32 = 2;

impl Specialiser<'_, '_> {
    /// Code for a function whose arguments are in registers, the strict ones reduced.
    pub(super) fn function(&mut self, symbol: SymbolId, parameters: &[Value]) {
        let (head, pause) = (self.emit.block(parameters.len()), self.emit.cold_block());
        let paused = self.emit.block(parameters.len());
        self.emit.require_room(pause);
        self.emit.jump(head, parameters);
        self.emit.enter(pause);
        self.emit.jump(paused, parameters);

        self.loop_head = Some(head);
        let (arguments, pause) = (self.emit.enter(head), self.emit.cold_block());
        self.emit.require_fuel(pause);
        let (mut path, call) = self.call_of(symbol, &arguments);
        let next = self.select_rule(&mut path, call, symbol);
        self.follow(path, next);
        self.emit.enter(pause);
        self.emit.jump(paused, &arguments);

        // Whoever needs the result makes room or comes to a safepoint, and then calls again.
        self.emit.builder.set_cold_block(paused);
        let arguments = self.emit.enter(paused);
        let (mut path, call) = self.call_of(symbol, &arguments);
        self.build_and_reduce(&mut path, call, true);
    }

    fn call_of(&self, symbol: SymbolId, arguments: &[Value]) -> (Path, Id) {
        let mut path = Path::default();
        let strict = &self.program.symbols[symbol as usize].strict;
        let known = |place: usize| match strict.contains(&(place as u32)) {
            true => Known::Head(self.demand_of_parameter(symbol, place)),
            false => Known::Nothing,
        };
        let arguments = arguments.iter().enumerate();
        let arguments =
            arguments.map(|(place, &value)| path.dynamic(value, known(place))).collect();
        let call = path.graph.add(Node::Tree(Word::new(Tag::Call, symbol, 0), arguments));
        (path, call)
    }

    /// What a function's code expects in a strict place, going by its patterns.
    pub(super) fn demand_of_parameter(&self, symbol: SymbolId, place: usize) -> Demand {
        if self.program.language != Language::Hvm1 {
            return Demand::Value;
        }
        let rules = self.program.symbols[symbol as usize].rules.iter();
        let has =
            |fits: fn(&Pattern) -> bool| rules.clone().any(|rule| fits(&rule.patterns[place]));
        match (
            has(|it| matches!(it, Pattern::Number(_))),
            has(|it| matches!(it, Pattern::Constructor(..))),
        ) {
            (true, false) => Demand::Number,
            (false, true) => Demand::Constructor,
            _ => Demand::Data,
        }
    }

    /// Reduces the strict arguments from the place `first` on, and makes the call.
    pub(super) fn advance_call(&mut self, path: &mut Path, call: Id, first: usize) -> Next {
        let id = path.graph.head(call).map_or(0, Word::detail);
        let symbol = &self.program.symbols[id as usize];
        if let Some(&place) = symbol.strict.iter().find(|&&place| place as usize >= first) {
            return path.descend(call, place as usize);
        }
        if self.may_inline(path, id) {
            path.inlined.push(id);
            return self.select_rule(path, call, id);
        }
        let Some(&Some(function)) = self.linker.direct.get(&id) else {
            return self.build_and_reduce(path, call, true);
        };
        let arguments = path.graph.children(call).to_vec();
        let arguments = self.build(path, &arguments, false);
        if let Some(demand) = self.demand(path) {
            return Next::Return(self.call(path, function, &arguments, demand));
        }
        self.emit.count(path.interactions);
        match (&self.request.kind, self.loop_head) {
            (&Kind::Direct(own, _), Some(head)) if own == id => self.emit.jump(head, &arguments),
            (Kind::Direct(..), _) => self.emit.tail_call(function, &arguments),
            _ => {
                let result = self.emit.call(function, &arguments);
                self.emit.leave(result);
            }
        }
        Next::End
    }

    fn may_inline(&mut self, path: &Path, id: SymbolId) -> bool {
        let (program, symbol) = (self.program, &self.program.symbols[id as usize]);
        let is_own_call =
            |&term: &Term| matches!(term, Term::Call(..)) && program.head(term).detail() == id;
        let mut terms = symbol.rules.iter().flat_map(|rule| rule.body.terms());
        // The node of a call leads to the function's code, which is not worth having twice.
        !matches!(self.request.kind, Kind::Call(own) | Kind::Direct(own, _) if own == id)
            && self.request.generation < MOST_GENERATIONS
            && !symbol.rules.is_empty()
            && path.graph.nodes.len() + size(symbol) <= MOST_NODES
            && !terms.any(is_own_call)
            && is_compilable(symbol)
            && self.may_branch(path, symbol.rules.len())
            && self.afford(size(symbol))
    }

    /// Tries the rules in order. Those that look at one and the same argument alone share a switch.
    fn select_rule(&mut self, path: &mut Path, call: Id, id: SymbolId) -> Next {
        let symbol = &self.program.symbols[id as usize];
        let mut run: Vec<(Condition, &LoadedRule)> = Vec::new();
        for rule in &symbol.rules {
            let Some(open) = self.open_conditions(path, call, rule) else { continue };
            let key = |it: &Condition| (it.argument, it.mask);
            if run.first().is_some_and(|(first, _)| !open.iter().map(key).eq([key(first)])) {
                self.switch_rules(path, call, &std::mem::take(&mut run));
            }
            match open[..] {
                [] => return self.fire(path, call, rule),
                [only] if run.iter().any(|(earlier, _)| *earlier == only) => {}
                [only] => run.push((only, rule)),
                _ => self.try_rule(path, call, rule, &open),
            }
        }
        self.switch_rules(path, call, &run);

        // No rule matches, which takes a strict place. The interpreter finds that out again.
        let place = symbol.strict.last().map_or(0, |&place| place as usize);
        let last = path.graph.children(call)[place];
        path.descend(call, place);
        let last = self.build(path, &[last], true)[0];
        self.give_up(path, last);
        Next::End
    }

    /// The conditions of a rule that only run time can tell; `None` if one is sure to fail.
    fn open_conditions(&self, path: &Path, call: Id, rule: &LoadedRule) -> Option<Vec<Condition>> {
        // Compiled code leaves stuck terms to the interpreter.
        if rule.patterns.iter().any(|pattern| matches!(pattern, Pattern::Call(..))) {
            return None;
        }
        let mut open = Vec::new();
        for &condition in &rule.conditions {
            let argument = path.graph.children(call)[condition.argument as usize];
            match path.graph.head(argument) {
                Some(head) if condition.holds(head) => {}
                Some(_) => return None,
                None if condition.mask == Condition::INTEGER && self.is_integer(path, argument) => {
                }
                None => open.push(condition),
            }
        }
        Some(open)
    }

    fn argument(&mut self, path: &Path, call: Id, condition: Condition) -> Value {
        self.register(path, path.graph.children(call)[condition.argument as usize])
    }

    fn switch_rules(&mut self, path: &Path, call: Id, run: &[(Condition, &LoadedRule)]) {
        let Some(&(first, _)) = run.first() else { return };
        let cases: Vec<(u64, Block)> =
            run.iter().map(|(it, _)| (it.value, self.emit.block(0))).collect();
        let (argument, otherwise) = (self.argument(path, call, first), self.emit.block(0));
        let key = self.emit.masked(argument, first.mask);
        self.emit.switch(key, &cases, otherwise);
        for (&(_, block), (_, rule)) in cases.iter().zip(run) {
            self.emit.enter(block);
            self.fire_in_branch(path, call, rule);
        }
        self.emit.enter(otherwise);
    }

    fn try_rule(&mut self, path: &Path, call: Id, rule: &LoadedRule, open: &[Condition]) {
        let otherwise = self.emit.block(0);
        for &condition in open {
            let argument = self.argument(path, call, condition);
            let holds = self.emit.has_bits(argument, condition.mask, condition.value);
            self.emit.require(holds, otherwise);
        }
        self.fire_in_branch(path, call, rule);
        self.emit.enter(otherwise);
    }

    fn fire_in_branch(&mut self, path: &Path, call: Id, rule: &LoadedRule) {
        let mut branch = path.clone();
        let next = self.fire(&mut branch, call, rule);
        self.follow(branch, next);
    }

    fn fire(&mut self, path: &mut Path, call: Id, rule: &LoadedRule) -> Next {
        let mut bound = Vec::new();
        for (pattern, argument) in rule.patterns.iter().zip(path.graph.children(call).to_vec()) {
            match (pattern, path.graph.node(argument)) {
                (Pattern::Variable(_), _) => bound.push(argument),
                (Pattern::Number(_), _) => {}
                (Pattern::Constructor(id, _), &Node::Dynamic(value, _)) => {
                    bound.extend(self.take_apart(path, value, id.0));
                }
                _ => bound.extend(path.graph.children(argument)),
            }
        }
        path.interactions += 1;
        Next::Enter(path.graph.add_body(self.program, rule, &bound))
    }
}
