//! Which binder each use of a variable means, and whether it is used too often.
//!
//! A walk over a term tells [`Scopes`] what it meets, which settles the plain names that a binder
//! encloses. [`Variables::resolve`] settles the rest.

use rustc_hash::FxHashMap;

use crate::{
    TextEdit, TextRange, TextSize, code,
    facts::{Name, Occurrence, Problem},
    spelling,
};

/// Each suggestion costs a pass over all the binders.
const MOST_SUGGESTIONS: usize = 8;
const MOST_RELATED: usize = 8;

/// How often a plain variable may be used. A `$` name may be used once, whatever this says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Uses {
    /// Once, unless an `&` is put before its binder.
    Once,
    Many,
}

/// What becomes of a plain name that no binder encloses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strays {
    /// It is unbound.
    Refused,
    /// It means the only binder of that name.
    Adopted,
    /// It means the only binder of that name, which then behaves as a `$` name.
    AdoptedOnce,
}

#[derive(Debug, Clone)]
pub(crate) struct Binder {
    pub(crate) name: Name,
    pub(crate) range: TextRange,
    pub(crate) uses: Uses,
    /// How many uses mean it, once they are resolved.
    pub(crate) count: u32,
    /// Whether it is written as the use that it binds again, like the `k` of HVM3's `~x !k {…}`.
    pub(crate) is_echo: bool,
    /// While it is open, the binder that it hides.
    hidden: Option<u32>,
}

#[derive(Debug, Clone)]
pub(crate) struct Use {
    pub(crate) name: Name,
    pub(crate) range: TextRange,
    pub(crate) binder: Option<u32>,
}

/// Binders and uses, in the order met. Where sugar repeats some text, several share a range.
#[derive(Debug, Clone, Default)]
pub(crate) struct Variables {
    pub(crate) binders: Vec<Binder>,
    pub(crate) uses: Vec<Use>,
}

#[derive(Default)]
pub(crate) struct Scopes {
    pub(crate) variables: Variables,
    innermost: FxHashMap<Name, u32>,
}

pub(crate) fn is_global(name: &str) -> bool {
    name.starts_with('$')
}

impl Scopes {
    /// Adds a binder, whose scope is not open yet.
    pub(crate) fn declare(&mut self, name: &str, range: TextRange, uses: Uses) -> u32 {
        let binder =
            Binder { name: name.into(), range, uses, count: 0, is_echo: false, hidden: None };
        self.variables.binders.push(binder);
        self.variables.binders.len() as u32 - 1
    }

    pub(crate) fn open(&mut self, id: u32) {
        let binder = &mut self.variables.binders[id as usize];
        if !is_global(&binder.name) {
            binder.hidden = self.innermost.insert(binder.name.clone(), id);
        }
    }

    /// Scopes close in the reverse of the order in which they opened.
    pub(crate) fn close(&mut self, id: u32) {
        let binder = &self.variables.binders[id as usize];
        match binder.hidden {
            Some(hidden) => _ = self.innermost.insert(binder.name.clone(), hidden),
            None => _ = self.innermost.remove(&binder.name),
        }
    }

    /// Adds a use.
    pub(crate) fn mention(&mut self, name: &str, range: TextRange) -> u32 {
        let binder = self.innermost.get(name).copied();
        self.variables.uses.push(Use { name: name.into(), range, binder });
        self.variables.uses.len() as u32 - 1
    }

    /// Adds what another walk found, as if this one had gone through that text at an offset.
    pub(crate) fn absorb(&mut self, binders: &[Binder], uses: &[Use], offset: TextSize) {
        let base = self.variables.binders.len() as u32;
        self.variables
            .binders
            .extend(binders.iter().map(|it| Binder { range: it.range + offset, ..it.clone() }));
        self.variables.uses.extend(uses.iter().map(|it| Use {
            name: it.name.clone(),
            range: it.range + offset,
            binder:
                it.binder.map(|own| base + own).or_else(|| self.innermost.get(&it.name).copied()),
        }));
    }

    pub(crate) fn finish(self) -> Variables {
        self.variables
    }
}

impl Variables {
    /// Frees the spare room, which in a short item is most of it.
    pub(crate) fn shrink_to_fit(&mut self) {
        self.binders.shrink_to_fit();
        self.uses.shrink_to_fit();
    }

    /// Finds the binders of `$` names and strays, counts the uses, and says what is wrong.
    pub(crate) fn resolve(&mut self, strays: Strays) -> Vec<Problem> {
        let Variables { binders, uses } = self;
        let mut problems = Vec::new();
        let unresolved = uses.iter().filter(|it| it.binder.is_none());
        let mut namesakes: FxHashMap<Name, Vec<u32>> =
            unresolved.map(|it| (it.name.clone(), Vec::new())).collect();
        for (id, Binder { name, range, is_echo, .. }) in (0..).zip(binders.iter()) {
            if is_global(name) {
                let all = namesakes.entry(name.clone()).or_default();
                problems.extend(
                    all.first()
                        .map(|&first| bound_twice(name, *range, binders[first as usize].range)),
                );
                all.push(id);
            } else if !is_echo && let Some(all) = namesakes.get_mut(name) {
                all.push(id);
            }
        }

        let mut is_adopted = vec![false; binders.len()];
        let mut suggestions = 0..MOST_SUGGESTIONS;
        for used in uses.iter_mut().filter(|it| it.binder.is_none()) {
            match namesakes[&used.name][..] {
                [.., last] if is_global(&used.name) => used.binder = Some(last),
                [only] if strays != Strays::Refused => {
                    used.binder = Some(only);
                    is_adopted[only as usize] = strays == Strays::AdoptedOnce;
                }
                ref all @ [_, _, ..] if strays != Strays::Refused => {
                    problems.push(ambiguous(used, all, binders))
                }
                _ => problems.push(unbound(used, suggestions.next().map_or(&[], |_| binders))),
            }
        }

        let mut first_uses = vec![TextRange::default(); binders.len()];
        for used in uses.iter() {
            let Some(id) = used.binder.map(|id| id as usize) else { continue };
            let binder = &mut binders[id];
            binder.count += 1;
            let is_floating = is_global(&binder.name) || is_adopted[id];
            if binder.count == 1 {
                first_uses[id] = used.range;
            } else if binder.count == 2 && (is_floating || binder.uses == Uses::Once) {
                problems.push(overused(binder, first_uses[id], used.range, is_floating));
            }
        }
        problems
    }

    /// Finds the binders of the `$` names that have one here, and leaves the rest as it is.
    pub(crate) fn pair_globals(&mut self) {
        let globals = (0..).zip(&self.binders).filter(|(_, it)| is_global(&it.name));
        let globals: FxHashMap<&Name, u32> = globals.map(|(id, it)| (&it.name, id)).collect();
        for used in &mut self.uses {
            used.binder = used.binder.or_else(|| globals.get(&used.name).copied());
        }
    }

    /// The variables as the editor sees them: binders that share some text are one variable.
    pub(crate) fn occurrences(&self) -> Vec<Occurrence> {
        let count = self.binders.len() as u32;
        let binders = (0..).zip(&self.binders).map(|(id, it)| (it.range, id, !it.is_echo));
        let uses =
            (count..).zip(&self.uses).map(|(own, it)| (it.range, it.binder.unwrap_or(own), false));
        let mut all: Vec<_> = binders.chain(uses).filter(|(range, ..)| !range.is_empty()).collect();
        all.sort_unstable_by_key(|&(range, id, is_binder)| (range.start(), !is_binder, id));

        let mut leaders: Vec<u32> = (0..count + self.uses.len() as u32).collect();
        for pair in all.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let [a, b] = [pair[0].1, pair[1].1].map(|id| leader(&mut leaders, id));
            leaders[a.max(b) as usize] = a.min(b);
        }
        all.dedup_by_key(|(range, ..)| *range);
        let (mut numbers, mut fresh) = (vec![None; leaders.len()], 0..);
        let occurrence = |(range, id, is_binder)| {
            let number = &mut numbers[leader(&mut leaders, id) as usize];
            *number = number.or_else(|| fresh.next());
            Occurrence { range, variable: number.unwrap_or_default(), is_binder }
        };
        all.into_iter().map(occurrence).collect()
    }
}

/// The find of union-find, with path halving.
fn leader(leaders: &mut [u32], mut id: u32) -> u32 {
    while leaders[id as usize] != id {
        leaders[id as usize] = leaders[leaders[id as usize] as usize];
        id = leaders[id as usize];
    }
    id
}

pub(crate) fn bound_twice(name: &str, second: TextRange, first: TextRange) -> Problem {
    let rule = if is_global(name) {
        "a `$` name has only one binder"
    } else {
        "the two copies need different names"
    };
    let message = format!("`{}` is bound twice; {rule}", spelling::clip(name, 60));
    Problem::error(code::DUPLICATE_BINDER, second, message).related(first, "the first binder")
}

/// The problem of a use without a binder, which may be a slip for one of these.
fn unbound(used: &Use, binders: &[Binder]) -> Problem {
    let could_bind = |it: &&Binder| {
        it.range != used.range && (it.range.start() < used.range.start() || is_global(&it.name))
    };
    unbound_among(
        &used.name,
        used.range,
        binders.iter().rev().filter(could_bind).map(|it| it.name.as_str()),
    )
}

pub(crate) fn unbound_among<'a>(
    name: &str,
    range: TextRange,
    candidates: impl Iterator<Item = &'a str>,
) -> Problem {
    let mut problem = Problem::error(
        code::UNBOUND_VARIABLE,
        range,
        format!("`{}` is not bound", spelling::clip(name, 60)),
    );
    if let Some(nearest) = spelling::nearest(name, candidates) {
        problem.message += &format!("; did you mean `{nearest}`?");
        problem =
            problem.repair(format!("Change to `{nearest}`"), TextEdit::replace(range, nearest));
    }
    problem
}

fn ambiguous(used: &Use, candidates: &[u32], binders: &[Binder]) -> Problem {
    let message = format!(
        "no binder of `{}` encloses this use, and there are several elsewhere; give the one that \
         is meant a name of its own",
        spelling::clip(&used.name, 60)
    );
    let mut places: Vec<_> =
        candidates.iter().take(MOST_RELATED).map(|&id| binders[id as usize].range).collect();
    places.dedup();
    let problem = Problem::error(code::AMBIGUOUS_VARIABLE, used.range, message);
    places
        .into_iter()
        .fold(problem, |problem, place| problem.related(place, "it could be this one"))
}

fn overused(binder: &Binder, first: TextRange, second: TextRange, is_floating: bool) -> Problem {
    let name = spelling::clip(&binder.name, 60);
    let (fault, note) = if first == second {
        ("is used again by each test of this match", None)
    } else if first == binder.range && !binder.is_echo {
        (
            "is already used by the test that leads to this arm",
            Some("the tested value is bound here"),
        )
    } else {
        ("is used more than once", Some("the first use"))
    };
    let advice = if is_global(&name) {
        "a `$` name has one use, so duplicate its value instead".to_owned()
    } else if is_floating {
        "a variable that is used outside its scope has only one use".to_owned()
    } else {
        format!("bind it as `&{name}` to have it copied")
    };
    let mut problem =
        Problem::error(code::OVERUSED_VARIABLE, second, format!("`{name}` {fault}; {advice}"));
    problem.related.extend(note.map(|note| (first, note.to_owned())));
    if is_floating {
        return problem;
    }
    problem.repair(format!("Bind it as `&{name}`"), TextEdit::insert(binder.range.start(), "&"))
}
