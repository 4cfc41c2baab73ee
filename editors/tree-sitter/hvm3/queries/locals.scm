[(definition) (lambda) (let) (strict_let) (duplication) (match) (arm)] @local.scope

((name) @local.definition.function
  (#set! definition.function.scope "parent"))
(binder) @local.definition.var
[(variable) (reference)] @local.reference
