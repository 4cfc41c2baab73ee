//! Which binder each variable of a rule means.

use rustc_hash::FxHashMap;

use crate::{
    TextEdit, TextRange, TextSize, code,
    facts::{Occurrence, Problem},
    spelling::{clip, nearest},
};

/// Suggesting a name takes a pass over all that are in scope.
const MOST_SUGGESTIONS: usize = 20;

pub(super) struct Variable<'a> {
    pub(super) name: &'a str,
    pub(super) binder: Option<TextRange>,
    pub(super) uses: u32,
    /// Where a plain name can be used.
    pub(super) scope: TextRange,
    /// The variable of the same name that this one hides.
    hidden: Option<u32>,
    first_use: TextRange,
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    pub(super) variables: Vec<Variable<'a>>,
    pub(super) occurrences: Vec<Occurrence>,
    problems: Vec<Problem>,
    visible: FxHashMap<&'a str, u32>,
    /// `$` names, which reach the whole rule, and plain names that nothing binds.
    free: FxHashMap<&'a str, u32>,
}

pub(super) fn is_scopeless(name: &str) -> bool {
    name.starts_with('$')
}

impl<'a> Scopes<'a> {
    /// A variable that nothing can use, as in `λ*`.
    pub(super) fn anonymous(&mut self) -> u32 {
        self.add("")
    }

    /// Introduces a variable. A plain one is not in scope until it is opened.
    pub(super) fn bind(&mut self, name: &'a str, range: TextRange) -> u32 {
        let mut variable = if is_scopeless(name) { self.free(name) } else { self.add(name) };
        if let Some(first) = self.variables[variable as usize].binder {
            let message = format!(
                "`{}` is bound twice; a `$` name has one binder in its rule",
                clip(name, 80)
            );
            self.problems.push(
                Problem::error(code::DUPLICATE_BINDER, range, message)
                    .related(first, "the first binder"),
            );
            variable = self.add(name);
        }
        self.variables[variable as usize].binder = Some(range);
        self.occurrences.push(Occurrence { range, variable, is_binder: true });
        variable
    }

    pub(super) fn open(&mut self, id: u32, start: TextSize) {
        let variable = &mut self.variables[id as usize];
        if !variable.name.is_empty() && !is_scopeless(variable.name) {
            variable.scope = TextRange::new(start, u32::MAX.into());
            variable.hidden = self.visible.insert(variable.name, id);
        }
    }

    pub(super) fn close(&mut self, id: u32, end: TextSize) {
        let variable = &mut self.variables[id as usize];
        if self.visible.get(variable.name) == Some(&id) {
            variable.scope = TextRange::empty(variable.scope.start()).cover_offset(end);
            match variable.hidden {
                Some(hidden) => self.visible.insert(variable.name, hidden),
                None => self.visible.remove(variable.name),
            };
        }
    }

    /// Records a use, and gives its variable and how many uses of that came before.
    pub(super) fn mention(&mut self, name: &'a str, range: TextRange) -> (u32, u32) {
        let id = self.visible.get(name).copied().unwrap_or_else(|| self.free(name));
        self.occurrences.push(Occurrence { range, variable: id, is_binder: false });
        let variable = &mut self.variables[id as usize];
        variable.uses += 1;
        if variable.uses == 1 {
            variable.first_use = range;
        } else if is_scopeless(name) {
            let message = format!(
                "`{}` is used again, but a `$` name is never copied; give it a plain name with `let` and use that",
                clip(name, 80)
            );
            let problem = Problem::error(code::OVERUSED_VARIABLE, range, message);
            self.problems.push(problem.related(variable.first_use, "the first use"));
        }
        (id, variable.uses - 1)
    }

    /// The variables that a name at an offset could mean, innermost first.
    pub(super) fn visible_at(&self, offset: TextSize) -> impl Iterator<Item = &Variable<'a>> {
        let bound = self.variables.iter().rev().filter(|it| it.binder.is_some());
        bound.filter(move |it| is_scopeless(it.name) || it.scope.contains_inclusive(offset))
    }

    /// All that is wrong, once the whole rule has been read.
    pub(super) fn problems(&mut self) -> Vec<Problem> {
        let mut problems = std::mem::take(&mut self.problems);
        let unbound = self
            .occurrences
            .iter()
            .filter(|it| self.variables[it.variable as usize].binder.is_none());
        for (rank, &Occurrence { range, variable, .. }) in unbound.enumerate() {
            let name = self.variables[variable as usize].name;
            let message = format!("`{}` is not bound here", clip(name, 80));
            let mut problem = Problem::error(code::UNBOUND_VARIABLE, range, message);
            if rank < MOST_SUGGESTIONS {
                problem = self.advise(name, problem);
            }
            problems.push(problem);
        }
        problems
    }

    fn advise(&self, name: &str, mut problem: Problem) -> Problem {
        let visible = || self.visible_at(problem.range.start());
        if let Some(dotted) =
            visible().find(|it| it.name.strip_suffix('.') == Some(name)).and_then(|it| it.binder)
        {
            problem.message += "; a lambda has no dot, so this one binds a name that ends in `.`";
            return problem
                .related(dotted, "the dot is part of this name")
                .repair("Remove the dot", TextEdit::replace(dotted, name));
        }
        if let Some(meant) = nearest(name, visible().map(|it| it.name)) {
            problem.message += &format!("; did you mean `{meant}`?");
            let edit = TextEdit::replace(problem.range, meant);
            return problem.repair(format!("Change to `{meant}`"), edit);
        }
        let mut names = visible().map(|it| it.name).filter(|name| !name.starts_with('_'));
        if let (Some(only), None) = (names.next(), names.next()) {
            let edit = TextEdit::replace(problem.range, only);
            problem = problem.repair(format!("Change to `{}`", clip(only, 80)), edit);
        }
        match self.variables.iter().find_map(|it| it.binder.filter(|_| it.name == name)) {
            Some(binder) => problem.related(binder, "this binder's scope does not reach it"),
            None => problem,
        }
    }

    fn free(&mut self, name: &'a str) -> u32 {
        let id = self.free.get(name).copied().unwrap_or_else(|| self.add(name));
        self.free.insert(name, id);
        id
    }

    fn add(&mut self, name: &'a str) -> u32 {
        let (scope, first_use) = (TextRange::empty(u32::MAX.into()), TextRange::default());
        self.variables.push(Variable {
            name,
            binder: None,
            uses: 0,
            scope,
            hidden: None,
            first_use,
        });
        self.variables.len() as u32 - 1
    }
}
