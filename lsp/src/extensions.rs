//! The notifications that hvmls adds to the protocol. `docs/protocol.md` and
//! `docs/views-protocol.md` give their parameters.

use serde_json::Value;
use tower_lsp_server::ls_types::notification::Notification;

macro_rules! notifications {
    ($($name:ident = $method:literal,)*) => {$(
        pub(crate) enum $name {}

        impl Notification for $name {
            type Params = Value;
            const METHOD: &'static str = $method;
        }
    )*};
}

notifications! {
    LanguageEvent = "hvmls/language",
    RunEvent = "hvmls/runEvent",
    ShowNet = "hvmls/showNet",
    ShowProfile = "hvmls/showProfile",
    StartDebugging = "hvmls/startDebugging",
}
