if vim.g.loaded_hvmls then
  return
end
vim.g.loaded_hvmls = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('hvmls needs Neovim 0.11 or later', vim.log.levels.ERROR)
  return
end

local group = vim.api.nvim_create_augroup('hvmls', {})

vim.api.nvim_create_autocmd('FileType', {
  group = group,
  pattern = require('hvmls.client').filetypes,
  callback = function(event)
    require('hvmls.highlight').on_filetype(event.buf)
    require('hvmls.server').warn_if_missing()
  end,
})

vim.api.nvim_create_autocmd('LspAttach', {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'hvmls' then
      require('hvmls.server').on_attach(client, event.buf)
    end
  end,
})

vim.lsp.enable('hvmls')

---@param name string
---@param action string The function of the `hvmls` module that is given the command's argument.
---@param options vim.api.keyset.user_command
local function command(name, action, options)
  vim.api.nvim_create_user_command(name, function(call)
    assert(require('hvmls')[action])(call.args ~= '' and call.args or nil)
  end, options)
end

---@param prefix string
---@return string[]
local function definitions(prefix)
  return require('hvmls.client').complete_definition(prefix)
end

command('HvmRun', 'run', { nargs = '?', complete = definitions, desc = 'Run a definition' })
command('HvmEval', 'eval', { nargs = 1, desc = 'Run an expression' })
command('HvmTerminal', 'terminal', { nargs = '?', complete = definitions, desc = 'Run in a terminal' })
command('HvmResult', 'result', { nargs = '?', complete = definitions, desc = 'Open a whole result' })
command('HvmNet', 'net', { nargs = '?', complete = definitions, desc = 'Show a net in the browser' })
command('HvmProfile', 'profile', { nargs = '?', complete = definitions, desc = 'Profile a definition' })
command('HvmDebug', 'debug', { nargs = '?', complete = definitions, desc = 'Debug a definition' })
command('HvmCancel', 'cancel', { desc = 'Cancel all runs' })
command('HvmOutput', 'output', { desc = 'Show the output of runs' })
command('HvmRestart', 'restart', { desc = 'Restart the server' })
command('HvmInstallParsers', 'install_parsers', { desc = 'Compile the tree-sitter parsers' })
