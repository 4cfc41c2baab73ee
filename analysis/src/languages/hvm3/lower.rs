//! Books for the runtime.

use hvmls_runtime::{
    Program,
    term::{
        self, BodyBuilder, Builtin, Constructor, ConstructorId, Function, FunctionId, Pattern, Rule,
    },
};
use rustc_hash::FxHashMap;

use super::{
    Body,
    labels::{self, Counts},
};
use crate::{
    SymbolKind,
    book::Book,
    code,
    facts::{Facts, Key},
    languages::term::building::{Building, Labels, Target, in_rank_order},
    program::{Reach, Start},
};

type Targets<'a> = FxHashMap<&'a Key, Target>;

pub(super) fn program(
    book: Book<'_>,
    reach: &Reach<'_>,
) -> Result<Program, (&'static str, String)> {
    let firsts = labels::firsts(book, reach).map_err(too_many_labels)?;
    let (mut targets, mut constructors, mut definitions) =
        (Targets::default(), Vec::new(), Vec::new());
    for (item, &labels) in reach.items.iter().zip(&firsts) {
        for header in item.facts().declarations.iter().map(|it| &it.header) {
            let name = header.key.name.to_string();
            if header.key.kind == SymbolKind::Constructor {
                targets.insert(
                    &header.key,
                    Target::Constructor(ConstructorId(constructors.len() as u32)),
                );
                constructors.push(Constructor { name, arity: header.arity.unwrap_or_default() });
            } else if header.key.kind == SymbolKind::Function {
                targets.insert(&header.key, Target::Function(FunctionId(definitions.len() as u32)));
                definitions.push((name, item.facts(), labels));
            }
        }
    }

    let function = |(name, facts, labels): (String, &Facts, Counts)| {
        let strict = facts.body::<Body>()?.strict.clone();
        Some(Function {
            name,
            strict,
            rules: vec![rule(facts, &targets, labels)?],
            is_helper: false,
        })
    };
    let functions = definitions.into_iter().map(function).collect::<Option<_>>();
    let entry = match &reach.start {
        Start::Expression(item) => {
            rule(item.facts(), &targets, firsts[reach.items.len()]).map(|it| it.body)
        }
        Start::Definition(_) => {
            let mut body = BodyBuilder::new();
            let call = body.call(FunctionId(0), Vec::new());
            Some(body.finish(call))
        }
    };
    let (functions, entry) = functions
        .zip(entry)
        .ok_or((code::INTERNAL_ERROR, "a definition was not checked".into()))?;
    let book = term::Book::new(term::Language::Hvm3, constructors, functions, entry);
    book.map(Program::Term).map_err(|error| (code::PROGRAM_TOO_LARGE, error.to_string()))
}

fn too_many_labels(count: u64) -> (&'static str, String) {
    let message = format!(
        "this run needs {count} labels for its `&` variables and unlabelled `&{{`, and there are \
         only 32768; write some of them out"
    );
    (code::PROGRAM_TOO_LARGE, message)
}

fn rule(
    facts: &Facts,
    targets: &Targets<'_>,
    Counts { generated, automatic }: Counts,
) -> Option<Rule> {
    let body = facts.body::<Body>()?;
    let target = |key: &Key| {
        let builtin = Builtin::named(term::Language::Hvm3, &key.name)
            .filter(|_| key.kind == SymbolKind::Function);
        builtin.map(Target::Builtin).or_else(|| targets.get(key).copied())
    };
    let targets: Vec<Target> =
        facts.references.iter().map(|it| target(&it.key)).collect::<Option<_>>()?;
    let mut building =
        Building::new(&body.variables, &targets, Labels::Counted { generated, automatic });
    building.add(in_rank_order(&body.shapes, &targets)?, 0, 0)?;
    let patterns =
        (0..body.strict.len() as u32).map(|id| Pattern::Variable(building.variable(id))).collect();
    Some(Rule { patterns, body: building.finish()? })
}
