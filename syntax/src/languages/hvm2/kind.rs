//! The tokens and nodes of HVM2.

crate::kind::kinds! {
    /// One end of a wire.
    NAME: Variable,
    /// `@name`, at the head of a definition too.
    REFERENCE: Function,
    /// An `@` that no name follows.
    AT,
    /// `*`
    ERASER: Keyword,
    /// Anything that starts like a number, well formed or not.
    LITERAL: Number,
    /// The operator after `[`.
    SYMBOL: Operator,
    /// `u24`, `i24` or `f24` after `[`.
    CAST: Type,
    /// `=`
    EQUALS,
    /// `&` or `&!`
    AMPERSAND: Keyword,
    /// `~`
    TILDE: Keyword,
    /// `(`
    L_PAREN,
    /// `$(`
    DOLLAR_PAREN,
    /// `?(`
    QUESTION_PAREN,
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

    /// `@name = tree`, and its redexes.
    DEFINITION,
    /// A net or a call outside any definition, and its redexes.
    EXPRESSION,
    /// `@name tree …`, in place of an expression's root.
    CALL,
    /// `& tree ~ tree`
    REDEX,
    /// `(tree tree)`
    CONSTRUCTOR,
    /// `{tree tree}`
    DUPLICATOR,
    /// `$(tree tree)`
    OPERATOR,
    /// `?(tree tree)`
    SWITCH,
    /// `[+]`, `[+1]` or `[u24]`
    BRACKETED,
}

/// The node that a token opens, if it is the opening bracket of one with two children.
pub(crate) fn opened_by(token: crate::Kind) -> Option<crate::Kind> {
    match token {
        L_PAREN => Some(CONSTRUCTOR),
        L_BRACE => Some(DUPLICATOR),
        DOLLAR_PAREN => Some(OPERATOR),
        QUESTION_PAREN => Some(SWITCH),
        _ => None,
    }
}

/// Whether a token is a whole tree.
pub fn is_leaf(token: crate::Kind) -> bool {
    matches!(token, NAME | REFERENCE | AT | ERASER | LITERAL)
}

/// Whether a token is a closing bracket.
pub fn is_closer(token: crate::Kind) -> bool {
    matches!(token, R_PAREN | R_BRACE | R_BRACKET)
}

/// Whether a token is an opening bracket.
pub fn is_opener(token: crate::Kind) -> bool {
    token == L_BRACKET || opened_by(token).is_some()
}
