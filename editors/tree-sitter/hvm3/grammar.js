// Every character beyond ASCII stands in for Unicode's letters, whose table would triple the parser.
const NAME_START = /[A-Za-z0-9_$]|[^\x00-\xA0λ↑↓\uFEFF]/;
const NAME_PART = /[A-Za-z0-9_$&]|[^\x00-\xA0↑↓\uFEFF]/;
const OPERATORS = "+ - * / % == != < > <= >= & | ^ << >>".split(" ");

const withCommas = (item) => repeat(seq(optional(","), item));
const valueThenBody = ($) => seq(field("value", $._term), optional(";"), field("body", $._term));

module.exports = grammar({
  name: "hvm3",
  extras: ($) => [/[\s\uFEFF]/, $.comment],
  supertypes: ($) => [$._term],
  rules: {
    book: ($) => repeat(choice($.import, $.data, $.definition)),
    import: ($) => seq("import", $.path),
    data: ($) => seq("data", field("name", alias($.variable, $.type)), "{", repeat($.variant), "}"),
    variant: ($) => seq($.tag, optional(seq("{", repeat(alias($.variable, $.field)), "}"))),
    definition: ($) =>
      seq(
        optional("!"),
        field("name", alias($.reference, $.name)),
        optional($.parameters),
        "=",
        field("body", $._term),
      ),
    parameters: ($) => seq("(", withCommas(seq(optional("!"), $._binder)), ")"),
    _binder: ($) => seq(optional("&"), alias($.variable, $.binder)),

    _term: ($) =>
      choice(
        $.variable,
        $.number,
        $.character,
        $.string,
        $.eraser,
        $.lambda,
        $.priority,
        $.application,
        $.operation,
        $.list,
        $.call,
        $.construction,
        $.log,
        $.superposition,
        $.duplication,
        $.let,
        $.strict_let,
        $.match,
      ),
    lambda: ($) => seq("λ", $._binder, optional("."), field("body", $._term)),
    priority: ($) => seq(choice("↑", "↓"), $._term),
    application: ($) => seq("(", repeat1($._term), ")"),
    operation: ($) => seq("(", $.operator, $._term, $._term, ")"),
    list: ($) => seq("[", withCommas($._term), "]"),
    call: ($) => seq($.reference, optional(seq(token.immediate("("), withCommas($._term), ")"))),
    construction: ($) => prec.right(seq($.tag, optional(seq("{", repeat($._term), "}")))),
    log: ($) => seq("log", $._term, $._term),
    superposition: ($) => seq("&", optional($._label), "{", $._term, optional(","), $._term, "}"),
    duplication: ($) =>
      seq(
        "!",
        "&",
        optional($._label),
        "{",
        $._binder,
        optional(","),
        $._binder,
        "}",
        "=",
        valueThenBody($),
      ),
    _label: ($) => choice(alias($.number, $.label), $.variable),
    let: ($) => seq("!", $._binder, "=", valueThenBody($)),
    strict_let: ($) => seq("!", "!", optional(seq($._binder, "=")), valueThenBody($)),
    match: ($) => seq("~", field("value", $._term), repeat($.move), "{", repeat1($.arm), "}"),
    move: ($) => seq("!", $._binder, optional(seq("=", $._term))),
    arm: ($) => seq($._pattern, ":", field("body", $._term), optional(";")),
    _pattern: ($) =>
      choice(
        seq($.tag, optional(seq("{", repeat($._binder), "}"))),
        seq($.number, optional(seq("+", $._binder))),
        $._binder,
      ),

    operator: () => choice(...OPERATORS.map((text) => token.immediate(text))),
    number: () => /\d[\d_]*|0x[0-9A-Fa-f_]+|0o[0-7_]+/,
    character: () => /'([^\\]|\\[^u]|\\u[0-9A-Fa-f]{4})'/,
    string: () => /"([^"\\]|\\.)*"/,
    eraser: () => "*",
    reference: () => token(seq("@", repeat1(NAME_PART))),
    tag: () => token(seq("#", repeat1(NAME_PART))),
    variable: () => token(seq(NAME_START, repeat(NAME_PART))),
    path: () => /\S[^\r\n]*/,
    comment: () => /\/\/[^\r\n]*/,
  },
});
