(comment) @comment

((comment) @comment.documentation
  (#match? @comment.documentation "^// *[>][>][>]|^// *[=][>]"))

(number) @number

(name) @function
(reference) @function.call
(variable) @variable
(eraser) @constant.builtin
(type) @type.builtin
(operator) @operator

(definition "=" @operator)
(redex ["&" "&!" "~"] @keyword)

(operator_node ["$(" ")"] @keyword.operator)
(switch_node ["?(" ")"] @keyword.conditional)
(constructor_node ["(" ")"] @punctuation.bracket)
["{" "}" "[" "]"] @punctuation.bracket
