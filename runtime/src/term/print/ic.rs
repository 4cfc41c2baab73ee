//! The notation of the Interaction Calculus.

use rustc_hash::FxHashMap;

use super::{Budget, Notation, Outline, Place, enclose, push_letters, put, render};
use crate::{
    Stop,
    term::{
        machine::Machine,
        word::{Address, Tag, Word},
    },
};

/// The stuck dups, a line each, and then the term. Every name starts with `prefix`.
pub(super) fn term(
    machine: &Machine<'_>,
    root: Word,
    prefix: &str,
    budget: &mut Budget<'_>,
) -> Result<String, Stop> {
    let mut names = Names { prefix, lambdas: FxHashMap::default(), dups: FxHashMap::default() };
    let mut parts = vec![(root, Outline::of(machine, root, budget)?)];
    // Each entry is a part, and how far the walk has come in it.
    let mut walk = vec![(0, 0)];
    while let Some((part, index)) = walk.pop() {
        let Some(&head) = parts[part].1.heads().get(index) else { continue };
        walk.push((part, index + 1));
        if head.is(Tag::Lambda) {
            let number = names.lambdas.len();
            names.lambdas.entry(head.address()).or_insert(number);
        } else if head.is_dup() && !names.dups.contains_key(&head.address()) {
            budget.spend(size_of::<(Word, Outline)>() * 2)?;
            names.dups.insert(head.address(), parts.len() - 1);
            walk.push((parts.len(), 0));
            parts.push((head, Outline::of(machine, machine.heap.child(head, 0), budget)?));
        }
    }

    let mut text = String::new();
    for (dup, value) in &parts[1..] {
        put!(text, "! &{}{{", dup.detail());
        names.push(dup.retagged(Tag::Left), &mut text);
        text.push(',');
        names.push(dup.retagged(Tag::Right), &mut text);
        text.push_str("} = ");
        render(value, &mut names, &mut text, budget)?;
        text.push_str(";\n");
    }
    render(&parts[0].1, &mut names, &mut text, budget)?;
    Ok(text)
}

struct Names<'p> {
    prefix: &'p str,
    lambdas: FxHashMap<Address, usize>,
    dups: FxHashMap<Address, usize>,
}

impl Names<'_> {
    fn push(&self, variable: Word, text: &mut String) {
        text.push_str(self.prefix);
        if variable.is_dup() {
            let number = self.lambdas.len() + 2 * self.dups[&variable.address()];
            match variable.tag() {
                Tag::Left => put!(text, "a{number}"),
                _ => put!(text, "b{}", number + 1),
            }
        } else if let Some(&number) = self.lambdas.get(&variable.address()) {
            push_letters(number, text);
        } else {
            text.push('?');
        }
    }
}

impl Notation for Names<'_> {
    fn write(&mut self, outline: &Outline, place: Place, text: &mut String) {
        let head = outline.heads()[place.index];
        match head.tag() {
            Tag::Number => put!(text, "{}", head.u32()),
            Tag::Eraser => text.push('*'),
            Tag::Variable | Tag::Left | Tag::Right => self.push(head, text),
            Tag::Lambda if place.is_start() => {
                text.push('λ');
                self.push(head, text);
                text.push('.');
            }
            Tag::Apply => enclose(place, ["(", " ", ")"], text),
            Tag::Superposition if place.is_start() => put!(text, "&{}{{", head.detail()),
            Tag::Superposition => enclose(place, ["", ",", "}"], text),
            Tag::Successor => enclose(place, ["+", "", ""], text),
            Tag::Switch => text.push_str(["?", "{0:", ";+:", ";}"][place.written as usize]),
            _ => {}
        }
    }
}
