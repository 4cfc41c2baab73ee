//! The tokens and nodes of HVM1.

use crate::Kind;

crate::kind::kinds! {
    /// A function or a constructor: a word that starts with a capital.
    NAME: Function,
    /// A word that starts with a small letter, `_` or `$`.
    VARIABLE: Variable,
    /// Anything that starts like a number, well formed or not.
    NUMBER: Number,
    /// `%name`
    SYMBOL: Number,
    /// `'c'`, or an attempt at it.
    CHARACTER: String,
    /// Text in `"` or backquotes, closed or not.
    STRING: String,
    /// One of the sixteen operators.
    OPERATOR: Operator,
    /// `λ` or `@`, or what a wrong encoding or a keyboard leaves of `λ`.
    LAMBDA_SIGN: Keyword,
    /// `*`, in place of a lambda's variable.
    STAR: Keyword,
    /// `!`
    BANG: Keyword,
    /// `let`
    LET_WORD: Keyword,
    /// `dup`
    DUP_WORD: Keyword,
    /// `ask`
    ASK_WORD: Keyword,
    /// `if`
    IF_WORD: Keyword,
    /// `else`
    ELSE_WORD: Keyword,
    /// `=`
    EQUALS,
    /// `;`
    SEMICOLON,
    /// `,`
    COMMA,
    /// `(`
    L_PAREN,
    /// `)`
    R_PAREN,
    /// `{`
    L_BRACE,
    /// `}`
    R_BRACE,
    /// `[`
    L_BRACKET,
    /// `]`
    R_BRACKET,

    /// `head = term`
    RULE,
    /// The left side of a rule. Its patterns are parsed as terms.
    HEAD,
    /// A term outside any rule.
    EXPRESSION,
    /// The variable that a lambda, `let`, `dup` or `ask` introduces.
    BINDER,
    /// `(Name term …)`
    CALL,
    /// `(term …)`
    APPLICATION,
    /// `(operator term term)`
    OPERATION,
    /// `{term term}`
    SUPERPOSITION,
    /// `[term, …]`
    LIST,
    /// `λx term`
    LAMBDA,
    /// `!term`
    STRICT,
    /// `let x = term; term`
    LET,
    /// `dup x y = term; term`
    DUP,
    /// `ask x = term; term`
    ASK,
    /// `if term {term} else {term}`
    IF,
    /// `{term}`, as a branch of an `if`.
    BLOCK,
}

/// Whether a token is a whole term.
pub fn is_leaf(token: Kind) -> bool {
    matches!(token, NAME | VARIABLE | NUMBER | SYMBOL | CHARACTER | STRING)
}

/// Whether a token is an opening bracket.
pub fn is_opener(token: Kind) -> bool {
    matches!(token, L_PAREN | L_BRACE | L_BRACKET)
}

/// Whether a token is a closing bracket.
pub fn is_closer(token: Kind) -> bool {
    matches!(token, R_PAREN | R_BRACE | R_BRACKET)
}

/// Whether a token or a node is a term.
pub fn is_term(kind: Kind) -> bool {
    is_leaf(kind)
        || matches!(kind, CALL | APPLICATION | OPERATION | SUPERPOSITION | LIST | BLOCK)
        || matches!(kind, LAMBDA | STRICT | LET | DUP | ASK | IF)
}
