const NAME = /[A-Za-z0-9_.\-/$]+/;
const DIGITS = /0x[0-9A-Fa-f]+|0b[01]+|\d+(\.\d*([eE][-+]?\d+)?)?/;
const OPERATORS = "+ - * / % = ! < > & | ^ << >> :- :/ :% :<< :>>".split(" ");

const node = (open, close) => ($) =>
  seq(open, field("left", $._tree), field("right", $._tree), close);

module.exports = grammar({
  name: "hvm2",
  extras: ($) => [/[\s\uFEFF]/, $.comment],
  supertypes: ($) => [$._tree],
  rules: {
    book: ($) => repeat($.definition),
    definition: ($) =>
      seq(field("name", alias($.reference, $.name)), "=", field("root", $._tree), repeat($.redex)),
    redex: ($) => seq(choice("&", "&!"), field("left", $._tree), "~", field("right", $._tree)),

    _tree: ($) =>
      choice(
        $.variable,
        $.eraser,
        $.reference,
        $.number,
        $.operation,
        $.cast,
        $.constructor_node,
        $.duplicator_node,
        $.operator_node,
        $.switch_node,
      ),
    constructor_node: node("(", ")"),
    duplicator_node: node("{", "}"),
    operator_node: node("$(", ")"),
    switch_node: node("?(", ")"),
    operation: ($) => seq("[", $.operator, optional($.number), "]"),
    cast: ($) => seq("[", $.type, "]"),

    operator: () => choice(...OPERATORS),
    type: () => /[uif]24/,
    number: () => token(choice(seq(optional(/[-+]/), DIGITS), /[-+](inf|NaN)/)),
    eraser: () => "*",
    reference: () => token(seq("@", NAME)),
    // A name may hold slashes, but two at its start open a comment.
    variable: () => token(choice(seq(/[A-Za-z_.]|\/[A-Za-z0-9_.\-$]/, optional(NAME)), "/")),
    comment: () => /\/\/[^\r\n]*/,
  },
});
