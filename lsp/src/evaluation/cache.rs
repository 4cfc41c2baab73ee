//! The results that lenses, hovers, hints and examples share.

use std::{hash::Hash, sync::Arc};

use hashlink::LruCache;
use hvmls_analysis::{Analysis, Cancellable, Entry, FileId};
use hvmls_runtime::{Report, Status};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::Budget;

/// Names a program by its content, so a result is never stale: an edit just leads to another key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Key(u64);

impl Key {
    pub(crate) fn of(analysis: &Analysis, file: FileId, entry: &Entry) -> Cancellable<Key> {
        analysis.fingerprint(file, entry).map(Key)
    }
}

/// What is kept of the runs that the user asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Slot {
    /// The normal form, found without any effect. Hovers and hints show it.
    Value,
    /// The last run, however it ended.
    LastRun,
    /// The last collapse.
    LastCollapse,
}

/// Recent results, within a bound on their number and their size.
#[derive(Default)]
pub(crate) struct Cache {
    /// Apart from the rest, so that a stream of hints cannot push out a run that took an hour.
    asked: Mutex<Shelf<(Key, Slot), ()>>,
    unasked: Mutex<Shelf<Key, Budget>>,
}

impl Cache {
    /// What a pure evaluation on this budget would find, or better.
    pub(crate) fn value(&self, key: Key, budget: Budget) -> Option<Arc<Report>> {
        self.asked(key, Slot::Value).or_else(|| {
            let (spent, report) = self.unasked.lock().reports.get(&key)?.clone();
            (report.status != Status::Limit || budget.at_most(spent) == budget).then_some(report)
        })
    }

    pub(crate) fn asked(&self, key: Key, slot: Slot) -> Option<Arc<Report>> {
        Some(self.asked.lock().reports.get(&(key, slot))?.1.clone())
    }

    pub(crate) fn keep_asked(&self, key: Key, slot: Slot, report: Arc<Report>) {
        self.asked.lock().insert((key, slot), (), report);
    }

    pub(super) fn keep_unasked(&self, key: Key, budget: Budget, report: Arc<Report>) {
        // A hint can finish after a hover of the same definition, and know less.
        if self.value(key, budget).is_none() {
            self.unasked.lock().insert(key, budget, report);
        }
    }
}

struct Shelf<K, Note> {
    reports: LruCache<K, (Note, Arc<Report>)>,
    bytes: usize,
}

impl<K: Eq + Hash, Note> Default for Shelf<K, Note> {
    fn default() -> Self {
        Shelf { reports: LruCache::new_unbounded(), bytes: 0 }
    }
}

const MAX_REPORTS: usize = 2048;
const MAX_BYTES: usize = 64 << 20;

impl<K: Eq + Hash, Note> Shelf<K, Note> {
    fn insert(&mut self, key: K, note: Note, report: Arc<Report>) {
        self.bytes += weight(&report);
        if let Some((_, replaced)) = self.reports.insert(key, (note, report)) {
            self.bytes -= weight(&replaced);
        }
        // The newest two stay whatever their size, as one run fills two slots.
        while self.reports.len() > MAX_REPORTS || (self.bytes > MAX_BYTES && self.reports.len() > 2)
        {
            let (_, (_, oldest)) = self.reports.remove_lru().expect("it holds more than two");
            self.bytes -= weight(&oldest);
        }
    }
}

/// The bytes of text in a report.
pub(crate) fn weight(report: &Report) -> usize {
    let messages = report.warnings.iter().chain(&report.error).map(|it| &it.message);
    report.results.iter().chain(&report.decoded).chain(messages).map(String::len).sum()
}

#[cfg(test)]
mod tests {
    use hvmls_runtime::Stop;

    use super::*;
    use crate::settings::Settings;

    fn result(text: impl Into<String>) -> Arc<Report> {
        Arc::new(Report { results: vec![text.into()], ..Report::default() })
    }

    #[test]
    fn a_limit_answers_only_for_a_budget_no_larger() {
        let Settings { hover, hint, .. } = Settings::default();
        let limit = Arc::new(Report::default().stopped_by(&Stop::InteractionLimit(1)));
        let cache = Cache::default();
        cache.keep_unasked(Key(1), hint, limit.clone());
        assert_eq!(cache.value(Key(1), hint), Some(limit.clone()));
        assert_eq!(cache.value(Key(1), hover), None);

        cache.keep_unasked(Key(1), hover, result("7"));
        cache.keep_unasked(Key(1), hint, limit);
        assert_eq!(cache.value(Key(1), hint), Some(result("7")));
    }

    #[test]
    fn hints_push_out_each_other_but_no_run() {
        let budget = Settings::default().hint;
        let cache = Cache::default();
        cache.keep_asked(Key(0), Slot::Value, result("run"));
        for key in 1..=MAX_REPORTS as u64 + 1 {
            cache.keep_unasked(Key(key), budget, result("hint"));
        }
        let found = [0, 1, 2].map(|key| cache.value(Key(key), budget));
        assert_eq!(found, [Some(result("run")), None, Some(result("hint"))]);
    }

    #[test]
    fn large_results_are_bounded_by_size() {
        let (cache, large) = (Cache::default(), result("x".repeat(MAX_BYTES / 3)));
        (0..9).for_each(|key| cache.keep_asked(Key(key), Slot::Value, large.clone()));
        assert_eq!(cache.asked.lock().reports.len(), 3);
    }
}
