//! After a profile, the hint beside each definition's name that shows its share.

use std::sync::Arc;

use hvmls_analysis::{Cancellable, Definition, Entry, FileId};
use hvmls_runtime::trace::{DefinitionShare, Profile};
use hvmls_views::percentage;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tower_lsp_server::ls_types::{InlayHint, Range};

use crate::{
    document::Document, evaluation::Key, session::Session, snapshot::Snapshot, wording::counted,
};

/// The last profile. Its hints show for as long as the program is the one that was profiled.
#[derive(Default)]
pub(crate) struct Shares(Mutex<Option<Arc<Kept>>>);

struct Kept {
    file: FileId,
    entry: Entry,
    key: Key,
    label: String,
    interactions: u64,
    by_label: FxHashMap<String, DefinitionShare>,
}

impl Shares {
    pub(crate) fn keep(
        &self,
        file: FileId,
        entry: Entry,
        key: Key,
        label: &str,
        profile: &Profile,
    ) {
        let by_label = profile.definitions.iter().map(|it| (it.name.clone(), it.clone())).collect();
        let (label, interactions) = (label.to_owned(), profile.interactions);
        *self.0.lock() = Some(Arc::new(Kept { file, entry, key, label, interactions, by_label }));
    }

    pub(crate) fn clear(&self) {
        *self.0.lock() = None;
    }
}

pub(super) fn hints(
    session: &Session,
    snapshot: &Snapshot,
    document: &Document,
    range: Range,
) -> Cancellable<Vec<InlayHint>> {
    let (analysis, range) = (&snapshot.analysis, document.text.span(range));
    let Some(kept) = session.shares.0.lock().clone() else { return Ok(Vec::new()) };
    let mut hints = Vec::new();
    for definition in analysis.definitions(document.file, Some(range))? {
        let Definition { name, label, name_range, .. } = &definition;
        // Another file may use the same name, and one that is imported does have a share.
        if let Some(share) = kept.by_label.get(label)
            && range.contains_inclusive(name_range.end())
            && analysis.definition_named(kept.file, name)?.as_ref() == Some(&definition)
        {
            let percentage = percentage(share.interactions, kept.interactions);
            let label = format!("{percentage} · {}", counted(share.calls, "call"));
            let tooltip = format!(
                "{} of the {} interactions in the profile of {}",
                share.interactions, kept.interactions, kept.label
            );
            let hint = super::hints::hint(document.text.position(name_range.end()), label);
            hints.push(InlayHint { tooltip: Some(tooltip.into()), ..hint });
        }
    }
    if !hints.is_empty() && Key::of(analysis, kept.file, &kept.entry)? != kept.key {
        hints.clear();
    }
    Ok(hints)
}
