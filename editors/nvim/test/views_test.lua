local harness = require('harness')
local test, equal = harness.test, harness.equal

local PROGRAM = '@main = answer // ${file}\n  & @double ~ (21 answer)\n\n@double = ($([*2] r) r)\n'

-- In place of a browser, keeps the text of the page.
local BROWSER = [[
  vim.ui.open = function(uri)
    vim.g.page = table.concat(vim.fn.readfile(vim.uri_to_fname(uri)), '\n')
    return { wait = function() return { code = 0 } end }
  end]]

test('a net and a profile open in the browser', { init = BROWSER }, function(editor)
  editor:open('main.hvm', PROGRAM)
  editor:type(':HvmNet double<CR>')
  editor:await("return vim.g.page or ''", 'The net of @double')
  editor:type(':HvmProfile<CR>')
  editor:await("return vim.g.page or ''", 'Profile of @main')
  editor:await('screen', '% · 1 call')
end)

test('without nvim-dap, :HvmDebug lists the steps', {}, function(editor)
  editor:open('main.hvm', PROGRAM)
  editor:type(':HvmDebug<CR>')
  editor:await('text', 'ANNI')
end)

-- A stand-in for nvim-dap, which has no package to install. It has its two tables,
-- and treats a configuration as it does.
local NVIM_DAP = [[
  local dap = { adapters = {}, configurations = {} }
  function dap.run(given)
    local expanded = vim.json.decode((vim.json.encode(given):gsub('%${file}', 'replaced')))
    dap.adapters[given.type].enrich_config(expanded, function(final) vim.g.launched = final end)
  end
  package.loaded.dap = dap]]

test('with nvim-dap, :HvmDebug launches the unsaved text as it is', { init = NVIM_DAP }, function(editor)
  editor:open('main.hvm', PROGRAM)
  editor:type('A!<Esc>:HvmDebug<CR>')
  editor:await("return vim.g.launched and vim.g.launched.text or ''", '// ${file}!\n')
  equal(editor:see("return require('dap').adapters.hvmls.args"), { 'dap' })
end)
