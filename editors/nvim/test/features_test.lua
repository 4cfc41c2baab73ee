local harness = require('harness')
local test, equal = harness.test, harness.equal

local PROGRAM = '// Twice a number.\n@double = ($([*2] r) r)\n\n@main = answer\n  & @double ~ (21 answer)\n'

-- Takes the first code action whose title matches `vim.g.wanted`.
local CHOOSE = [[
  vim.ui.select = function(items, options, choose)
    choose(vim.iter(items):find(function(item) return options.format_item(item):find(vim.g.wanted) end))
  end]]

local function act(editor, title)
  editor:lua('vim.g.wanted = ...', title)
  editor:type('gra')
end

test('navigation and rename', {}, function(editor)
  editor:open('main.hvm', '// 🌀 é\n' .. PROGRAM)
  editor:go_to('answer')
  editor:type('<C-]>')
  editor:await('cursor', '6:19')
  editor:go_to('double ~')
  editor:type('<C-]>')
  editor:await('cursor', '3:')
  editor:type('l:lua vim.lsp.buf.rename("twice")<CR>')
  editor:await('text', '@twice = ($([*2] r) r)\n\n@main = answer\n  & @twice ~')
  editor:type('grr')
  equal(#vim.split(editor:await('quickfix', ' 6:'), ' '), 2)
end)

test('completion, a quick fix and formatting', { init = CHOOSE }, function(editor)
  editor:open('main.hvm', PROGRAM)
  editor:type('Go@other  =  r & @do<C-x><C-o>')
  editor:await('text', '& @double')
  editor:await("return vim.fn.getline('.')", '& @double')
  editor:type(' ~ ( 1 r )<Esc>:lua vim.lsp.buf.format()<CR>')
  editor:await('text', '@other = r\n  & @double ~ (1 r)')

  editor:go_to('uble ~ (21')
  editor:type('x')
  editor:await('diagnostics', 'undefined-reference')
  act(editor, '@double')
  editor:await('diagnostics', '')
  editor:await('text', '@double ~ (21')
end)

test('hints follow typing, and semantic tokens arrive', {}, function(editor)
  editor:open('main.hvm', PROGRAM)
  editor:await('screen', '42')
  editor:go_to('21')
  editor:type('cw444<Esc>')
  editor:await('screen', '888')
  editor:await('return vim.inspect(vim.lsp.semantic_tokens.get_at_pos(0, 1, 2))', 'type = "function"')
end)

test('an example is recorded, goes stale and is accepted', { init = CHOOSE }, function(editor)
  editor:open('main.hvm', '// >>> @double 4\n' .. PROGRAM)
  editor:await('screen', 'Record')
  editor:lua("vim.g.wanted = 'Record'")
  editor:type(':lua vim.lsp.codelens.run()<CR>')
  editor:await('text', '// >>> @double 4\n// => 8\n')
  editor:go_to('2]')
  editor:type('r3')
  editor:await('diagnostics', '2:')
  editor:go_to('8')
  act(editor, 'Accept')
  editor:await('text', '// => 12\n')
  editor:await('diagnostics', '')
end)

test('a long result is cut, and can be opened whole', {}, function(editor)
  editor:open('long.hvm', harness.read(harness.root .. '/examples/lists.hvm'):gsub('%(4 list%)', '(999 list)') .. '')
  editor:type(':HvmRun main<CR>')
  editor:await('float', ':HvmOutput shows all of it')
  editor:await('output', '(0 (@List/Nil ')
  editor:type(':HvmResult main<CR>')
  editor:await('text', '(0 (@List/Nil ')
end)
