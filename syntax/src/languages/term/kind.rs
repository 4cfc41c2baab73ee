//! The tokens and nodes of the Interaction Calculus and HVM3.

use crate::Kind;

crate::kind::kinds! {
    /// The name of a variable, a field or a type. As the child of a term, it is a use.
    NAME: Variable,
    /// A number. In the Interaction Calculus, anything that starts like one.
    NUMBER: Number,
    /// `'c'`, well formed or not.
    CHARACTER: String,
    /// `"text"`, well formed or not.
    STRING: String,
    /// `@name`, or an `@` alone.
    REFERENCE: Function,
    /// `#Name`, or a `#` alone.
    TAG: Constructor,
    /// The signs that touch a `(` of HVM3.
    OPERATOR: Operator,
    /// What follows `import`.
    PATH: String,
    /// `import`
    IMPORT_KEYWORD: Keyword,
    /// `data`
    DATA_KEYWORD: Keyword,
    /// `log`
    LOG_KEYWORD: Keyword,
    /// `λ`
    LAMBDA_SIGN: Keyword,
    /// What a wrong encoding or a keyboard leaves of `λ`.
    LOST_LAMBDA,
    /// The `&` of a superposition's label.
    LABEL_SIGN: Keyword,
    /// Any other `&`.
    AMPERSAND: Keyword,
    /// `*`
    ERASER: Keyword,
    /// `!`
    BANG: Keyword,
    /// `~` or `?`
    MATCH_SIGN: Keyword,
    /// `↑` or `↓`
    ARROW: Keyword,
    /// `+`
    PLUS: Operator,
    /// `=`
    EQUALS,
    /// `.`
    DOT,
    /// `,`
    COMMA,
    /// `:`
    COLON,
    /// `;`
    SEMICOLON,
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

    /// A term that stands outside any file.
    EXPRESSION,
    /// `import path`
    IMPORT,
    /// `data Name { … }`
    DATA,
    /// `#Name{field …}` in a type.
    VARIANT,
    /// `@name(parameter …) = term`
    DEFINITION,
    /// `(parameter …)`
    PARAMETERS,
    /// `x`, `&x`, or as a parameter `!x`.
    BINDER,
    /// `{x y}` in a duplication, or the fields of a pattern.
    BINDERS,
    /// `&`, `&7` or `&name`
    LABEL,
    /// `&x` as a use.
    MARKED_USE,
    /// `λx body`
    LAMBDA,
    /// `(function argument …)`
    APPLICATION,
    /// `(+ a b)`
    OPERATION,
    /// `[a b …]`
    LIST,
    /// `@name` or `@name(argument …)`
    CALL,
    /// `#Name` or `#Name{field …}`
    CONSTRUCTION,
    /// `&0{a b}`
    SUPERPOSITION,
    /// `! &0{x y} = value; body`. One that opens a file of the Interaction Calculus has no body.
    DUPLICATION,
    /// `! x = value; body`. One that opens a file of the Interaction Calculus has no body.
    LET,
    /// `!! x = value; body` or `!! value; body`
    STRICT_LET,
    /// `log term body`
    LOG,
    /// `↑term` or `↓term`
    MARK,
    /// `+term`
    SUCCESSOR,
    /// `?term{0:zero;+:more;}`
    SWITCH,
    /// `~term move … { arm … }`
    MATCH,
    /// `!x` or `!x=term` in a match.
    MOVE,
    /// `pattern: term`
    ARM,
    /// `#Name{x …}`, `0`, `1+p` or `x`; in the Interaction Calculus, `0` or `+`.
    PATTERN,
    /// Stands where a term should have been.
    MISSING,
}

/// Whether an element of this kind is a term, where its parent holds terms.
pub fn is_term(kind: Kind) -> bool {
    let is_leaf = matches!(kind, NAME | NUMBER | CHARACTER | STRING | ERASER | MISSING);
    is_leaf || (MARKED_USE.0..=MATCH.0).contains(&kind.0)
}

/// Whether a node of this kind ends in a body that reads as its continuation.
pub(crate) fn is_chain(kind: Kind) -> bool {
    matches!(kind, LAMBDA | DUPLICATION | LET | STRICT_LET | LOG)
}

/// Whether a token is an opening bracket.
pub fn is_opener(token: Kind) -> bool {
    matches!(token, L_PAREN | L_BRACE | L_BRACKET)
}

/// Whether a token is a closing bracket.
pub fn is_closer(token: Kind) -> bool {
    matches!(token, R_PAREN | R_BRACE | R_BRACKET)
}
