//! What the client can do, and what we tell it that we can.

use hvmls_analysis::{COMPLETION_TRIGGERS, TokenClass};
use serde_json::{Value, json};
use tower_lsp_server::ls_types::{ClientCapabilities, ServerCapabilities};

use crate::{commands, text::Encoding};

/// The client's capabilities that change what we do.
#[derive(Debug, Default)]
pub(crate) struct Abilities {
    pub(crate) encoding: Encoding,
    pub(crate) pulls_diagnostics: bool,
    pub(crate) diagnostic_links: bool,
    pub(crate) related_places: bool,
    pub(crate) markdown_hover: bool,
    pub(crate) definition_links: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) action_literals: bool,
    pub(crate) preferred_actions: bool,
    pub(crate) later_completion_kinds: bool,
    pub(crate) parameter_offsets: bool,
    pub(crate) prepares_rename: bool,
    pub(crate) fold_limit: Option<usize>,
    pub(crate) applies_edits: bool,
    pub(crate) versioned_edits: bool,
    pub(crate) configuration: bool,
    pub(crate) registers_configuration: bool,
    pub(crate) progress: bool,
    pub(crate) shows_documents: bool,
    pub(crate) refreshes_lenses: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) refreshes_diagnostics: bool,
    pub(crate) run_events: bool,
    pub(crate) language_events: bool,
    pub(crate) command_links: bool,
    pub(crate) shows_nets: bool,
    pub(crate) shows_profiles: bool,
    pub(crate) starts_debugging: bool,
}

impl Abilities {
    pub(crate) fn new(capabilities: &ClientCapabilities) -> Abilities {
        // Paths read better than six levels of `Option`.
        let json = serde_json::to_value(capabilities).unwrap_or_default();
        let get = |path: &str| json.pointer(path);
        let is_on = |path: &str| get(path) == Some(&Value::Bool(true));
        let list = |path| get(path).and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        Abilities {
            encoding: match list("/general/positionEncodings").iter().any(|it| it == "utf-8") {
                true => Encoding::Utf8,
                false => Encoding::Utf16,
            },
            pulls_diagnostics: get("/textDocument/diagnostic").is_some(),
            diagnostic_links: is_on("/textDocument/publishDiagnostics/codeDescriptionSupport"),
            related_places: is_on("/textDocument/publishDiagnostics/relatedInformation"),
            // The first is the preferred one. Before there was such a list, hovers were Markdown.
            markdown_hover: list("/textDocument/hover/contentFormat")
                .first()
                .is_none_or(|it| it == "markdown"),
            definition_links: is_on("/textDocument/definition/linkSupport"),
            nested_symbols: is_on("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            action_literals: get("/textDocument/codeAction/codeActionLiteralSupport").is_some(),
            preferred_actions: is_on("/textDocument/codeAction/isPreferredSupport"),
            later_completion_kinds: get("/textDocument/completion/completionItemKind/valueSet")
                .is_some(),
            parameter_offsets: is_on(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            prepares_rename: is_on("/textDocument/rename/prepareSupport"),
            fold_limit: get("/textDocument/foldingRange/rangeLimit")
                .and_then(Value::as_u64)
                .map(|limit| limit as usize),
            applies_edits: is_on("/workspace/applyEdit"),
            versioned_edits: is_on("/workspace/workspaceEdit/documentChanges"),
            configuration: is_on("/workspace/configuration"),
            registers_configuration: is_on("/workspace/didChangeConfiguration/dynamicRegistration"),
            progress: is_on("/window/workDoneProgress"),
            shows_documents: is_on("/window/showDocument/support"),
            refreshes_lenses: is_on("/workspace/codeLens/refreshSupport"),
            refreshes_hints: is_on("/workspace/inlayHint/refreshSupport"),
            refreshes_diagnostics: is_on("/workspace/diagnostics/refreshSupport"),
            run_events: is_on("/experimental/hvmls/runEvents"),
            language_events: is_on("/experimental/hvmls/languageEvents"),
            command_links: is_on("/experimental/hvmls/commandLinks"),
            shows_nets: is_on("/experimental/hvmls/showNet"),
            shows_profiles: is_on("/experimental/hvmls/showProfile"),
            starts_debugging: is_on("/experimental/hvmls/startDebugging"),
        }
    }
}

/// Our side of `initialize`, in the words of the protocol's specification.
pub(crate) fn of_server(client: &Abilities) -> ServerCapabilities {
    let token_types: Vec<_> = TokenClass::ALL.iter().map(|class| class.name()).collect();
    let action_kinds = ["quickfix", "refactor.inline", "refactor.extract"];
    let capabilities = json!({
        "positionEncoding": match client.encoding {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
        },
        "textDocumentSync": { "openClose": true, "change": 2 },
        "diagnosticProvider": client.pulls_diagnostics.then(|| {
            json!({ "interFileDependencies": true, "workspaceDiagnostics": false })
        }),
        "codeLensProvider": { "resolveProvider": true },
        "executeCommandProvider": { "commands": commands::ALL, "workDoneProgress": true },
        "hoverProvider": true,
        "inlayHintProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "linkedEditingRangeProvider": true,
        "callHierarchyProvider": true,
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "foldingRangeProvider": true,
        "selectionRangeProvider": true,
        "completionProvider": { "triggerCharacters": COMPLETION_TRIGGERS },
        "signatureHelpProvider": { "triggerCharacters": ["("], "retriggerCharacters": [" ", ")"] },
        "renameProvider": match client.prepares_rename {
            true => json!({ "prepareProvider": true }),
            false => json!(true),
        },
        "codeActionProvider": match client.action_literals {
            true => json!({ "codeActionKinds": action_kinds }),
            false => json!(true),
        },
        "documentFormattingProvider": true,
        "documentRangeFormattingProvider": true,
        "semanticTokensProvider": {
            "legend": { "tokenTypes": token_types, "tokenModifiers": ["declaration"] },
            "range": true,
            "full": { "delta": true },
        },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    });
    serde_json::from_value(capabilities).expect("these are the protocol's capabilities")
}
