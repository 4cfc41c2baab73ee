//! The hovers that teach the constructs of the Interaction Calculus and HVM3.

use hvmls_runtime::term::Operator;
use hvmls_syntax::{Element, Kind, Node, Token, hvm3, term::kind::*};

use super::{
    reading::{nodes, token},
    scopes::is_global,
    writing::describe_operator,
};
use crate::{Block, Language, TextRange, TextSize, item::Item, spelling::counted};

/// A construct in prose, and its main rules as code.
struct Lesson(&'static str, &'static str);

pub(crate) fn explain(item: &Item, offset: TextSize) -> Option<(TextRange, Vec<Block>)> {
    let mut path = item.tree().root().path_to(offset);
    let token = path.pop()?.token().filter(|it| !it.kind.is_trivia())?;
    let parts = [LABEL, BINDERS, PATTERN, ARM];
    let parent = path
        .iter()
        .rev()
        .filter_map(|it| Element::node(*it))
        .find(|it| !parts.contains(&it.kind()))?;
    let is_label = path.last()?.kind() == LABEL;
    let prose = |text: String| Some((token.range, vec![Block::Markdown(text)]));
    let Lesson(text, rules) = match token.kind {
        NAME if !matches!(parent.kind(), DATA | VARIANT) => return prose(variable(item, token)?),
        NUMBER if !is_label => {
            let (value, _) = hvm3::number(token.text)?;
            return prose(format!(
                "**Number** {value} (`0x{value:X}`). Numbers are unsigned, have 32 bits and wrap."
            ));
        }
        CHARACTER => {
            let value = *hvm3::characters(token.text).ok()?.first()?;
            return prose(format!("**Character** U+{value:04X}. It acts as the number {value}."));
        }
        _ if parent.kind() == OPERATION && token.kind != ERASER => {
            let operator = Operator::from_symbol(super::reading::token(parent, OPERATOR)?.text)?;
            let meaning = describe_operator(operator);
            return prose(format!(
                "**Operator** `{}`: {meaning}. It evaluates its operands from left to right, and costs two interactions.",
                operator.symbol()
            ));
        }
        ERASER => Lesson(
            "**Erasure**: a term that stands for nothing. Whatever meets it is erased too.",
            "(* x) // *",
        ),
        _ if item.language == Language::Ic => ic_lesson(parent.kind())?,
        STRING => hvm3_lesson(LIST, parent)?,
        _ => hvm3_lesson(parent.kind(), parent)?,
    };
    let rules = (!rules.is_empty()).then(|| Block::Code(rules.into()));
    Some((token.range, std::iter::once(Block::Markdown(text.into())).chain(rules).collect()))
}

fn variable(item: &Item, name: Token<'_>) -> Option<String> {
    let occurrences = &item.facts().occurrences;
    let variable = occurrences.iter().find(|it| it.range == name.range)?.variable;
    let (binders, uses): (Vec<_>, Vec<_>) =
        occurrences.iter().filter(|it| it.variable == variable).partition(|it| it.is_binder);
    let binder = binders.first().map(|it: &&crate::facts::Occurrence| it.range)?;
    if is_global(name.text) {
        return Some("**Global variable**: it has one binder and at most one use, which may lie outside that binder.".into());
    }
    let is_shared = item.language == Language::Ic
        || item.text[..binder.start().into()].trim_end().ends_with('&');
    Some(match uses.len() {
        0 => "**Variable**, never used. Its value is dropped unevaluated, at no cost.".into(),
        1 => "**Variable**, used once.".into(),
        count if is_shared => format!(
            "**Variable**, used {count} times, and copied for that by automatic duplications."
        ),
        count => format!(
            "**Variable**, with {}. Without `&` before its binder it is never copied.",
            counted(count, "mention")
        ),
    })
}

const LAMBDA_TEXT: &str = "**Lambda**: a function of one variable. Applying it costs one interaction; a duplication copies it bit by bit, and shares the work in its body.";
const APPLICATION_TEXT: &str = "**Application**. Several arguments are applied one at a time, and none is evaluated before it is needed.";
const SUPERPOSITION_TEXT: &str = "**Superposition**: two terms in one place. Whatever meets it is done to both sides; a duplication with the same label takes it apart.";
const DUPLICATION_TEXT: &str = "**Duplication**: two lazy copies of a value. Of a superposition with the same label they are the two sides; any other is copied whole.";

fn ic_lesson(kind: Kind) -> Option<Lesson> {
    Some(match kind {
        LAMBDA => Lesson(LAMBDA_TEXT, "(λx.body a) // body, with a for x"),
        APPLICATION => Lesson(APPLICATION_TEXT, "(f a b) // ((f a) b)"),
        SUPERPOSITION => Lesson(SUPERPOSITION_TEXT, "(&1{f,g} x) // !&1{a,b} = x; &1{(f a),(g b)}"),
        DUPLICATION => {
            Lesson(DUPLICATION_TEXT, "!&1{x,y} = &1{a,b}; body // body, with a for x and b for y")
        }
        LET => Lesson(
            "**Let**: an applied lambda, so it costs one interaction.",
            "!x = value; body // (λx.body value)",
        ),
        SUCCESSOR => Lesson("**Successor**: one more than a number.", "+41 // 42"),
        SWITCH => Lesson(
            "**Switch**: the first arm for 0, else the second, applied to the number less one.",
            "?0{0: z; +: s;} // z\n?7{0: z; +: s;} // (s 6)",
        ),
        _ => return None,
    })
}

fn hvm3_lesson(kind: Kind, node: Node<'_>) -> Option<Lesson> {
    let has = |arm: Option<Node<'_>>, kind| {
        arm.and_then(|arm| nodes(arm, PATTERN).next()).is_some_and(|it| it.child(kind).is_some())
    };
    Some(match kind {
        LAMBDA => Lesson(LAMBDA_TEXT, "(λx body a) // body, with a for x"),
        APPLICATION => Lesson(APPLICATION_TEXT, "(f a b) // ((f a) b)"),
        SUPERPOSITION => {
            Lesson(SUPERPOSITION_TEXT, "( &1{f g} x) // ! &1{a b} = x; &1{(f a) (g b)}")
        }
        DUPLICATION => {
            Lesson(DUPLICATION_TEXT, "! &1{x y} = &1{a b}; body // body, with a for x and b for y")
        }
        LET => Lesson("**Let**: names a value without evaluating it, for one interaction.", ""),
        STRICT_LET => Lesson(
            "**Strict let**: brings its value to head form before the body, even if that never uses it.",
            "",
        ),
        LOG => Lesson(
            "**Log**: normalises and prints the first term, then goes on with the second.",
            "log t u // !! @LOG(t) u",
        ),
        LIST => Lesson(
            "**List**: a chain of constructors. A string is a list of characters.",
            "[a b] // #Cons{a #Cons{b #Nil}}",
        ),
        MARK => Lesson(
            "**Priority**: in collapsing, the results below `↑` come a step sooner, and those below `↓` a step later.",
            "",
        ),
        MOVE => Lesson(
            "**Move**: hands a value to whichever arm is taken, so that each can use it without a copy.",
            "~v !k=e { #C{a}: t } // (~v { #C{a}: λk t } e)",
        ),
        MATCH if has(nodes(node, ARM).next(), NUMBER) => Lesson(
            "**Switch**: takes the arm of a number. The last arm gets what is left of it.",
            "~7 { 0: a 1: b 2+p: c } // c, with 5 for p",
        ),
        MATCH if has(nodes(node, ARM).last(), TAG) => Lesson(
            "**Match**: has an arm for every constructor of a type, and takes the right one in one interaction.",
            "",
        ),
        MATCH => Lesson(
            "**Match with a default**: tests the constructors one by one, in the order written. The default binds the whole value.",
            "",
        ),
        BINDER if token(node, BANG).is_some() => Lesson(
            "**Strict parameter**: a call brings it to head form first. With `&` it can be used many times.",
            "",
        ),
        BINDER => Lesson(
            "**Shared variable**: it can be used many times, and is copied by duplications with labels of their own.",
            "",
        ),
        DATA => Lesson(
            "**Data type**: gives each constructor its fields, and a full match its list of arms.",
            "",
        ),
        IMPORT => Lesson(
            "**Import**: reads a file in place, once. It is looked for beside this one, then in the working folder.",
            "",
        ),
        _ => return None,
    })
}
