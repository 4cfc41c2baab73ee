if exists('b:current_syntax')
  finish
endif

syntax match hvmVariable "[A-Za-z_$][A-Za-z0-9_$&]*"
syntax match hvmFunction "@[A-Za-z0-9_$&]\+"
syntax match hvmConstructor "#[A-Za-z0-9_$&]\+"
syntax match hvmNumber "\d[0-9A-Fa-fxo_]*"
syntax match hvmEraser "\*"
syntax match hvmKeyword "[λ↑↓~!&]\|^\s*data\>\|\<log\>"
syntax match hvmLabel "&[A-Za-z0-9_$]*\ze{"
syntax match hvmOperator "(\@1<=\%(<<\|>>\|[<>=!]=\|[-+*/%<>&|^]\)"
syntax match hvmString "'\%(\\u\x\{4}\|\\.\|[^\\]\)'"
syntax region hvmString start=+"+ skip=+\\.+ end=+"+
syntax region hvmString matchgroup=hvmKeyword start="^\s*import\>" end="$"

runtime syntax/hvm_common.vim
let b:current_syntax = 'hvm3'
