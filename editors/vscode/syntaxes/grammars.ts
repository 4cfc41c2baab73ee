// The TextMate grammars. They colour at once and by shape alone; the server's semantic tokens
// follow with what needs meaning, such as whether an HVM1 name is a function or a constructor.

import {
  comments,
  equals,
  eraser,
  match,
  operatorAfterParenthesis,
  type Rule,
  separators,
} from "./rules";

const netReference = match(/@[\w./$-]+/, "entity.name.function");
const netNumbers = [
  match(/\[\s*[uif]24\s*\]/, "support.type.primitive"),
  match(/\[\s*(:[-/%]|:?<<|:?>>|[-+*/%=!<>&|^])\s*([-+]?[\w.+-]+)?\s*\]/, [
    "keyword.operator.arithmetic",
    "constant.numeric",
  ]),
  match(/[-+](?:inf|NaN)|[-+]?\d(?:[eE][-+]|[\w.])*/, "constant.numeric"),
];
const netNodes = match(/[$?](?=\()/, "keyword.control.node");
const redex = match(/&!?|~/, "keyword.control.redex");
const wire = match(/[\w./][\w./$-]*/, "variable.other");

const hvm2 = [...comments, netReference, ...netNumbers, netNodes, redex, equals, eraser, wire];

const lambda = match(/(λ)\s*(&)?([\w$]+)?/, [
  "storage.type.function.lambda",
  "storage.modifier",
  "variable.parameter",
]);
const label = match(/(&)([\w$]*)(?=\s*\{)/, ["keyword.control.superposition", "entity.name.label"]);
const escape = match(/\\(?:u[\dA-Fa-f]{4}|[\\/"'nrtbf0])/, "constant.character.escape");

/** What only HVM3 has, so that it can also be tried on a file that may be HVM2. */
const hvm3Signs: Rule[] = [
  match(/^\s*(import)\s+(?![~&])(\S.*)/, ["keyword.control.import", "string.unquoted.path"]),
  match(/^\s*(data)\s+([\w$]+)(?=\s*(?:\{|$))/, ["storage.type.data", "entity.name.type"]),
  { name: "string.quoted.double.hvm", begin: '"', end: '"', patterns: [escape] },
  match(/'(?:\\u[\dA-Fa-f]{4}|\\.|[^\\])'/, "string.quoted.single"),
  match(/#[\w$]+/, "variable.other.enummember"),
  match(/@(?:SUP|DUP|LOG)(?=\()/, "support.function"),
  lambda,
  match(/[↑↓]|!!?/, "keyword.control"),
];

const hvm3 = [
  ...comments,
  ...hvm3Signs,
  operatorAfterParenthesis,
  match(/@[\w$&]+/, "entity.name.function"),
  label,
  match(/&/, "storage.modifier"),
  match(/~|log(?![\w$])/, "keyword.control"),
  match(/(?:0x[\dA-Fa-f_]+|0o[0-7_]+|\d[\d_]*)(?![\w$])/, "constant.numeric"),
  match(/[\w$]+/, "variable.other"),
  equals,
  eraser,
  separators,
];

const hvm1: Rule[] = [
  ...comments,
  { name: "string.quoted.double.hvm", begin: '"', end: '"' },
  { name: "string.quoted.other.hvm", begin: "`", end: "`" },
  match(/'.'/, "string.quoted.single"),
  match(/([λ@])\s*([\w.$]+)?/, ["storage.type.function.lambda", "variable.parameter"]),
  operatorAfterParenthesis,
  match(/%[\w.$]+/, "constant.other.symbol"),
  match(/(?:let|dup|ask|if|else)(?![\w.$])|!/, "keyword.control"),
  match(
    /(?:HVM\.(?:log|print|query|save|load|sleep)|U60\.(?:if|swap))(?![\w.$])/,
    "support.function",
  ),
  match(/[A-Z][\w.$]*/, "entity.name.function"),
  match(/\d(?:[eE][-+]|[\w.])*/, "constant.numeric"),
  match(/[a-z_$][\w.$]*/, "variable.other"),
  equals,
  eraser,
  separators,
];

const ic = [
  ...comments,
  lambda,
  label,
  match(/[!?]/, "keyword.control"),
  match(/\+/, "keyword.operator.arithmetic"),
  match(/\d+/, "constant.numeric"),
  match(/[A-Za-z_$][\w$]*/, "variable.other"),
  equals,
  eraser,
  separators,
];

/** Applies `patterns` from the first match of `start` to the end of the file. */
function restOfFile(start: RegExp, patterns: Rule[]): Rule {
  return { begin: start.source, end: "(?!)", patterns };
}

// A `.hvm` file is HVM1 if its first token says so. HVM2 and HVM3 cannot be told apart so early,
// but few of their tokens clash, so one set of rules serves both.
const hvm = [
  ...comments,
  restOfFile(/(?=[(A-Z])/, [{ include: "source.hvm1" }]),
  restOfFile(/(?=\S)/, [
    ...comments,
    ...hvm3Signs,
    match(/(?<=\()(?:<<|>>|<=|>=|==|!=|[-+/%<>&|^])(?=\s)/, "keyword.operator.arithmetic"),
    match(/(&)([\w$]+)(?=\{)/, ["keyword.control.superposition", "entity.name.label"]),
    ...hvm2,
    separators,
  ]),
];

export const grammars: Record<string, Rule[]> = { hvm, hvm2, hvm3, hvm1, ic };
