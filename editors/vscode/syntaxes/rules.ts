// The shape of a TextMate grammar, and the rules that all four languages share.

export interface Rule {
  name?: string;
  match?: string;
  begin?: string;
  end?: string;
  include?: string;
  captures?: Record<number, { name: string }>;
  patterns?: Rule[];
}

/** Gives the whole match a scope, or with a list each of its groups. */
export function match(pattern: RegExp, scope: string | string[]): Rule {
  if (typeof scope === "string") return { match: pattern.source, name: `${scope}.hvm` };
  const captures = scope.map((name, index) => [index + 1, { name: `${name}.hvm` }] as const);
  return { match: pattern.source, captures: Object.fromEntries(captures) };
}

export const comments: Rule[] = [
  {
    ...match(/(\/\/)\s*(>>>|=>)(.*)/, [
      "punctuation.definition.comment",
      "keyword.other.example",
      "markup.inline.raw.example",
    ]),
    name: "comment.line.double-slash.hvm",
  },
  match(/\/\/.*/, "comment.line.double-slash"),
];

export const operatorAfterParenthesis: Rule = match(
  /(?<=\()(?:<<|>>|<=|>=|==|!=|[-+*/%<>&|^])/,
  "keyword.operator.arithmetic",
);

export const equals: Rule = match(/=/, "keyword.operator.assignment");
export const eraser: Rule = match(/\*/, "constant.language.eraser");
export const separators: Rule = match(/[,;:.]/, "punctuation.separator");
