//! HVM1's plain variables are strictly lexical, so each has an extent outside which it is unbound.

use crate::{
    TextEdit, TextRange, TextSize, code,
    facts::Problem,
    languages::term::scopes::{self, Binder, Strays, Uses, Variables, is_global, unbound_among},
    spelling::clip,
};

/// Each costs a pass over all the binders.
const MOST_SUGGESTIONS: usize = 20;

#[derive(Default)]
pub(super) struct Scopes {
    walk: scopes::Scopes,
    /// For each binder that has been opened, where its name can be used.
    extents: Vec<Option<TextRange>>,
}

impl Scopes {
    pub(super) fn variables(&self) -> &Variables {
        &self.walk.variables
    }

    /// Introduces a variable, which is not in scope until it is opened. That of `λ*` has an empty
    /// name and range.
    pub(super) fn declare(&mut self, name: &str, range: TextRange) -> u32 {
        self.extents.push(None);
        self.walk.declare(name, range, Uses::Many)
    }

    pub(super) fn open(&mut self, binder: u32, start: TextSize) {
        self.extents[binder as usize] = Some(TextRange::new(start, u32::MAX.into()));
        self.walk.open(binder);
    }

    pub(super) fn close(&mut self, binder: u32, end: TextSize) {
        if let Some(extent) = &mut self.extents[binder as usize] {
            *extent = TextRange::empty(extent.start()).cover_offset(end);
            self.walk.close(binder);
        }
    }

    /// Adds a use, and gives its index.
    pub(super) fn mention(&mut self, name: &str, range: TextRange) -> u32 {
        self.walk.mention(name, range)
    }

    /// The binders that a name at an offset could mean, innermost first.
    pub(super) fn visible_at(&self, offset: TextSize) -> impl Iterator<Item = &Binder> {
        let binders = self.variables().binders.iter().zip(&self.extents).rev();
        binders.filter_map(move |(binder, extent)| {
            let is_within = extent.is_some_and(|extent| extent.contains_inclusive(offset));
            (is_global(&binder.name) || (is_within && !binder.name.is_empty())).then_some(binder)
        })
    }

    /// Settles the `$` names once the whole rule is read, and says what is wrong.
    pub(super) fn resolve(&mut self) -> Vec<Problem> {
        let mut problems = self.walk.variables.resolve(Strays::Refused);
        let unbound = problems.iter_mut().filter(|problem| problem.code == code::UNBOUND_VARIABLE);
        let uses = self.variables().uses.iter().filter(|used| used.binder.is_none());
        for (problem, used) in unbound.zip(uses).take(MOST_SUGGESTIONS) {
            *problem = self.unbound(&used.name, used.range);
        }
        problems
    }

    fn unbound(&self, name: &str, range: TextRange) -> Problem {
        let visible = || self.visible_at(range.start());
        if let Some(dotted) = visible().find(|it| it.name.strip_suffix('.') == Some(name)) {
            let mut problem = unbound_among(name, range, std::iter::empty());
            problem.message += "; a lambda has no dot, so this one binds a name that ends in `.`";
            let problem = problem.related(dotted.range, "the dot is part of this name");
            return problem.repair("Remove the dot", TextEdit::replace(dotted.range, name));
        }
        let mut problem = unbound_among(name, range, visible().map(|it| it.name.as_str()));
        let mut unused = visible().filter(|it| it.count == 0 && !it.name.starts_with('_'));
        let mut all = visible();
        let only = unused
            .next()
            .filter(|_| unused.next().is_none())
            .or_else(|| all.next().filter(|_| all.next().is_none()));
        if let Some(only) = only.filter(|_| problem.repairs.is_empty()) {
            let edit = TextEdit::replace(range, only.name.as_str());
            problem = problem.repair(format!("Change to `{}`", clip(&only.name, 60)), edit);
        }
        match self.variables().binders.iter().find(|it| it.name == name) {
            Some(binder) => problem.related(binder.range, "this binder's scope does not reach it"),
            None => problem,
        }
    }
}
