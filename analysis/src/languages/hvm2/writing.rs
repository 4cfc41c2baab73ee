//! What fits at the cursor, and which call it is in. Both must work on half-typed text, so they
//! read tokens and not structure.

use hvmls_runtime::net::{NumberType, Operator};
use hvmls_syntax::{
    Token,
    hvm2::{ast, is_name_byte, kind::*},
};

use super::explain::{describe_cast, describe_operator};
use crate::{
    Completion, CompletionKind, SymbolKind, TextRange, TextSize, facts::Key, item::Item,
    semantics::Wanted,
};

pub(super) fn wanted(item: &Item, offset: TextSize) -> Option<Wanted> {
    let net = ast::Net::of(item.tree().root())?;
    if !item.is_expression && offset <= net.0.children().next()?.range().end() {
        return None;
    }
    let (before, after) = item.text.split_at(offset.into());
    let around = |is_part: fn(u8) -> bool| {
        let start = before.len() - before.bytes().rev().take_while(|&byte| is_part(byte)).count();
        let end = before.len() + after.bytes().take_while(|&byte| is_part(byte)).count();
        TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
    };
    let is_after = |range: TextRange, sign: char| item.text[..range.start().into()].ends_with(sign);

    let symbol = around(|byte| b"+-*/%=!<>&|^:uif24".contains(&byte));
    if is_after(symbol, '[') {
        return Some(Wanted {
            range: TextRange::new(symbol.start(), offset),
            others: operators(),
            ..Wanted::default()
        });
    }
    let (word, symbols) = (around(is_name_byte), &[SymbolKind::Function]);
    if is_after(word, '@') || (word.is_empty() && after.starts_with('@')) {
        let sigil = word.start() - TextSize::new(is_after(word, '@').into());
        return Some(Wanted { range: word.cover_offset(sigil), symbols, ..Wanted::default() });
    }
    if item.text[word].starts_with(|first: char| first.is_ascii_digit() || "+-$".contains(first)) {
        return None;
    }

    let others: Vec<_> = item.facts().occurrences.iter().filter(|it| it.range != word).collect();
    let mut counts = vec![0; item.facts().occurrences.len() + 1];
    others.iter().for_each(|occurrence| counts[occurrence.variable as usize] += 1);
    let open = others.iter().filter(|occurrence| counts[occurrence.variable as usize] == 1);
    let variables =
        open.map(|occurrence| (item.text[occurrence.range].into(), "open wire")).collect();
    Some(Wanted { range: word, symbols, variables, others: Vec::new() })
}

fn operators() -> Vec<Completion> {
    let operators = Operator::ALL.into_iter().map(|it| (it.symbol(), describe_operator(it)));
    let casts = NumberType::ALL.into_iter().map(|it| (it.name(), describe_cast(it)));
    let offer = |(text, meaning): (&str, String)| {
        Completion::new(text, CompletionKind::Operator, meaning.replace('`', ""))
    };
    operators.chain(casts).map(offer).collect()
}

pub(super) fn call_at(item: &Item, offset: TextSize) -> Option<(Key, usize)> {
    let net = ast::Net::of(item.tree().root())?;
    let clause = net.0.children().filter(|child| child.range().start() < offset).last()?.node()?;
    let tokens: Vec<Token<'_>> =
        clause.tokens().filter(|it| !it.kind.is_trivia() && it.kind != AMPERSAND).collect();
    let (callee, arguments) = match (clause.kind(), tokens.as_slice()) {
        (CALL, [callee, arguments @ ..]) => (callee, arguments),
        (REDEX, [callee, tilde, arguments @ ..])
            if tilde.kind == TILDE && callee.kind == REFERENCE =>
        {
            (callee, arguments)
        }
        (REDEX, [arguments @ .., tilde, callee])
            if tilde.kind == TILDE && callee.kind == REFERENCE =>
        {
            (callee, arguments)
        }
        _ => return None,
    };

    // The brackets open at the cursor, each with the number of its finished children.
    let (mut open, mut finished) = (Vec::new(), 0);
    for token in arguments.iter().take_while(|token| token.range.end() <= offset) {
        if is_opener(token.kind) {
            open.push((token.kind, 0));
        } else if (is_closer(token.kind) && open.pop().is_some()) || token.range.end() < offset {
            *open.last_mut().map_or(&mut finished, |(_, children)| children) += 1;
        }
    }
    let key = Key::function(ast::name(*callee));
    if clause.kind() == CALL {
        return Some((key, finished));
    }
    let passed = open.iter().take_while(|&&(bracket, children)| bracket == L_PAREN && children > 0);
    (!open.is_empty()).then(|| (key, passed.count()))
}
