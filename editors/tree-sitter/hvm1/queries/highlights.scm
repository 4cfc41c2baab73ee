(comment) @comment

((comment) @comment.documentation
  (#match? @comment.documentation "^// *[>][>][>]|^// *[=][>]"))

(number) @number

; Only the server knows which names have rules; its semantic tokens tell functions from constructors.
(name) @constructor
(head name: (name) @function)
((name) @function.builtin
  (#match? @function.builtin "^(HVM[.](log|print|query|save|load|sleep)|U60[.](if|swap))$"))
(variable) @variable
(binder) @variable.parameter
(eraser) @constant.builtin
(symbol) @string.special.symbol
(character) @character
(string) @string

["λ" "@"] @keyword.function
["if" "else"] @keyword.conditional
["let" "dup" "ask" "!"] @keyword

[(operator) "="] @operator
["(" ")" "{" "}" "[" "]"] @punctuation.bracket
["," ";"] @punctuation.delimiter
