//! Putting a body together, from the leaves up.

use rustc_hash::FxHashSet;

use super::{Body, Builtin, ConstructorId, FunctionId, Term, VariableId};
use crate::term::{Number, Operator};

/// A term under construction. It cannot be copied, so a body is always a tree; one that is dropped
/// is left out of the body.
#[derive(Debug)]
#[must_use]
pub struct TermId(u32);

/// Builds one [`Body`]. Terms can be made in any order, and a variable used before it is bound.
///
/// ```
/// use hvmls_runtime::term::{BodyBuilder, Book, Language, Number};
///
/// // (λx.x 7)
/// let mut body = BodyBuilder::new();
/// let x = body.fresh_variable();
/// let used = body.variable(x);
/// let identity = body.lambda(x, used);
/// let seven = body.number(Number::Integer(7));
/// let root = body.apply(identity, seven);
/// assert!(Book::new(Language::Ic, vec![], vec![], body.finish(root)).is_ok());
/// ```
#[derive(Debug, Default)]
pub struct BodyBuilder {
    /// Each node, with the place of its first child in `children`.
    nodes: Vec<(Term, u32)>,
    children: Vec<u32>,
    variables: u32,
    labels: u32,
}

impl BodyBuilder {
    /// An empty builder.
    pub fn new() -> BodyBuilder {
        BodyBuilder::default()
    }

    /// A new variable, for one binder or pattern and at most one use.
    pub fn fresh_variable(&mut self) -> VariableId {
        self.variables += 1;
        VariableId(self.variables - 1)
    }

    /// Any node, over the children that [`Term`] lists for it.
    ///
    /// # Panics
    ///
    /// If their number is not [`Term::arity`].
    pub fn node(&mut self, term: Term, children: impl IntoIterator<Item = TermId>) -> TermId {
        let first = self.children.len();
        self.children.extend(children.into_iter().map(|child| child.0));
        assert_eq!(self.children.len() - first, term.arity(), "the children of {term:?}");
        if let Term::Superpose(label) | Term::Duplicate(label, _) = term {
            self.labels = self.labels.max(label.saturating_add(1));
        }
        self.nodes.push((term, first as u32));
        TermId(self.nodes.len() as u32 - 1)
    }

    /// The use of a variable.
    pub fn variable(&mut self, variable: VariableId) -> TermId {
        self.node(Term::Variable(variable), [])
    }

    /// `*`
    pub fn eraser(&mut self) -> TermId {
        self.node(Term::Eraser, [])
    }

    /// A literal.
    pub fn number(&mut self, number: Number) -> TermId {
        self.node(Term::Number(number), [])
    }

    /// `λvariable body`
    pub fn lambda(&mut self, variable: VariableId, body: TermId) -> TermId {
        self.node(Term::Lambda(variable), [body])
    }

    /// `(function argument)`
    pub fn apply(&mut self, function: TermId, argument: TermId) -> TermId {
        self.node(Term::Apply, [function, argument])
    }

    /// `! &label{variables} = value; body`
    pub fn duplicate(
        &mut self,
        label: u32,
        variables: [VariableId; 2],
        value: TermId,
        body: TermId,
    ) -> TermId {
        self.node(Term::Duplicate(label, variables), [value, body])
    }

    /// A constructor with its fields.
    pub fn construct(&mut self, constructor: ConstructorId, fields: Vec<TermId>) -> TermId {
        self.node(Term::Construct(constructor, fields.len() as u32), fields)
    }

    /// A call of a function of the book.
    pub fn call(&mut self, function: FunctionId, arguments: Vec<TermId>) -> TermId {
        self.node(Term::Call(function, arguments.len() as u32), arguments)
    }

    /// A call of a built-in, which panics unless it has [`Builtin::arity`] arguments.
    pub fn builtin(&mut self, builtin: Builtin, arguments: Vec<TermId>) -> TermId {
        self.node(Term::Builtin(builtin), arguments)
    }

    /// `(operator left right)`
    pub fn operate(&mut self, operator: Operator, left: TermId, right: TermId) -> TermId {
        self.node(Term::Operate(operator), [left, right])
    }

    /// A switch with arms for 0, 1, … and a last one that is a function of the rest.
    pub fn switch(&mut self, value: TermId, arms: Vec<TermId>) -> TermId {
        self.node(Term::Switch(arms.len() as u32), [value].into_iter().chain(arms))
    }

    /// The body whose root is `root`. A variable whose binder is not under that root becomes a
    /// [`Term::Orphan`].
    pub fn finish(self, root: TermId) -> Body {
        // Visiting a node and then its children from the right gives the postfix order backwards.
        let mut terms = Vec::with_capacity(self.nodes.len());
        let mut is_kept = vec![false; self.nodes.len()];
        let mut pending = vec![root.0];
        while let Some(index) = pending.pop() {
            let (term, first) = self.nodes[index as usize];
            is_kept[index as usize] = true;
            terms.push(term);
            pending.extend(&self.children[first as usize..][..term.arity()]);
        }
        terms.reverse();

        let dropped = self.nodes.iter().zip(is_kept).filter(|(_, is_kept)| !is_kept);
        let orphans: FxHashSet<VariableId> =
            dropped.flat_map(|((term, _), _)| term.binders()).copied().collect();
        for term in &mut terms {
            if matches!(term, Term::Variable(variable) if orphans.contains(variable)) {
                *term = Term::Orphan;
            }
        }
        Body { terms, variables: self.variables, labels: self.labels }
    }
}
