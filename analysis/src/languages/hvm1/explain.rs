//! Hovers that teach: each construct with its rule, each literal with its value.

use hvmls_runtime::term::{Number, Operator};
use hvmls_syntax::{
    Kind, Token,
    hvm1::{ast::terms, kind::*},
};

use super::{number, reading::Reading};
use crate::{
    Block, TextRange, TextSize,
    item::Item,
    languages::term::{
        scopes::{Variables, is_global},
        writing::describe_operator,
    },
    spelling::counted,
};

const STRICT_PARAMETER: &str = "**Strict parameter**: every call brings this argument to head form first. Only a constructor or a number then matches.";

pub(super) fn explain(item: &Item, offset: TextSize) -> Option<(TextRange, Vec<Block>)> {
    let mut path = item.tree().root().path_to(offset);
    let token = path.pop()?.token().filter(|token| !token.kind.is_trivia())?;
    let parent = path.pop()?.node()?;
    let is_parameter =
        matches!(path[..], [.., head, call] if head.kind() == HEAD && call.kind() == CALL);
    let prose = match token.kind {
        VARIABLE => variable(item, token)?,
        NUMBER | CHARACTER | SYMBOL => literal(token)?,
        OPERATOR => operator(Operator::from_symbol(token.text)?),
        STAR => "`λ*` discards its argument, at no cost.".to_owned(),
        BANG if is_parameter => STRICT_PARAMETER.to_owned(),
        BANG => "`!` means something only before a rule's parameter; here it is ignored.".into(),
        _ if parent.kind() == APPLICATION && terms(parent).count() < 2 => {
            "Parentheses around one term change nothing, and `()` is 0.".to_owned()
        }
        NAME | STRING | Kind::ERROR => return None,
        _ => {
            let (prose, rule) = construct(parent.kind())?;
            return Some((
                token.range,
                vec![Block::Markdown(prose.into()), Block::Code(rule.into())],
            ));
        }
    };
    Some((token.range, vec![Block::Markdown(prose)]))
}

fn construct(kind: Kind) -> Option<(&'static str, &'static str)> {
    Some(match kind {
        RULE => (
            "**Rule**: a call that matches the left side becomes the right side, in one rewrite. The first rule that matches fires; a call that none matches stays in the result.",
            "(First (Pair a b)) = a\n(First (Pair 1 2))\n// gives\n1",
        ),
        LAMBDA | APPLICATION => (
            "**Lambda and application**: applying a lambda puts the argument, not yet evaluated, in place of its variable. `(f a b)` is `((f a) b)`.",
            "(λx (Box x) 1)\n// gives\n(Box 1)",
        ),
        SUPERPOSITION => (
            "**Superposition**: two terms in one place. Whatever needs its value happens to both sides. A dup with the same label takes it apart; any other copies it.",
            "(+ {1 2} 10)\n// gives\n{11 12}",
        ),
        LET => (
            "**Let**: names a term, which is evaluated only if it is needed, and at most once. It costs no rewrite, and cannot refer to itself.",
            "let x = (* 6 7); (Box x)\n// is\n(Box (* 6 7))",
        ),
        DUP => (
            "**Duplication**: copies a value one layer at a time, as the copies are needed, so that they share all work. A variable with several uses gets its dups automatically.",
            "dup x y = (Box 1); (Pair x y)\n// gives\ndup a b = 1; (Pair (Box a) (Box b))",
        ),
        ASK => (
            "**Ask**: passes the rest of the term to a function, as its continuation.",
            "ask x = f; body\n// is\n(f λx body)",
        ),
        IF | BLOCK => (
            "**If**: takes the second branch for 0, and the first for any other integer.",
            "if c { a } else { b }\n// is\n(U60.if c a b)",
        ),
        LIST => (
            "**List**: commas are optional.",
            "[1, 2]\n// is\n(List.cons 1 (List.cons 2 List.nil))",
        ),
        _ => return None,
    })
}

fn variable(item: &Item, token: Token<'_>) -> Option<String> {
    let scopes = Reading::new(item.tree()).scopes;
    let Variables { binders, uses } = scopes.variables();
    let used = || Some(&binders[uses.iter().find(|it| it.range == token.range)?.binder? as usize]);
    let binder = binders.iter().find(|it| it.range == token.range).or_else(used)?;
    Some(match binder.count as usize {
        _ if is_global(&binder.name) => {
            "**Scopeless variable**: has one binder and at most one use, anywhere in its rule."
                .into()
        }
        0 => "**Variable**, never used: its value is discarded, at no cost.".into(),
        1 => "**Variable**, used once: its value moves there without a copy.".into(),
        uses => format!(
            "**Variable**, used {uses} times: its value is copied lazily, by {}.",
            counted(uses - 1, "automatic dup")
        ),
    })
}

fn literal(token: Token<'_>) -> Option<String> {
    Some(match (number::value(token, &mut Vec::new())?, token.kind) {
        (Number::Integer(value), CHARACTER) => {
            format!("**Character**: the integer {value}, for U+{value:04X}.")
        }
        (Number::Integer(value), SYMBOL) => {
            format!("**Symbol**: the integer {value}, a hash of the name.")
        }
        (Number::Integer(value), _) => {
            format!("**U60**: {value} = 0x{value:X}. Integers are unsigned, and wrap at 60 bits.")
        }
        (Number::Float(bits), _) => {
            format!("**F60**: {:?}, the nearest float of 60 bits.", f64::from_bits(bits << 4))
        }
        (Number::Character(_), _) => return None,
    })
}

fn operator(operator: Operator) -> String {
    let floats = match operator {
        Operator::Divide => "the quotient",
        Operator::And => "`cos a + sin b`",
        Operator::Or => "`atan2(a, b)`",
        Operator::Xor => "`ceil a + floor a`",
        Operator::ShiftLeft => "`b` to the power `a`",
        Operator::ShiftRight => "`ln a / ln b`",
        _ => "the same, as a float",
    };
    let integers = describe_operator(operator);
    format!(
        "**Operator**: for two integers, {integers}. For two floats `a` and `b`, {floats}. On anything else it is stuck."
    )
}
