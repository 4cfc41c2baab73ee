//! Which rules a result of HVM1 lacks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Outline, hvm1::push_number};
use crate::{
    Message,
    term::{
        Pattern, Term,
        program::{LoadedRule, Program, SymbolId, SymbolKind},
        word::{Tag, Word},
    },
};

/// More warnings than this would bury the result.
const MOST: usize = 8;

/// A warning for each different call in a result that is stuck for want of a rule, and not just
/// because an argument is a variable or stuck itself.
pub(super) fn rules(program: &Program, outline: &Outline) -> Vec<Message> {
    let mut seen = FxHashSet::default();
    let mut warnings = Vec::new();
    for (index, &head) in outline.heads().iter().enumerate().filter(|(_, it)| it.is(Tag::Call)) {
        let symbol = program.symbol(head);
        let arguments: Vec<Word> = outline.children(index).map(|it| outline.heads()[it]).collect();
        let argument = |place: u32| arguments[place as usize];
        let is_settled =
            |&place: &u32| argument(place).is_data() || argument(place).is(Tag::Lambda);
        if !symbol.strict.iter().all(is_settled)
            || symbol.rules.iter().any(|rule| rule.matches(&symbol.strict, argument))
        {
            continue;
        }
        let mut shapes = vec!["_".to_owned(); arguments.len()];
        for &place in &symbol.strict {
            shapes[place as usize] = shape(program, argument(place));
        }
        if !seen.insert((head.detail(), shapes.clone())) {
            continue;
        }
        let has_lambda = symbol.strict.iter().any(|&place| argument(place).is(Tag::Lambda));
        warnings.push(warning(program, head.detail(), shapes, has_lambda));
        if warnings.len() == MOST {
            break;
        }
    }
    warnings
}

fn warning(
    program: &Program,
    stuck: SymbolId,
    mut shapes: Vec<String>,
    has_lambda: bool,
) -> Message {
    let mut function = stuck;
    // The bound only matters to a book whose helpers call each other in a circle.
    for _ in 0..program.callers.len() {
        let Some(&(caller, rule)) = program.callers.get(&function) else { break };
        let rule = &program.symbols[caller as usize].rules[rule];
        (function, shapes) = (caller, outer_shapes(program, rule, shapes));
    }
    let symbol = &program.symbols[function as usize];
    let (name, call) = (&symbol.name, applied(&symbol.name, shapes));
    let mut message = match symbol.kind {
        SymbolKind::Builtin(_) => format!("`{call}` is stuck: `{name}` needs a U60 to decide on"),
        _ if has_lambda => format!("`{call}` is stuck: no rule matches a lambda in a strict place"),
        _ => format!("`{name}` has no rule for `{call}`, so that call is stuck"),
    };
    if function != stuck {
        let helper = &program.symbols[stuck as usize].name;
        message.push_str(&format!("; it shows as `{helper}`, which matches the nested patterns"));
    }
    Message::new("missing-rule", message)
}

/// The arguments of the call that `rule` turned into a helper's call with these.
fn outer_shapes(program: &Program, rule: &LoadedRule, inner: Vec<String>) -> Vec<String> {
    let passed = rule.body.terms().iter().filter_map(|term| match term {
        Term::Variable(variable) => Some(*variable),
        _ => None,
    });
    let mut known: FxHashMap<_, _> = passed.zip(inner).collect();
    let mut known = |variable| known.remove(variable).unwrap_or_else(|| "_".to_owned());
    let shapes = rule.patterns.iter().map(|pattern| {
        let (term, fields) = match pattern {
            Pattern::Variable(variable) => return known(variable),
            Pattern::Number(number) => return shape(program, program.head(Term::Number(*number))),
            Pattern::Constructor(id, fields) => (Term::Construct(*id, 0), fields),
            Pattern::Call(id, arguments) => (Term::Call(*id, 0), arguments),
        };
        applied(&program.symbol(program.head(term)).name, fields.iter().map(&mut known).collect())
    });
    shapes.collect()
}

/// The pattern that would match a head form.
fn shape(program: &Program, head: Word) -> String {
    let mut text = String::new();
    match head.tag() {
        Tag::Number => push_number(head, &mut text),
        Tag::Constructor => {
            let fields = vec!["_".to_owned(); program.arity(head) as usize];
            text = applied(&program.symbol(head).name, fields);
        }
        _ => text.push_str("λ_ _"),
    }
    text
}

fn applied(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("({name} {})", arguments.join(" ")) }
}
