//! `hvmls.profile` and `hvmls.clearProfile`.

use std::sync::Arc;

use hvmls_runtime::trace::Profile;
use serde_json::{Value, json};
use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{MessageType, ProgressToken},
};

use super::Address;
use crate::{
    extensions::ShowProfile,
    runs::{self, Outcome, Purpose, Request},
    session::Session,
    temporary::Temporary,
};

pub(super) async fn profile(
    session: &Arc<Session>,
    address: Address,
    token: Option<ProgressToken>,
) -> Result<Profile> {
    let (uri, entry) = (address.uri.clone(), address.entry()?);
    let request = Request {
        uri: address.uri,
        entry: entry.clone(),
        options: session.configuration.settings().run.clone(),
        effects: false,
        purpose: Purpose::Profile,
        token,
    };
    let Outcome { label, program, report, profile } = runs::run(session, request).await?;
    let Some(profile) =
        profile.filter(|profile| profile.interactions > 0 || report.error.is_none())
    else {
        if let Some(error) = &report.error {
            session
                .show(MessageType::ERROR, &format!("{label} was not profiled: {}", error.message))
                .await;
        }
        return Ok(Profile { status: report.status, error: report.error, ..Profile::default() });
    };
    let profile = Profile { results: report.results, ..profile };

    if let Some((file, key)) = program {
        session.shares.keep(file, entry, key, &label, &profile);
        session.refresh_hints();
    }
    let folded = profile.folded_stacks();
    if session.abilities().shows_profiles {
        let html = hvmls_views::report(&label, &profile, None);
        let params = json!({ "uri": uri, "label": label, "html": html, "folded": folded });
        session.client.send_notification::<ShowProfile>(params).await;
    } else {
        let file = |extension, content| Temporary {
            what: "profile",
            name: format!("profile{label}"),
            extension,
            content,
        };
        let stacks = file("folded", folded).write(session).await?;
        let report = hvmls_views::report(&label, &profile, Some(&stacks));
        file("html", hvmls_views::page(&format!("Profile of {label}"), &report))
            .open(session)
            .await?;
    }
    Ok(profile)
}

pub(super) fn clear(session: &Session) -> Value {
    session.shares.clear();
    session.refresh_hints();
    Value::Null
}
