//! The kinds of tokens and nodes.

/// What a token or a node is. A few kinds are common; the rest mean something only within their
/// language's module.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kind(pub(crate) u16);

impl Kind {
    /// Spaces and line ends.
    pub const WHITESPACE: Kind = Kind(0);
    /// From `//` up to the line end.
    pub const COMMENT: Kind = Kind(1);
    /// A character that starts no token, or a node of tokens that fit nowhere.
    pub const ERROR: Kind = Kind(2);
    /// The node that holds a whole item or expression.
    pub const ROOT: Kind = Kind(3);
    /// What a parser sees after the last token. It is in no tree.
    pub(crate) const END: Kind = Kind(4);

    pub(crate) const COMMON: [KindInfo; 5] = [
        KindInfo { name: "WHITESPACE", class: None },
        KindInfo { name: "COMMENT", class: Some(TokenClass::Comment) },
        KindInfo { name: "ERROR", class: None },
        KindInfo { name: "ROOT", class: None },
        KindInfo { name: "END", class: None },
    ];

    /// Whether this is white space or a comment.
    pub fn is_trivia(self) -> bool {
        matches!(self, Kind::WHITESPACE | Kind::COMMENT)
    }

    pub(crate) fn info(self, own: &[KindInfo]) -> KindInfo {
        let index = usize::from(self.0);
        Kind::COMMON.get(index).copied().unwrap_or_else(|| own[index - Kind::COMMON.len()])
    }
}

#[derive(Clone, Copy)]
pub(crate) struct KindInfo {
    pub(crate) name: &'static str,
    pub(crate) class: Option<TokenClass>,
}

/// Declares a language's kinds as constants, and their table `KINDS`. A token that is to be
/// highlighted names its [`TokenClass`] after a colon.
macro_rules! kinds {
    ($($(#[$doc:meta])+ $name:ident $(: $class:ident)?,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name),* }

        $(
            $(#[$doc])+
            pub const $name: $crate::Kind =
                $crate::Kind($crate::Kind::COMMON.len() as u16 + Position::$name as u16);
        )*

        pub(crate) const KINDS: &[$crate::kind::KindInfo] = &[$($crate::kind::KindInfo {
            name: stringify!($name),
            class: [$($crate::TokenClass::$class)?].first().copied(),
        }),*];
    };
}
pub(crate) use kinds;

/// How a token is highlighted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum TokenClass {
    /// A comment.
    Comment,
    /// A word or a sign that shapes the program, such as `data` or `~`.
    Keyword,
    /// A numeric operator.
    Operator,
    /// A numeric literal.
    Number,
    /// A string or a character.
    String,
    /// The name of a definition.
    Function,
    /// The name of a constructor.
    Constructor,
    /// The name of a type.
    Type,
    /// A wire or a variable.
    Variable,
}

impl TokenClass {
    /// Every class, in the order of their discriminants.
    pub const ALL: [TokenClass; 9] = {
        use TokenClass::*;
        [Comment, Keyword, Operator, Number, String, Function, Constructor, Type, Variable]
    };

    /// The name by which editors' themes know this class.
    pub fn name(self) -> &'static str {
        match self {
            TokenClass::Comment => "comment",
            TokenClass::Keyword => "keyword",
            TokenClass::Operator => "operator",
            TokenClass::Number => "number",
            TokenClass::String => "string",
            TokenClass::Function => "function",
            TokenClass::Constructor => "enumMember",
            TokenClass::Type => "type",
            TokenClass::Variable => "variable",
        }
    }
}
