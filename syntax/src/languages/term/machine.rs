//! Recursive descent without recursion: a rule takes its first tokens, and schedules the rest.

use super::{errors::lost_lambda, kind::*};
use crate::{Kind, SyntaxError, Token, parser::Parser};

/// A part of a rule.
pub(crate) type Step = fn(&mut Machine<'_, '_>);

/// What a language's terms are.
pub(crate) struct Terms {
    /// Whether a token can be the first of a term.
    pub(crate) starts: fn(Kind) -> bool,
    /// Parses the term that starts at the current token.
    pub(crate) parse: Step,
}

/// What may stand between a pair of brackets.
pub(crate) struct Contents {
    pub(crate) starts: fn(Kind) -> bool,
    pub(crate) parse: Step,
    /// One element, in prose.
    pub(crate) element: &'static str,
    /// The least and the most elements.
    pub(crate) counts: (usize, usize),
    /// What to say when there are fewer or more.
    pub(crate) rule: &'static str,
    pub(crate) commas: Commas,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Commas {
    Never,
    Optional,
    Required,
}

/// A pair of brackets that is not closed yet.
struct Group<'a> {
    opener: Token<'a>,
    contents: &'static Contents,
    count: usize,
}

pub(crate) struct Machine<'p, 'a> {
    pub(crate) p: &'p mut Parser<'a>,
    terms: &'static Terms,
    /// What is left to do, last first.
    steps: Vec<Step>,
    groups: Vec<Group<'a>>,
    /// How many of the groups each sort of closing bracket would close.
    awaited: [usize; 3],
}

impl<'p, 'a> Machine<'p, 'a> {
    /// Runs a step, and all that it schedules.
    pub(crate) fn run(p: &'p mut Parser<'a>, terms: &'static Terms, first: Step) {
        let mut machine =
            Machine { p, terms, steps: vec![first], groups: Vec::new(), awaited: [0; 3] };
        while let Some(step) = machine.steps.pop() {
            step(&mut machine);
        }
    }

    /// Schedules steps, to run in this order before any that were scheduled earlier.
    pub(crate) fn then(&mut self, steps: &[Step]) {
        self.steps.extend(steps.iter().rev());
    }

    /// Opens a node at the current token, takes that token, and closes the node after some steps.
    pub(crate) fn node(&mut self, kind: Kind, steps: &[Step]) {
        self.open(kind, steps);
        if self.p.at(LOST_LAMBDA) {
            self.p.error(|p| lost_lambda(p.token()));
        }
        self.p.bump();
    }

    /// Opens a node at the current token, and closes it after some steps.
    pub(crate) fn open(&mut self, kind: Kind, steps: &[Step]) {
        self.p.start(kind);
        self.steps.push(|m| m.p.finish());
        self.then(steps);
    }

    /// Takes the current token, an opening bracket, and schedules the rest of its group.
    pub(crate) fn group(&mut self, contents: &'static Contents) {
        let opener = self.p.token();
        self.awaited[sort(opener.kind)] += 1;
        self.groups.push(Group { opener, contents, count: 0 });
        self.p.bump();
        self.steps.push(next_in_group);
    }

    /// A group in braces, which have to be there.
    pub(crate) fn braces(&mut self, contents: &'static Contents, purpose: &str) {
        if self.p.at(L_BRACE) {
            self.group(contents);
        } else {
            self.complain(&format!("`{{` and {purpose}"));
        }
    }

    /// Reports that the current token is not what is wanted.
    pub(crate) fn complain(&mut self, wanted: &str) {
        self.p.error(|p| p.expected(wanted));
    }

    /// Whether no space precedes the current token.
    pub(crate) fn touches(&self) -> bool {
        self.p.token().range.start() == self.p.previous_end()
    }

    fn close_group(&mut self) {
        if let Some(group) = self.groups.pop() {
            self.awaited[sort(group.opener.kind)] -= 1;
        }
    }
}

/// A term, or a node that stands in for one.
pub(crate) fn term(m: &mut Machine<'_, '_>) {
    if m.p.at(Kind::ERROR) {
        m.complain("a term");
        m.p.skip_until(|kind| kind != Kind::ERROR);
    }
    if (m.terms.starts)(m.p.kind()) {
        (m.terms.parse)(m);
    } else {
        m.complain("a term");
        m.p.start(MISSING);
        m.p.finish();
    }
}

/// Reports whatever follows a finished term, and still parses the terms in it.
pub(crate) fn leftovers(m: &mut Machine<'_, '_>, wanted: &str) {
    let kind = m.p.kind();
    if is_closer(kind) {
        m.p.error(Parser::stray_closer);
    }
    if kind != Kind::END {
        m.complain(wanted);
        m.open(Kind::ERROR, &[stray_terms]);
    }
}

fn stray_terms(m: &mut Machine<'_, '_>) {
    while !m.p.at(Kind::END) {
        if (m.terms.starts)(m.p.kind()) {
            return m.then(&[term, stray_terms]);
        }
        m.p.bump();
    }
}

fn next_in_group(m: &mut Machine<'_, '_>) {
    let Some(&Group { opener, contents, count }) = m.groups.last() else { return };
    let (least, most) = contents.counts;
    let closer = CLOSERS[sort(opener.kind)];
    let explain = |error: SyntaxError| error.related(opener.range, "the bracket opens here");

    let takes_comma = contents.commas == Commas::Optional || count > 0;
    let has_comma = contents.commas != Commas::Never && takes_comma && m.p.eat(COMMA);
    let kind = m.p.kind();
    if (contents.starts)(kind) {
        if count == most {
            m.p.error(|p| explain(SyntaxError::new(p.token().range, contents.rule)));
        } else if contents.commas == Commas::Required && count > 0 && !has_comma {
            m.p.expect(COMMA, ",", "between the two");
        }
        m.groups.last_mut().into_iter().for_each(|group| group.count += 1);
        m.then(&[contents.parse, next_in_group]);
    } else if is_closer(kind) && sort(kind) == sort(opener.kind) {
        if count < least {
            m.p.error(|p| explain(SyntaxError::new(p.token().range, contents.rule)));
        } else if has_comma {
            m.complain(contents.element);
        }
        m.p.bump();
        m.close_group();
    } else if kind == Kind::END || (is_closer(kind) && m.awaited[sort(kind)] > 0) {
        m.p.error(|p| {
            let is_closed =
                |group: &&Group<'_>| kind != Kind::END && sort(group.opener.kind) == sort(kind);
            let open = m.groups.iter().rev().take_while(|group| !is_closed(group));
            let closers = open.map(|group| CLOSERS[sort(group.opener.kind)]).collect();
            explain(p.unclosed(opener.text, closers))
        });
        m.close_group();
    } else if is_closer(kind) {
        m.p.error(|p| explain(p.wrong_closer(opener.text, closer)));
        m.p.bump();
        m.close_group();
    } else {
        m.p.error(|p| {
            explain(p.expected(&match count {
                _ if count < least => contents.element.to_owned(),
                _ if count < most => format!("{} or `{closer}`", contents.element),
                _ => format!("`{closer}`"),
            }))
        });
        m.p.skip_until(|kind| (contents.starts)(kind) || is_closer(kind));
        m.then(&[next_in_group]);
    }
}

const CLOSERS: [&str; 3] = [")", "}", "]"];

/// Which pair a bracket belongs to.
fn sort(bracket: Kind) -> usize {
    match bracket {
        L_PAREN | R_PAREN => 0,
        L_BRACE | R_BRACE => 1,
        _ => 2,
    }
}
