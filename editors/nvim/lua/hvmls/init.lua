--- What the commands do. Each function works on the current buffer; `name` may start with `@`, and
--- without it the definition at the cursor is meant.
local client = require('hvmls.client')

local M = {}

---@param command string
---@return fun(name?: string)
local function on_definition(command)
  return function(name)
    client.with_target(name, function(server, target)
      client.execute(server, command, target)
    end)
  end
end

M.run = on_definition('hvmls.run')
M.result = on_definition('hvmls.showResult')
M.net = on_definition('hvmls.showNet')
M.profile = on_definition('hvmls.profile')
M.debug = on_definition('hvmls.debug')

---@param expression string
function M.eval(expression)
  local server = client.current()
  if server then
    client.execute(server, 'hvmls.run', { uri = vim.uri_from_bufnr(0), expression = expression })
  end
end

---@param name? string
function M.terminal(name)
  local buffer = vim.api.nvim_get_current_buf()
  client.with_target(name, function(server, target)
    require('hvmls.terminal').run(server, buffer, target.name)
  end)
end

function M.cancel()
  for _, server in ipairs(vim.lsp.get_clients({ name = 'hvmls' })) do
    client.execute(server, 'hvmls.cancel', vim.empty_dict())
  end
end

function M.output()
  require('hvmls.output').show()
end

function M.restart()
  require('hvmls.server').restart()
end

function M.install_parsers()
  require('hvmls.parsers').install()
end

return M
