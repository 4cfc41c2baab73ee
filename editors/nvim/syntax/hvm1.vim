if exists('b:current_syntax')
  finish
endif

syntax match hvmVariable "[a-z_$][A-Za-z0-9_.$]*"
syntax match hvmFunction "[A-Z][A-Za-z0-9_.$]*"
syntax match hvmNumber "\d[A-Za-z0-9.]*"
syntax match hvmEraser "\*"
syntax match hvmKeyword "[λ@!]\|\%(let\|dup\|ask\|if\|else\)[A-Za-z0-9_.$]\@!"
syntax match hvmOperator "(\@1<=\%(<<\|>>\|[<>=!]=\|[-+*/%<>&|^]\)"
syntax match hvmString "'.'\|%[A-Za-z0-9_.$]\+"
syntax region hvmString start=+"+ end=+"+
syntax region hvmString start=+`+ end=+`+

runtime syntax/hvm_common.vim
let b:current_syntax = 'hvm1'
