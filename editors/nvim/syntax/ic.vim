if exists('b:current_syntax')
  finish
endif

syntax match hvmVariable "[A-Za-z_$][A-Za-z0-9_$]*"
syntax match hvmNumber "\d\+"
syntax match hvmEraser "\*"
syntax match hvmKeyword "[λ!?]"
syntax match hvmLabel "&\d*"
syntax match hvmOperator "+"

runtime syntax/hvm_common.vim
let b:current_syntax = 'ic'
