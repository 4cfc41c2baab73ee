const valueThenBody = ($) => seq("=", field("value", $._term), ";", field("body", $._term));

module.exports = grammar({
  name: "ic",
  extras: ($) => [/[\s\uFEFF]/, $.comment],
  supertypes: ($) => [$._term],
  rules: {
    program: ($) => optional($._term),
    _term: ($) =>
      choice(
        $.variable,
        $.number,
        $.eraser,
        $.lambda,
        $.application,
        $.superposition,
        $.duplication,
        $.let,
        $.successor,
        $.switch,
      ),
    lambda: ($) => seq("λ", $._binder, ".", field("body", $._term)),
    application: ($) => seq("(", repeat1($._term), ")"),
    superposition: ($) => seq(optional($.label), "{", $._term, ",", $._term, "}"),
    duplication: ($) =>
      seq("!", optional($.label), "{", $._binder, ",", $._binder, "}", valueThenBody($)),
    let: ($) => seq("!", $._binder, valueThenBody($)),
    successor: ($) => seq("+", $._term),
    switch: ($) =>
      seq(
        "?",
        field("value", $._term),
        "{",
        alias("0", $.number),
        ":",
        field("zero", $._term),
        ";",
        "+",
        ":",
        field("successor", $._term),
        ";",
        "}",
      ),
    label: () => seq("&", optional(/\d+/)),
    _binder: ($) => alias($.variable, $.binder),

    number: () => /\d+/,
    eraser: () => "*",
    variable: () => /[A-Za-z_$][A-Za-z0-9_$]*/,
    comment: () => /\/\/[^\r\n]*/,
  },
});
