//! The body of one flat rule: automatic dups, labels, and `let`s put in place.

use hvmls_runtime::term::{self, BodyBuilder, TermId, VariableId};
use rustc_hash::FxHashMap;

use super::{
    Budget, Target, TooLarge,
    flatten::{Head, Pattern, PatternId, Patterns, Row, outer_shape},
};
use crate::languages::hvm1::rule::Term;

/// The copies of one variable, as a binary heap of dups: node 0 is the variable itself, node i
/// feeds nodes 2i + 1 and 2i + 2, and the last half are the uses in the order of the text.
#[derive(Clone, Copy, Default)]
struct Heap {
    /// Where its nodes start in [`Lowering::nodes`].
    start: usize,
    dups: u32,
    /// That of node 0; the others follow.
    label: u32,
}

/// A node that waits for its children.
struct Open {
    node: Waiting,
    /// How many terms were finished when it opened, and will be when it has all its children.
    first: usize,
    end: usize,
}

#[derive(Clone, Copy)]
enum Waiting {
    /// With its label, if it has one.
    Term(Term, u32),
    Name(Target),
    /// A `let` whose value is built.
    LetBody(u32),
}

struct Lowering<'a> {
    row: &'a Row<'a>,
    patterns: &'a Patterns,
    builder: BodyBuilder,
    next_label: u32,
    nodes: Vec<VariableId>,
    /// For each variable that the body binds.
    heaps: Vec<Heap>,
    /// The written left side's variables, and for the flat one's their heaps.
    parameters: FxHashMap<u32, PatternId>,
    parameter_heaps: FxHashMap<PatternId, Heap>,
    substitutions: FxHashMap<PatternId, PatternId>,
    /// The values of the `let`s in scope.
    values: FxHashMap<u32, TermId>,
    open: Vec<Open>,
    finished: Vec<TermId>,
}

/// Lowers a row that has no nested patterns.
pub(super) fn rule<'a>(
    row: &'a Row<'a>,
    patterns: &'a Patterns,
    budget: &mut Budget,
) -> Result<term::Rule, TooLarge> {
    let written = row.source.rule;
    let mut this = Lowering {
        row,
        patterns,
        builder: BodyBuilder::new(),
        next_label: 0,
        nodes: Vec::new(),
        heaps: Vec::new(),
        parameters: row.parameters.iter().copied().collect(),
        parameter_heaps: FxHashMap::default(),
        substitutions: patterns.substitutions(row),
        values: FxHashMap::default(),
        open: Vec::new(),
        finished: Vec::new(),
    };
    budget.spend(written.body.len() + written.uses.len() + this.substitutions.len())?;
    for (variable, &uses) in (0..).zip(&written.uses) {
        let is_parameter = this.parameters.contains_key(&variable);
        let heap = if is_parameter { Heap::default() } else { this.allocate(uses) };
        this.heaps.push(heap);
    }

    let mut heaps = Vec::new();
    let places =
        row.places.iter().flat_map(|place| std::iter::once(place).chain(patterns.fields(*place)));
    for &id in places {
        if let Pattern::Variable(origin) = patterns.nodes[id] {
            let uses = written.uses[origin as usize];
            budget.spend(1 + uses as usize)?;
            let heap = this.allocate(uses);
            let heap = Heap { label: this.labels(heap.dups), ..heap };
            this.parameter_heaps.insert(id, heap);
            heaps.push(heap);
        }
    }
    let variable = |id| this.nodes[this.parameter_heaps[&id].start];
    let flat = row.places.iter().map(|&place| outer_shape(place, patterns, variable)).collect();

    let mut terms = written.body.iter().copied();
    while let Some(term) = terms.next() {
        this.enter(term, &mut terms, budget)?;
    }
    let body = this.finished.pop().expect("a checked rule has a body");
    let body = heaps.into_iter().rfold(body, |body, heap| this.copy(heap, None, body));
    Ok(term::Rule { patterns: flat, body: this.builder.finish(body) })
}

impl Lowering<'_> {
    fn allocate(&mut self, uses: u32) -> Heap {
        let heap = Heap { start: self.nodes.len(), dups: uses.saturating_sub(1), label: 0 };
        self.nodes.extend((0..=2 * heap.dups).map(|_| self.builder.fresh_variable()));
        heap
    }

    /// Takes the next labels, and gives the first.
    fn labels(&mut self, count: u32) -> u32 {
        self.next_label += count;
        self.next_label - count
    }

    fn enter(
        &mut self,
        term: Term,
        rest: &mut impl Iterator<Item = Term>,
        budget: &mut Budget,
    ) -> Result<(), TooLarge> {
        let label = self.labels(matches!(term, Term::Superpose | Term::Duplicate(_)).into());
        for &variable in binders(&term) {
            self.heaps[variable as usize].label = self.labels(self.heaps[variable as usize].dups);
        }
        match term {
            Term::Variable { variable, ordinal } => match self.parameters.get(&variable) {
                Some(&pattern) => return self.rebuild(pattern, ordinal, budget),
                None => {
                    let heap = self.heaps[variable as usize];
                    let value = (heap.dups == 0).then(|| self.values.remove(&variable)).flatten();
                    let used = value.unwrap_or_else(|| self.leaf(heap, ordinal));
                    self.finished.push(used);
                }
            },
            Term::Number(number) => self.finished.push(self.builder.number(number)),
            Term::Name { reference, arity } => {
                self.wait(
                    Waiting::Name(self.row.source.targets[reference as usize]),
                    arity as usize,
                );
            }
            Term::Let(variable) if self.row.source.rule.uses[variable as usize] == 0 => {
                self.skip(rest)
            }
            Term::Let(_) => self.wait(Waiting::Term(term, label), 1),
            _ => self.wait(Waiting::Term(term, label), term.arity()),
        }
        self.close_complete();
        Ok(())
    }

    /// A use of a parameter. One that flattening has matched on is rebuilt from its parts.
    fn rebuild(
        &mut self,
        parameter: PatternId,
        ordinal: u32,
        budget: &mut Budget,
    ) -> Result<(), TooLarge> {
        let mut pending = vec![parameter];
        while let Some(id) = pending.pop() {
            budget.spend(1)?;
            let id = self.substitutions.get(&id).copied().unwrap_or(id);
            match self.patterns.head(id) {
                None => {
                    let used = self.leaf(self.parameter_heaps[&id], ordinal);
                    self.finished.push(used);
                }
                Some(Head::Number(number)) => self.finished.push(self.builder.number(number)),
                Some(Head::Name(target)) => {
                    self.wait(Waiting::Name(target), self.patterns.fields(id).len());
                    pending.extend(self.patterns.fields(id).iter().rev());
                }
            }
            self.close_complete();
        }
        Ok(())
    }

    /// Drops the next term. A `$` variable that it binds may be used elsewhere, and is orphaned.
    fn skip(&mut self, rest: &mut impl Iterator<Item = Term>) {
        let mut remaining = 1;
        while remaining > 0
            && let Some(term) = rest.next()
        {
            remaining = remaining + term.arity() - 1;
            for &variable in binders(&term) {
                let nothing = self.builder.eraser();
                _ = self.builder.lambda(self.nodes[self.heaps[variable as usize].start], nothing);
            }
        }
    }

    fn wait(&mut self, node: Waiting, children: usize) {
        let first = self.finished.len();
        self.open.push(Open { node, first, end: first + children });
    }

    fn close_complete(&mut self) {
        while let Some(Open { node, first, .. }) =
            self.open.pop_if(|it| it.end == self.finished.len())
        {
            let children = self.finished.split_off(first);
            let built = self.close(node, children);
            self.finished.extend(built);
        }
    }

    fn close(&mut self, node: Waiting, mut children: Vec<TermId>) -> Option<TermId> {
        Some(match node {
            Waiting::Name(Target::Constructor(id)) => self.builder.construct(id, children),
            Waiting::Name(Target::Function(id)) => self.builder.call(id, children),
            Waiting::Name(Target::Builtin(builtin)) => self.builder.builtin(builtin, children),
            Waiting::LetBody(variable) => {
                let value = self.values.remove(&variable);
                self.copy(self.heaps[variable as usize], value, children.pop()?)
            }
            Waiting::Term(Term::Let(variable), _) => {
                self.values.insert(variable, children.pop()?);
                self.wait(Waiting::LetBody(variable), 1);
                return None;
            }
            Waiting::Term(Term::Lambda(variable), _) => {
                let heap = self.heaps[variable as usize];
                let body = self.copy(heap, None, children.pop()?);
                self.builder.lambda(self.nodes[heap.start], body)
            }
            Waiting::Term(Term::Duplicate(variables), label) => {
                let heaps = variables.map(|variable| self.heaps[variable as usize]);
                let body = heaps
                    .into_iter()
                    .rfold(children.pop()?, |body, heap| self.copy(heap, None, body));
                self.builder.duplicate(
                    label,
                    heaps.map(|heap| self.nodes[heap.start]),
                    children.pop()?,
                    body,
                )
            }
            Waiting::Term(Term::Superpose, label) => {
                self.builder.node(term::Term::Superpose(label), children)
            }
            Waiting::Term(Term::Operate(operator), _) => {
                self.builder.node(term::Term::Operate(operator), children)
            }
            Waiting::Term(..) => children
                .into_iter()
                .reduce(|function, argument| self.builder.apply(function, argument))?,
        })
    }

    fn leaf(&mut self, heap: Heap, ordinal: u32) -> TermId {
        self.builder.variable(self.nodes[heap.start + (heap.dups + ordinal) as usize])
    }

    /// Puts a heap's dups around a body. The first copies `value`, or else the heap's variable.
    fn copy(&mut self, heap: Heap, mut value: Option<TermId>, body: TermId) -> TermId {
        (0..heap.dups).rfold(body, |body, dup| {
            let node = |index: u32| self.nodes[heap.start + index as usize];
            let (source, copies) = (node(dup), [node(2 * dup + 1), node(2 * dup + 2)]);
            let value =
                value.take_if(|_| dup == 0).unwrap_or_else(|| self.builder.variable(source));
            self.builder.duplicate(heap.label + dup, copies, value, body)
        })
    }
}

fn binders(term: &Term) -> &[u32] {
    match term {
        Term::Lambda(variable) | Term::Let(variable) => std::slice::from_ref(variable),
        Term::Duplicate(variables) => variables,
        _ => &[],
    }
}
