if exists('b:current_syntax')
  finish
endif

syntax match hvmVariable "[A-Za-z_./][A-Za-z0-9_./$-]*"
syntax match hvmFunction "@[A-Za-z0-9_./$-]\+"
syntax match hvmNumber "[-+]\?\d\%([eE][-+]\|[A-Za-z0-9.]\)*\|[-+]\%(inf\|NaN\)"
syntax match hvmEraser "\*"
syntax match hvmKeyword "&!\?\|\~\|[$?]\ze("
syntax match hvmOperator "\[\s*\%(:[-/%]\|:\?<<\|:\?>>\|[-+*/%=!<>&|^]\|[uif]24\)\|\]"

runtime syntax/hvm_common.vim
let b:current_syntax = 'hvm2'
