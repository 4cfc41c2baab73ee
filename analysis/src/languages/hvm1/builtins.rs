//! The names that HVM1 itself declares.

use crate::{SymbolKind, semantics::Builtin};

pub(super) const IF: &str = "U60.if";
pub(super) const LIST: [&str; 2] = ["List.cons", "List.nil"];
pub(super) const STRING: [&str; 2] = ["String.cons", "String.nil"];

macro_rules! builtins {
    ($(($name:literal $($parameter:ident)*) $docs:literal,)*) => {
        /// Like every `Name`, the constructors among them are looked up as functions.
        pub(super) const BUILTINS: &[Builtin] = &[$(Builtin {
            kind: SymbolKind::Function,
            name: $name,
            signature: concat!("(", $name, $(" ", stringify!($parameter),)* ")"),
            parameters: &[$(stringify!($parameter)),*],
            docs: $docs,
        }),*];
    };
}

builtins! {
    ("U60.if" condition then otherwise)
        "Gives `otherwise` if the condition is 0, and `then` for any other integer. `if c { a } else { b }` is this call.",
    ("U60.swap" condition a b) "Gives (Both a b) if the condition is 0, and (Both b a) for any other integer.",
    ("HVM.log" term next) "Prints the normal form of the term on a line, and goes on with `next`.",
    ("HVM.print" text next) "Prints a string on a line, and goes on with `next`.",
    ("HVM.query" next) "Reads a line of standard input, and goes on with (next line). At the end of the input the line is empty.",
    ("HVM.save" path text next) "Writes a string to a file, and goes on with `next`.",
    ("HVM.load" path next) "Reads a file, and goes on with (next text). The text is empty if the file cannot be read.",
    ("HVM.sleep" nanoseconds next) "Waits, and goes on with `next`.",
    ("String.cons" character rest) "A string's first code point and the rest of it. \"ab\" is (String.cons 97 (String.cons 98 String.nil)).",
    ("String.nil") "The empty string.",
    ("Both" first second) "The pair that U60.swap gives.",
}

/// Whether a built-in name is data, and no function.
pub(super) fn is_constructor(name: &str) -> bool {
    STRING.contains(&name) || name == "Both"
}

pub(super) fn is_builtin(name: &str) -> bool {
    BUILTINS.iter().any(|builtin| builtin.name == name)
}
