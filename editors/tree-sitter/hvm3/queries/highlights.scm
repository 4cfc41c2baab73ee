(comment) @comment

((comment) @comment.documentation
  (#match? @comment.documentation "^// *[>][>][>]|^// *[=][>]"))

(number) @number

(name) @function
(reference) @function.call
((reference) @function.builtin
  (#any-of? @function.builtin "@SUP" "@DUP" "@LOG"))
(variable) @variable
(binder) @variable.parameter
(field) @variable.member
(type) @type
(tag) @constructor
(label) @label
(eraser) @constant.builtin
(character) @character
(string) @string
(path) @string.special.path

"import" @keyword.import
"data" @keyword.type
"λ" @keyword.function
"~" @keyword.conditional
["!" "&" "log" "↑" "↓"] @keyword

[(operator) "=" "+"] @operator
["(" ")" "{" "}" "[" "]"] @punctuation.bracket
["," ";" ":" "."] @punctuation.delimiter
