(comment) @comment

((comment) @comment.documentation
  (#match? @comment.documentation "^// *[>][>][>]|^// *[=][>]"))

(number) @number

(variable) @variable
(binder) @variable.parameter
(label) @label
(eraser) @constant.builtin

"λ" @keyword.function
"?" @keyword.conditional
"!" @keyword

["=" "+"] @operator
["(" ")" "{" "}"] @punctuation.bracket
["," ";" ":" "."] @punctuation.delimiter
