" What all four languages share. Included last, so that a comment wins over any other item.
syntax match hvmComment "//.*" contains=hvmExample,@Spell
syntax match hvmExample "\%(//\s*\)\@<=\%(>>>\|=>\).*" contained contains=@NoSpell

highlight default link hvmComment Comment
highlight default link hvmExample SpecialComment
highlight default link hvmFunction Function
highlight default link hvmConstructor Type
highlight default link hvmEraser Constant
highlight default link hvmKeyword Keyword
highlight default link hvmLabel Label
highlight default link hvmNumber Number
highlight default link hvmOperator Operator
highlight default link hvmString String
