[(lambda) (let) (duplication)] @local.scope

(binder) @local.definition.var
(variable) @local.reference
