//! What can be told of a whole book before it runs.

use crate::term::{Body, Book, Builtin, Language, Number, Pattern, Term};

/// The facts that decide which shortcuts keep a program's result and count.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::term) struct Traits {
    /// Whether some variable is used outside its binder. The order of evaluation can then show in
    /// the result.
    pub(in crate::term) has_global_variables: bool,
    /// Whether an erasure, a superposition or a mark can be made without copying a lambda. HVM3's
    /// operators may then never need their second operand.
    pub(in crate::term) has_branching: bool,
    /// Whether there are floats or characters.
    pub(in crate::term) has_other_numbers: bool,
    /// HVM1's dups are told apart from every written superposition once the counter is this high.
    pub(in crate::term) written_labels: u64,
    pub(in crate::term) widest_switch: u32,
}

impl Traits {
    pub(super) fn of(book: &Book) -> Traits {
        let mut traits = Traits::default();
        let rules = book.functions().iter().flat_map(|function| &function.rules);
        let mut patterns = rules.flat_map(|rule| &rule.patterns);
        traits.has_other_numbers =
            patterns.any(|it| matches!(it, Pattern::Number(Number::Float(_))));
        for body in book.bodies() {
            traits.has_global_variables |= !is_scoped(body);
            for &term in body.terms() {
                match term {
                    Term::Superpose(label) if book.language() == Language::Hvm1 => {
                        traits.written_labels = traits.written_labels.max(u64::from(label) + 1);
                    }
                    Term::Superpose(_) | Term::Builtin(Builtin::Superpose) => {
                        traits.has_branching = true;
                    }
                    Term::Eraser | Term::Mark(_) => traits.has_branching = true,
                    Term::Number(Number::Character(_) | Number::Float(_)) => {
                        traits.has_other_numbers = true;
                    }
                    Term::Switch(arms) => traits.widest_switch = traits.widest_switch.max(arms),
                    _ => {}
                }
            }
        }
        traits
    }
}

/// Whether every variable of a body is used only within the scope of its binder.
pub(in crate::term) fn is_scoped(body: &Body) -> bool {
    let mut uses = vec![None; body.variables as usize];
    for (position, term) in body.terms().iter().enumerate() {
        match term {
            Term::Variable(variable) => uses[variable.index()] = Some(position),
            Term::Orphan => return false,
            _ => {}
        }
    }
    // Where each finished tree starts. A binder's scope is the last of them, up to the binder.
    let mut starts: Vec<usize> = Vec::new();
    body.terms().iter().enumerate().all(|(position, term)| {
        let scope = starts.last().copied().unwrap_or(0)..position;
        let first_child = starts.len() - term.arity();
        starts.push(position);
        starts.truncate(first_child + 1);
        term.binders().iter().all(|it| uses[it.index()].is_none_or(|used| scope.contains(&used)))
    })
}
