const OPERATORS = "+ - * / % & | ^ << >> < <= == >= > !=".split(" ");

const valueThenBody = ($) => seq(field("value", $._term), optional(";"), field("body", $._term));

module.exports = grammar({
  name: "hvm1",
  extras: ($) => [/[\s\uFEFF]/, $.comment],
  supertypes: ($) => [$._term],
  word: ($) => $.variable,
  rules: {
    book: ($) => repeat($.rule),
    rule: ($) => seq($.head, "=", field("body", $._term)),
    head: ($) =>
      choice(field("name", $.name), seq("(", field("name", $.name), repeat($._pattern), ")")),
    _pattern: ($) =>
      choice(
        $._binder,
        $.name,
        $._literal,
        seq("!", $._pattern),
        $.constructor_pattern,
        $.list_pattern,
      ),
    constructor_pattern: ($) => seq("(", repeat($._pattern), ")"),
    list_pattern: ($) => seq("[", repeat(seq($._pattern, optional(","))), "]"),
    _binder: ($) => choice(alias($.variable, $.binder), alias("*", $.eraser)),

    _term: ($) =>
      choice(
        $.variable,
        $.name,
        $.number,
        $.symbol,
        $.character,
        $.string,
        $.application,
        $.operation,
        $.lambda,
        $.superposition,
        $.strict,
        $.let,
        $.duplication,
        $.list,
        $.ask,
        $.if,
      ),
    _literal: ($) => choice($.number, $.symbol, $.character, $.string),
    application: ($) => seq("(", repeat($._term), ")"),
    operation: ($) => seq("(", $.operator, $._term, $._term, ")"),
    lambda: ($) => seq(choice("λ", "@"), $._binder, field("body", $._term)),
    superposition: ($) => seq("{", $._term, $._term, "}"),
    strict: ($) => seq("!", $._term),
    let: ($) => seq("let", $._binder, "=", valueThenBody($)),
    duplication: ($) => seq("dup", $._binder, $._binder, "=", valueThenBody($)),
    list: ($) => seq("[", repeat(seq($._term, optional(","))), "]"),
    ask: ($) => seq("ask", optional(seq($._binder, "=")), valueThenBody($)),
    if: ($) => seq("if", $._term, "{", $._term, "}", "else", "{", $._term, "}"),

    operator: () => choice(...OPERATORS),
    number: () => /0x[0-9A-Fa-f]+|\d+(\.\d*([eE]\d+)?)?/,
    symbol: () => /%[A-Za-z0-9_.$]+/,
    character: () => /'(.|\n)'/,
    string: () => /"[^"]*"|`[^`]*`/,
    name: () => /[A-Z][A-Za-z0-9_.$]*/,
    variable: () => /[a-z_$][A-Za-z0-9_.$]*/,
    comment: () => /\/\/[^\r\n]*/,
  },
});
