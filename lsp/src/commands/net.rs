//! `hvmls.drawNet` and `hvmls.showNet`: a definition's diagram.

use std::sync::Arc;

use hvmls_analysis::{Cancellable, FileId, TextSize};
use hvmls_views::Diagram;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp_server::{jsonrpc::Result, ls_types::Uri};

use crate::{
    error, extensions::ShowNet, session::Session, snapshot::Snapshot, temporary::Temporary,
};

#[derive(Deserialize)]
pub(super) struct Wanted {
    uri: Uri,
    name: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Drawing {
    uri: Uri,
    name: String,
    label: String,
    svg: String,
    version: Option<i32>,
}

pub(super) async fn draw(session: &Arc<Session>, wanted: Wanted) -> Result<Drawing> {
    let lease = session.lease(&wanted.uri).map_err(error::failed)?;
    let file = *lease;
    let drawing = session.query(file, move |_, snapshot| drawing(snapshot, file, &wanted));
    drawing.await?.map_err(error::failed)
}

fn drawing(
    snapshot: &Snapshot,
    file: FileId,
    Wanted { uri, name }: &Wanted,
) -> Cancellable<std::result::Result<Drawing, String>> {
    let (definition, sketch) = match snapshot.analysis.sketch(file, name.as_deref())? {
        Ok(found) => found,
        Err(refusal) => return Ok(Err(refusal.message)),
    };
    let (diagram, document) = (Diagram::new(sketch), snapshot.document(file));
    let svg = match &document {
        Some(document) => diagram.svg_with_ranges(&|offset| {
            let position = document.text.position(TextSize::new(offset));
            (position.line, position.character)
        }),
        None => diagram.svg(),
    };
    let version = document.and_then(|it| it.version);
    Ok(Ok(Drawing {
        uri: uri.clone(),
        name: definition.name,
        label: definition.label,
        svg,
        version,
    }))
}

pub(super) async fn show(session: &Arc<Session>, wanted: Wanted) -> Result<Value> {
    let drawing = draw(session, wanted).await?;
    if session.abilities().shows_nets {
        session.client.send_notification::<ShowNet>(json!(drawing)).await;
        return Ok(Value::Null);
    }
    let page = Temporary {
        what: "diagram",
        name: format!("net-{}", drawing.name),
        extension: "html",
        content: hvmls_views::page(&drawing.label, &drawing.svg),
    };
    Ok(json!({ "uri": page.open(session).await? }))
}
