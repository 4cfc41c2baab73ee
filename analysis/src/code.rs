//! The stable names of diagnostics. `docs/diagnostics.md` has a heading for each.

macro_rules! codes {
    ($($name:ident = $code:literal,)*) => {
        $(#[doc = concat!("`", $code, "`")] pub const $name: &str = $code;)*

        /// Every code.
        pub const ALL: &[&str] = &[$($name),*];
    };
}

codes! {
    AMBIGUOUS_VARIABLE = "ambiguous-variable",
    DIVISION_BY_ZERO = "division-by-zero",
    DUPLICATE_BINDER = "duplicate-binder",
    DUPLICATE_DEFINITION = "duplicate-definition",
    EXAMPLE_MISMATCH = "example-mismatch",
    FAULTY_IMPORT = "faulty-import",
    INCOMPLETE_MATCH = "incomplete-match",
    INTERNAL_ERROR = "internal-error",
    INVALID_ARM = "invalid-arm",
    INVALID_EXAMPLE = "invalid-example",
    LIKELY_TYPO = "likely-typo",
    MALFORMED_NUMBER = "malformed-number",
    MISSING_IMPORT = "missing-import",
    NO_ENTRY = "no-entry",
    NUMBER_OUT_OF_RANGE = "number-out-of-range",
    OVERUSED_VARIABLE = "overused-variable",
    PROGRAM_TOO_LARGE = "program-too-large",
    SYNTAX = "syntax",
    TOO_MANY_DIAGNOSTICS = "too-many-diagnostics",
    UNBOUND_VARIABLE = "unbound-variable",
    UNDEFINED_REFERENCE = "undefined-reference",
    UNGUARDED_RECURSION = "unguarded-recursion",
    UNKNOWN_CONSTRUCTOR = "unknown-constructor",
    UNKNOWN_DEFINITION = "unknown-definition",
    UNPAIRED_VARIABLE = "unpaired-variable",
    UNREACHABLE_RULE = "unreachable-rule",
    UNREADABLE_FILE = "unreadable-file",
    UNWRITABLE_FILE = "unwritable-file",
    VICIOUS_CIRCLE = "vicious-circle",
    WRONG_ARITY = "wrong-arity",
}
