//! Books for the lazy engine.

mod body;
mod flatten;
mod rows;

use hvmls_runtime::{
    Program,
    term::{
        self, BodyBuilder, Builtin, Constructor, ConstructorId, Function, FunctionId, Language,
    },
};
use rustc_hash::FxHashMap;

use self::flatten::{Patterns, Row};
use super::{
    builtins::is_builtin,
    rule::{Rule, Term},
};
use crate::{
    book::Book,
    code,
    facts::Facts,
    program::{Reach, Start},
    spelling::clip,
};

/// Flattening copies rules, so a short text can stand for a vast book. It may add this many nodes.
const MOST_ADDED_NODES: usize = 1 << 24;

/// What a `Name` turned out to be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    Constructor(ConstructorId),
    Function(FunctionId),
    Builtin(Builtin),
}

/// A rule as it was written, with its names resolved.
struct Source<'a> {
    rule: &'a Rule,
    /// For each of the item's references.
    targets: Vec<Target>,
}

/// The ids of all names.
#[derive(Default)]
struct Names<'a> {
    targets: FxHashMap<&'a str, Target>,
    constructors: Vec<Constructor>,
}

impl<'a> Names<'a> {
    fn resolve(&mut self, facts: &'a Facts) -> Result<Source<'a>, Failure> {
        let rule = facts.body::<Rule>().ok_or_else(|| bug("a rule was not checked"))?;
        let head = facts.declarations.first().map(|it| it.signature);
        let targets = facts.references.iter().map(|reference| {
            let name = reference.key.name.as_str();
            // A pattern that names a built-in function stands for data that nothing can build.
            let is_pattern = head.is_some_and(|head| head.contains_range(reference.range));
            if let Some(builtin) = Builtin::named(Language::Hvm1, name).filter(|_| !is_pattern) {
                return Target::Builtin(builtin);
            }
            *self.targets.entry(name).or_insert_with(|| {
                let arity = reference.arity.unwrap_or_default();
                self.constructors.push(Constructor { name: name.to_owned(), arity });
                Target::Constructor(ConstructorId(self.constructors.len() as u32 - 1))
            })
        });
        Ok(Source { rule, targets: targets.collect() })
    }
}

/// The code and message of a refusal.
type Failure = (&'static str, String);

fn bug(message: &str) -> Failure {
    (code::INTERNAL_ERROR, message.to_owned())
}

fn too_nested(name: &str) -> Failure {
    let name = clip(name, 80);
    let message =
        format!("the nested patterns of `{name}` are too large to flatten; match in several steps");
    (code::PROGRAM_TOO_LARGE, message)
}

/// The work that a lowering may still do.
struct Budget(usize);

struct TooLarge;

impl Budget {
    fn spend(&mut self, nodes: usize) -> Result<(), TooLarge> {
        self.0 = self.0.checked_sub(nodes).ok_or(TooLarge)?;
        Ok(())
    }
}

pub(super) fn program(book: Book<'_>, reach: &Reach<'_>) -> Result<Program, Failure> {
    let mut names = Names::default();
    let mut written: Vec<(&str, Vec<&Facts>)> = Vec::new();
    for facts in reach.items.iter().map(|item| item.facts()) {
        let name = facts.declarations.first().map(|it| it.header.key.name.as_str());
        let Some(name) = name.filter(|name| !is_builtin(name)) else { continue };
        // The rules of one name are reached together.
        match written.last_mut().filter(|(last, _)| *last == name) {
            Some((_, rules)) => rules.push(facts),
            None => {
                names.targets.insert(name, Target::Function(FunctionId(written.len() as u32)));
                written.push((name, vec![facts]));
            }
        }
    }

    let mut budget = Budget(MOST_ADDED_NODES);
    let (mut functions, mut helpers) = (Vec::with_capacity(written.len()), Vec::<Function>::new());
    for (name, rules) in &written {
        book.db.unwind_if_revision_cancelled();
        let sources: Vec<_> =
            rules.iter().map(|facts| names.resolve(facts)).collect::<Result<_, _>>()?;
        budget.0 += sources
            .iter()
            .map(|it| 4 * (it.rule.patterns.len() + it.rule.body.len()))
            .sum::<usize>();
        let first_helper = written.len() + helpers.len();
        let mut family = flatten::function(name, &sources, first_helper, &mut budget)
            .map_err(|TooLarge| too_nested(name))?;
        helpers.extend(family.drain(1..));
        functions.append(&mut family);
    }
    functions.append(&mut helpers);

    let entry = match &reach.start {
        Start::Definition(key) => {
            let Some(&Target::Function(id)) = names.targets.get(key.name.as_str()) else {
                return Err(bug("the entry has no rules"));
            };
            let mut builder = BodyBuilder::new();
            let call = builder.call(id, Vec::new());
            builder.finish(call)
        }
        Start::Expression(item) => {
            let source = names.resolve(item.facts())?;
            let mut patterns = Patterns::default();
            let row = Row::new(&source, &mut patterns);
            let rule = body::rule(&row, &patterns, &mut Budget(usize::MAX));
            rule.map_err(|TooLarge| bug("an expression has no budget to run out of"))?.body
        }
    };
    let book = term::Book::new(Language::Hvm1, names.constructors, functions, entry);
    // The lowering leaves no fault but size for this check to find.
    book.map(Program::Term).map_err(|error| (code::PROGRAM_TOO_LARGE, error.to_string()))
}

impl Source<'_> {
    /// What a pattern's node asks for, unless it is a variable.
    fn head(&self, term: Term) -> Option<flatten::Head> {
        match term {
            Term::Number(number) => Some(flatten::Head::Number(number)),
            Term::Name { reference, .. } => {
                Some(flatten::Head::Name(self.targets[reference as usize]))
            }
            _ => None,
        }
    }
}
