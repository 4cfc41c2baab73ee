//! Keeps as many diagnostics as can be shown, and counts the rest.

use super::MOST_DIAGNOSTICS;
use crate::{Diagnostic, Severity, code};

/// The first problems or diagnostics of each severity, and how many there are in all.
#[derive(PartialEq)]
pub(super) struct Tally<T> {
    kept: [Vec<T>; 3],
    counts: [usize; 3],
}

impl<T> Default for Tally<T> {
    fn default() -> Tally<T> {
        Tally { kept: Default::default(), counts: [0; 3] }
    }
}

impl<T> Tally<T> {
    pub(super) fn add(&mut self, severity: Severity, entry: T) {
        let kept = &mut self.kept[severity as usize];
        kept.extend((kept.len() < MOST_DIAGNOSTICS).then_some(entry));
        self.counts[severity as usize] += 1;
    }

    /// Adds another tally, and converts only what is kept.
    pub(super) fn absorb<U>(&mut self, other: &Tally<U>, convert: impl Fn(&U) -> T) {
        for (severity, kept) in self.kept.iter_mut().enumerate() {
            let room = MOST_DIAGNOSTICS - kept.len();
            kept.extend(other.kept[severity].iter().take(room).map(&convert));
            self.counts[severity] += other.counts[severity];
        }
    }

    /// The first error, and how many there are.
    pub(super) fn first_error(self) -> Option<(T, usize)> {
        let [errors, ..] = self.kept;
        Some((errors.into_iter().next()?, self.counts[Severity::Error as usize]))
    }
}

impl Tally<Diagnostic> {
    /// The gravest diagnostics in the order of the text, and a hint if there are more.
    pub(super) fn finish(self) -> Vec<Diagnostic> {
        let mut shown: Vec<_> = self.kept.into_iter().flatten().take(MOST_DIAGNOSTICS).collect();
        shown.sort_by_key(|diagnostic| diagnostic.range.start());
        let total: usize = self.counts.iter().sum();
        if total > MOST_DIAGNOSTICS {
            let message = format!(
                "only {MOST_DIAGNOSTICS} of this file's {total} diagnostics are shown; mend these to see the rest"
            );
            shown.push(Diagnostic {
                range: shown[MOST_DIAGNOSTICS - 1].range,
                code: code::TOO_MANY_DIAGNOSTICS,
                severity: Severity::Hint,
                message,
                related: Vec::new(),
                repairs: Vec::new(),
            });
        }
        shown
    }
}
