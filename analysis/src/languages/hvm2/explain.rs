//! Hovers that teach: each kind of node, number and redex, with its rule.

use hvmls_runtime::net::{Form, NodeKind, Number, NumberType, Operator};
use hvmls_syntax::{
    Element,
    hvm2::{ast, kind::*},
};

use super::{number, reading::node_kind};
use crate::{Block, TextRange, TextSize, code, facts::Problem, item::Item};

pub(super) fn explain(item: &Item, offset: TextSize) -> Option<(TextRange, Vec<Block>)> {
    let mut path = item.tree().root().path_to(offset);
    let token = path.pop()?.token().filter(|token| !token.kind.is_trivia())?;
    let parent = path.pop()?.node()?;
    if parent.kind() == BRACKETED {
        let is_whole = parent.child(R_BRACKET).and(parent.child(SYMBOL).or(parent.child(CAST)));
        return is_whole
            .and_then(|_| explain_number(|problems| number::bracketed(parent, problems)))
            .map(|it| (parent.range(), it));
    }
    let blocks = match token.kind {
        LITERAL => explain_number(|problems| number::literal(token, problems))?,
        NAME => {
            lesson("**Wire**: joins the two places where its name occurs in this definition.", None)
        }
        ERASER => lesson(
            "**Eraser** (ERA): discards whatever it meets, a node at a time.",
            Some("& * ~ (a b)\n// ERAS gives\n& * ~ a & * ~ b"),
        ),
        AMPERSAND | TILDE => explain_redex(ast::Redex(parent)),
        kind if is_opener(kind) || is_closer(kind) => explain_node(node_kind(parent.kind())?),
        _ => return None,
    };
    Some((token.range, blocks))
}

fn lesson(prose: impl Into<String>, rule: Option<&str>) -> Vec<Block> {
    std::iter::once(Block::Markdown(prose.into()))
        .chain(rule.map(|rule| Block::Code(rule.into())))
        .collect()
}

fn explain_node(kind: NodeKind) -> Vec<Block> {
    let (prose, rule) = match kind {
        NodeKind::Constructor => (
            "**Constructor** (CON): a function `(argument result)`, a call of one, or a pair. Two constructors cancel, joining their children.",
            "& (a b) ~ (c d)\n// ANNI gives\n& a ~ c & b ~ d",
        ),
        NodeKind::Duplicator => (
            "**Duplicator** (DUP): copies what it meets to both its children, a node at a time. Two duplicators cancel instead.",
            "& {a b} ~ (c d)\n// COMM gives\n& a ~ (x z) & b ~ (y w) & c ~ {x y} & d ~ {z w}",
        ),
        NodeKind::Operator => (
            "**Operator node** (OPR): `$(operand result)` combines the number that it meets with its operand. One of the two carries the operator.",
            "& 5 ~ $([+] $(2 r))\n// OPER gives\n& [+5] ~ $(2 r)\n// OPER gives\n& 7 ~ r",
        ),
        NodeKind::Switch => (
            "**Switch** (SWI): `?((zero successor) result)` branches on the number that it meets. The successor is a function of that number less one; the other branch is erased.",
            "& 0 ~ ?(cases r)\n// SWIT gives\n& cases ~ (r *)\n\n& 5 ~ ?(cases r)\n// SWIT gives\n& cases ~ (* (4 r))",
        ),
    };
    lesson(prose, Some(rule))
}

fn explain_redex(redex: ast::Redex<'_>) -> Vec<Block> {
    let mut prose = "**Redex**: two trees joined at their roots.".to_owned();
    if let Some(sides) = redex.sides() {
        prose += " ";
        prose += rule(sides);
    }
    if redex.is_parallel() {
        prose += " `&!` marks it as worth handing to another thread, which changes no result.";
    }
    lesson(prose, None)
}

fn rule(sides: [Element<'_>; 2]) -> &'static str {
    let [left, right] = sides.map(Element::kind);
    let (leaf, other) = if node_kind(left).is_some() { (right, left) } else { (left, right) };
    match (leaf, other) {
        (NAME, _) | (_, NAME) => {
            "One is a wire, so the rule is LINK: the other takes the place of the wire's far end, at no cost."
        }
        _ if node_kind(other).is_none() => {
            "The rule is VOID: neither has children, so both vanish."
        }
        (REFERENCE, DUPLICATOR) => {
            "The rule is ERAS, which copies the reference, unless its definition reaches a duplicator; then it is CALL."
        }
        (REFERENCE, _) => {
            "The rule is CALL: the reference is replaced by a fresh copy of its definition."
        }
        (LITERAL | BRACKETED, OPERATOR) => {
            "The rule is OPER: the number is combined with the node's operand."
        }
        (LITERAL | BRACKETED, SWITCH) => "The rule is SWIT: the number picks a branch.",
        _ if node_kind(leaf).is_none() => {
            "The rule is ERAS: the node vanishes, and each of its children gets a copy of the other side."
        }
        _ if leaf == other => {
            "The rule is ANNI: the two nodes cancel, and their children are joined in order."
        }
        _ => "The rule is COMM: the two nodes pass through each other, each copying the other.",
    }
}

fn explain_number(read: impl FnOnce(&mut Vec<Problem>) -> Number) -> Option<Vec<Block>> {
    let mut problems = Vec::new();
    let number = read(&mut problems);
    if problems.iter().any(|problem| problem.code == code::MALFORMED_NUMBER) {
        return None;
    }
    let prose = match number.form() {
        Form::Typed(number_type) => {
            let (name, bits) = (number_type.name(), number.payload());
            format!(
                "**Number** (NUM): the {name} `{number}`, {}. Its bits are `0x{bits:06X}`.",
                describe_type(number_type)
            )
        }
        Form::Cast(target) => format!("**Cast**: {}.", describe_cast(target)),
        Form::Operator(operator) => {
            format!(
                "**Operator**: {}. The first number that it meets is `a`, the second `b`.",
                describe_operator(operator)
            )
        }
        Form::Partial(operator) => {
            let reading = |number_type: NumberType| {
                let operand = Number::typed(number_type, number.payload());
                format!("\n- `{} {operand}` as {}", operator.symbol(), number_type.name())
            };
            format!(
                "**Operator with its operand**: {}. It holds the bits of `a`, which take the type of the `b` that it meets:\n{}",
                describe_operator(operator),
                NumberType::ALL.map(reading).concat()
            )
        }
    };
    Some(lesson(prose, None))
}

fn describe_type(number_type: NumberType) -> &'static str {
    match number_type {
        NumberType::U24 => "an unsigned integer that wraps at 24 bits",
        NumberType::I24 => "a signed integer that wraps at 24 bits",
        NumberType::F24 => "a float with the top 24 bits of an f32",
    }
}

pub(super) fn describe_cast(target: NumberType) -> String {
    format!("converts a number to {}", describe_type(target))
}

pub(super) fn describe_operator(operator: Operator) -> String {
    use Operator::*;
    let plain = operator.unflipped().unwrap_or(operator);
    let (name, symbol) = match plain {
        Add => ("addition", "+"),
        Sub | FlippedSub => ("subtraction", "-"),
        Mul => ("multiplication", "*"),
        Div | FlippedDiv => ("division", "/"),
        Rem | FlippedRem => ("remainder", "%"),
        Eq => ("equality, as 1 or 0", "=="),
        Ne => ("inequality, as 1 or 0", "!="),
        Lt => ("less than, as 1 or 0", "<"),
        Gt => ("greater than, as 1 or 0", ">"),
        And => ("bitwise and", "&"),
        Or => ("bitwise or", "|"),
        Xor => ("bitwise exclusive or", "^"),
        Shl | FlippedShl => ("left shift", "<<"),
        Shr | FlippedShr => ("right shift", ">>"),
    };
    let on_floats = match operator {
        And => "; on floats `atan2(a, b)`",
        Or => "; on floats the logarithm of `b` to base `a`",
        Xor => "; on floats `a` to the power `b`",
        Shl => "; on floats `sin(a + b)`",
        Shr => "; on floats `tan(a + b)`",
        _ => "",
    };
    if plain == operator {
        format!("{name}, `a {symbol} b`{on_floats}")
    } else {
        format!("flipped {name}, `b {symbol} a`")
    }
}
