[(rule) (lambda) (let) (duplication) (ask)] @local.scope

(binder) @local.definition.var
(variable) @local.reference
