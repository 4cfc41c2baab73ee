//! What can be done with a definition besides running it.

use hvmls_analysis::{Definition, Language};
use serde_json::json;
use tower_lsp_server::ls_types::Uri;

use crate::{commands, evaluation::Slot};

/// A command that is a lens on the entry, and a code action on every definition.
pub(super) struct Offer {
    /// The lens's title. A code action adds the definition's label.
    pub(super) title: &'static str,
    pub(super) command: &'static str,
    pub(super) argument: serde_json::Value,
    /// Where the cache keeps its last outcome, if the lens is to show that.
    pub(super) slot: Option<Slot>,
}

pub(super) fn offers(uri: &Uri, language: Language, definition: &Definition) -> Vec<Offer> {
    let mut offers = Vec::new();
    if language.can_collapse() {
        offers.push(Offer {
            title: "Collapse",
            command: commands::RUN,
            argument: json!({ "uri": uri, "name": definition.name, "collapse": true }),
            slot: Some(Slot::LastCollapse),
        });
    }
    let views = [("Debug", commands::DEBUG), ("Profile", commands::PROFILE)];
    let net = (language == Language::Hvm2).then_some(("Show net", commands::SHOW_NET));
    let argument = json!({ "uri": uri, "name": definition.name });
    for (title, command) in views.into_iter().chain(net) {
        offers.push(Offer { title, command, argument: argument.clone(), slot: None });
    }
    offers
}
