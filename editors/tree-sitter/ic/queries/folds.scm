(let value: (_) @fold)
(duplication value: (_) @fold)
(switch) @fold
