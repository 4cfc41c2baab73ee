local harness = require('harness')
local test, equal = harness.test, harness.equal

local PROGRAM = '@double = ($([*2] r) r)\n\n@main = answer\n  & @double ~ (21 answer)\n'
local ENDLESS = '@spin = (?((0 @again) r) r)\n@again = (* r) & @spin ~ (1 r)\n@main = r & @spin ~ (1 r)\n'

local function check_main_job(editor)
  editor:open('first prögram.hvm', PROGRAM)
  editor:go_to('answer)')
  editor:type('x')
  editor:await('diagnostics', '4:19 unpaired-variable')
  editor:type('ia<Esc>')
  editor:await('diagnostics', '')

  editor:await('screen', 'Run @main')
  editor:go_to('@main')
  editor:type(':lua vim.lsp.codelens.run()<CR>')
end

-- The entry has several lenses, and Neovim asks which is meant.
local CHOOSE_RUN = [[
  vim.ui.select = function(items, options, choose)
    choose(vim.iter(items):find(function(item) return options.format_item(item):find('Run @') end))
  end]]

local function check_hover(editor)
  editor:go_to('main')
  editor:type('K')
  assert(editor:await('float', ' interactions'):find('42'))
end

local manual = harness.read(harness.root .. '/docs/editors.md')
local plain = assert(manual:match('Without the plugin.-```lua\n(.-)```'))

test("the manual's lines do the main job", { plugin = false, init = plain .. CHOOSE_RUN }, function(editor)
  check_main_job(editor)
  editor:await('messages', '42')
  editor:await('screen', 'Run @main = 42')
  check_hover(editor)
end)

test('the plugin does the main job', { init = CHOOSE_RUN }, function(editor)
  check_main_job(editor)
  editor:await('float', '42\n')
  editor:type('j')
  editor:await('float', '')
  editor:await('screen', 'Run @main = 42')
  check_hover(editor)
end)

local INLINE = "vim.g.hvmls = { result = 'inline' }"

test(':HvmRun takes the cursor, a name or an expression', { init = INLINE }, function(editor)
  editor:open('main.hvm', PROGRAM)
  editor:type('ggO@seven = 7<CR><CR><Esc>gg:HvmRun<CR>')
  editor:await('screen', '\n7\n1 interaction in')
  equal(editor:lua("return vim.fn.getcompletion('HvmRun @d', 'cmdline')"), { '@double' })
  editor:type(':HvmRun @main<CR>')
  editor:await('screen', '\n42\n')
  editor:type(':HvmEval @double 50<CR>')
  editor:await('output', '▶ @double 50 in main.hvm\n100\n')
  editor:type(':HvmRun mian<CR>')
  editor:await('messages', '@mian')
end)

test('settings reach the server, and a wrong one is named', { init = [[
  vim.lsp.config('hvmls', { settings = { hvmls = { run = { maxInteractions = 5000, threads = 'many' } } } })]],
}, function(editor)
  editor:open('spin.hvm', ENDLESS)
  editor:await('messages', 'run.threads')
  editor:type(':HvmRun main<CR>')
  editor:await('output', 'Stopped: reached the limit of 5')
end)

local LIMITED = "vim.lsp.config('hvmls', { settings = { hvmls = { run = { timeout = 100, memory = '200MB' } } } })"
local ECHO = harness.read(harness.root .. '/examples/echo.hvm')

test('output streams while a run lasts, and the run can be cancelled', { init = LIMITED }, function(editor)
  local greet = '@greet = io & @call ~ (@WRITE ((1 @READ) (@again io)))\n'
  editor:open('greet.hvm', ECHO .. '\n' .. ENDLESS:gsub('@main', '@other') .. greet)
  editor:type(':HvmRun greet<CR>')
  editor:await('screen', '▶ @greet in greet.hvm\nREAD\n')
  editor:type(':HvmCancel<CR>')
  editor:await('output', 'READ\nStopped: cancelled')
end)

test(':HvmTerminal serves a program that reads', { init = LIMITED }, function(editor)
  editor:open("-$(echo x) 'a\" %.hvm", ECHO)
  editor:type(':HvmTerminal main<CR>')
  editor:await('return vim.fn.mode()', 't')
  editor:type('hi<CR>')
  editor:await('text', 'hi\nhi\nResult: ')
end)

test('a server that dies is restarted, with a notice', {}, function(editor)
  editor:open('main.hvm', PROGRAM)
  editor:await('screen', 'Run @main')
  vim.uv.kill(editor:server_pid(), 'sigkill')
  editor:await('messages', 'stopped unexpectedly and was restarted')
  editor:await('attached', 'hvmls')
  editor:type('ggO@new = 5<Esc>')
  editor:await('screen', 'Run @new')

  local pid = editor:server_pid()
  editor:command('messages clear | HvmRestart')
  editor:await('attached', 'hvmls')
  assert(editor:server_pid() ~= pid)
  equal(editor:see('messages'):find('unexpectedly'), nil)
  editor:command('checkhealth hvmls')
  editor:await('text', 'OK hvmls ')
end)

test('unnamed buffers are separate documents, and can be saved', {}, function(editor)
  editor:type('i@main = oops<Esc>:set filetype=hvm<CR>')
  editor:await('diagnostics', '1:9 unpaired-variable')
  editor:type(':enew<CR>i@main = 8<Esc>:set filetype=hvm<CR>')
  editor:await('screen', 'Run @main')
  editor:type(':HvmRun<CR>')
  editor:await('float', '8\n')
  editor:await('diagnostics', '')

  editor:type(':write saved.hvm<CR>')
  editor:await("return vim.fn.expand('%:t') .. tostring(vim.bo.modified)", 'saved.hvmfalse')
  editor:type('$clx<Esc>:write<CR>')
  editor:await('diagnostics', '1:9 unpaired-variable')
  equal(harness.read(editor.folder .. '/saved.hvm'), '@main = x')
end)
