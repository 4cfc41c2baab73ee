//! From shapes to a body for the runtime: variables become affine, and labels get their numbers.

use hvmls_runtime::term::{
    Body, BodyBuilder, Builtin, ConstructorId, FunctionId, Term, TermId, VariableId,
};

use super::{
    scopes::Variables,
    shape::{Binding, Choosing, Label, Shape},
};

/// What a reference stands for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Target {
    Constructor(ConstructorId),
    Function(FunctionId),
    Builtin(Builtin),
}

/// How the labels that are not written get their numbers.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Labels {
    /// The Interaction Calculus: all are 0, and the first use is nearest to the binder.
    Zero,
    /// HVM3: from these on, and the last use is nearest to the binder.
    Counted { generated: u32, automatic: u32 },
}

/// A stack machine that takes shapes in postfix order.
pub(crate) struct Building<'a> {
    body: BodyBuilder,
    variables: &'a Variables,
    targets: &'a [Target],
    labels: Labels,
    /// For each binder, its variable, where those of its uses start, and how many are taken.
    slots: Vec<(VariableId, usize, usize)>,
    copies: Vec<VariableId>,
    /// Each finished term, and its constructor if it is an arm.
    stack: Vec<(TermId, Option<ConstructorId>)>,
}

impl<'a> Building<'a> {
    /// The variables have to be resolved.
    pub(crate) fn new(
        variables: &'a Variables,
        targets: &'a [Target],
        labels: Labels,
    ) -> Building<'a> {
        let (mut body, mut copies) = (BodyBuilder::new(), Vec::with_capacity(variables.uses.len()));
        let mut slots = Vec::with_capacity(variables.binders.len());
        for binder in &variables.binders {
            let own = body.fresh_variable();
            slots.push((own, copies.len(), 0));
            copies.extend(
                (0..binder.count)
                    .map(|_| if binder.count == 1 { own } else { body.fresh_variable() }),
            );
        }
        Building { body, variables, targets, labels, slots, copies, stack: Vec::new() }
    }

    pub(crate) fn variable(&self, binder: u32) -> VariableId {
        self.slots[binder as usize].0
    }

    /// Adds shapes whose binders and uses count from these bases. Fails if they make no terms.
    pub(crate) fn add(
        &mut self,
        shapes: impl IntoIterator<Item = Shape>,
        binders: u32,
        uses: u32,
    ) -> Option<()> {
        for shape in shapes {
            let mut constructor = None;
            let term = match shape {
                Shape::Use(id) => self.used(uses + id),
                Shape::Plain(term) => self.node(term)?,
                Shape::Lambda(id) => self.node(Term::Lambda(self.variable(binders + id)))?,
                Shape::Let(id, Binding::Lazy) => {
                    self.node(Term::Let(self.variable(binders + id)))?
                }
                Shape::Let(id, Binding::Strict) => {
                    self.node(Term::StrictLet(self.variable(binders + id)))?
                }
                Shape::Let(id, Binding::Applied) => {
                    let function = self.node(Term::Lambda(self.variable(binders + id)))?;
                    self.body.apply(function, self.stack.pop()?.0)
                }
                Shape::Duplicate(label, ids) => self.node(Term::Duplicate(
                    self.label(label),
                    ids.map(|id| self.variable(binders + id)),
                ))?,
                Shape::Superpose(label) => self.node(Term::Superpose(self.label(label)))?,
                Shape::Share(id) => self.share(binders + id)?,
                Shape::Named { reference, arguments } => {
                    self.node(match self.targets[reference as usize] {
                        Target::Constructor(id) => Term::Construct(id, arguments),
                        Target::Function(id) => Term::Call(id, arguments),
                        Target::Builtin(builtin) => Term::Builtin(builtin),
                    })?
                }
                Shape::Arm(reference) => {
                    constructor = self.targets[reference as usize].constructor();
                    self.stack.pop()?.0
                }
                Shape::Choice { by, moves, arms } => self.choice(by, moves, arms)?,
            };
            self.stack.push((term, constructor));
        }
        Some(())
    }

    pub(crate) fn finish(mut self) -> Option<Body> {
        let (root, _) = self.stack.pop().filter(|_| self.stack.is_empty())?;
        Some(self.body.finish(root))
    }

    fn node(&mut self, term: Term) -> Option<TermId> {
        let first = self.stack.len().checked_sub(term.arity())?;
        Some(self.body.node(term, self.stack.drain(first..).map(|(child, _)| child)))
    }

    fn used(&mut self, id: u32) -> TermId {
        let Some(binder) = self.variables.uses[id as usize].binder else {
            return self.body.node(Term::Orphan, []);
        };
        let (_, first, taken) = &mut self.slots[binder as usize];
        *taken += 1;
        self.body.variable(self.copies[*first + *taken - 1])
    }

    fn label(&self, label: Label) -> u32 {
        match (label, self.labels) {
            (Label::Written(label), _) => label,
            (Label::Generated(number), Labels::Counted { generated, .. }) => generated + number,
            (Label::Generated(_), Labels::Zero) => 0,
        }
    }

    /// Wraps the last term in the chain of dups that feeds all the uses of a binder, far end first.
    fn share(&mut self, binder: u32) -> Option<TermId> {
        let (mut term, _) = self.stack.pop()?;
        let (own, first, _) = self.slots[binder as usize];
        let copies =
            &self.copies[first..][..self.variables.binders[binder as usize].count as usize];
        let mut link = None;
        for step in 1..copies.len() {
            let (label, pair) = match &mut self.labels {
                Labels::Zero => {
                    let index = copies.len() - step;
                    (0, [copies[index - 1], link.unwrap_or(copies[index])])
                }
                Labels::Counted { automatic, .. } => {
                    *automatic += 1;
                    (*automatic - 1, [link.unwrap_or(copies[0]), copies[step]])
                }
            };
            let source = if step + 1 == copies.len() { own } else { self.body.fresh_variable() };
            let value = self.body.variable(source);
            (term, link) = (self.body.duplicate(label, pair, value, term), Some(source));
        }
        Some(term)
    }

    fn choice(&mut self, by: Choosing, moves: u32, arms: u32) -> Option<TermId> {
        let first_arm = self.stack.len().checked_sub(arms as usize)?;
        let constructor = self.stack.get(first_arm)?.1;
        let moved: Vec<_> =
            self.stack.drain(first_arm.checked_sub(moves as usize)?..first_arm).collect();
        let chosen = self.node(match by {
            Choosing::Number => Term::Switch(arms),
            Choosing::Constructor => Term::Match(constructor?, arms),
            Choosing::Test => Term::Test(constructor?),
        })?;
        Some(
            moved.into_iter().fold(chosen, |function, (value, _)| self.body.apply(function, value)),
        )
    }
}

impl Target {
    fn constructor(self) -> Option<ConstructorId> {
        if let Target::Constructor(id) = self { Some(id) } else { None }
    }
}

/// The same term, with the arms of each full match in the order of their constructors' ids.
pub(crate) fn in_rank_order(shapes: &[Shape], targets: &[Target]) -> Option<Vec<Shape>> {
    // Where the subterm that ends at each shape starts.
    let mut starts: Vec<usize> = Vec::with_capacity(shapes.len());
    for (index, shape) in shapes.iter().enumerate() {
        let start =
            (0..shape.arity()).try_fold(index, |end, _| Some(starts[end.checked_sub(1)?]))?;
        starts.push(start);
    }
    let rank = |&index: &usize| match shapes[index] {
        Shape::Arm(reference) => targets[reference as usize].constructor().map(|id| id.0),
        _ => None,
    };
    // A node and then its children from the right is the postfix order backwards.
    let (mut ordered, mut pending) =
        (Vec::with_capacity(shapes.len()), vec![shapes.len().checked_sub(1)?]);
    while let Some(index) = pending.pop() {
        ordered.push(shapes[index]);
        let first = pending.len();
        let children =
            std::iter::successors(index.checked_sub(1), |&child| starts[child].checked_sub(1));
        pending.extend(children.take(shapes[index].arity()));
        pending[first..].reverse();
        if matches!(shapes[index], Shape::Choice { by: Choosing::Constructor, .. }) {
            pending[first..].sort_by_key(rank);
        }
    }
    ordered.reverse();
    Some(ordered)
}
