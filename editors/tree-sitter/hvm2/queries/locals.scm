(definition) @local.scope

((name) @local.definition.function
  (#set! definition.function.scope "parent"))
(reference) @local.reference

; A wire has no binder: each end refers to the other, anywhere in its definition.
(variable) @local.definition.var @local.reference
