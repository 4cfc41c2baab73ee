--- Makes the debugger known to nvim-dap, if that is installed.
local M = {}

---@return table?
local function nvim_dap()
  local found, dap = pcall(require, 'dap')
  return found and dap --[[@as table]] or nil
end

--- nvim-dap replaces `${name}` anywhere in a configuration, a program's text included. So the
--- server's configuration waits here, and only its ticket goes through that step.
---@type table[]
local waiting = {}

---@param configuration table
---@param proceed fun(configuration: table)
local function redeem_ticket(configuration, proceed)
  proceed(waiting[configuration.ticket] or configuration)
end

--- Leaves alone what the user has configured.
---@return boolean found
function M.set_up()
  local dap = nvim_dap()
  if not dap then
    return false
  end
  local program = require('hvmls.server').program() or 'hvmls'
  dap.adapters.hvmls = dap.adapters.hvmls or { type = 'executable', command = program, args = { 'dap' } }
  if type(dap.adapters.hvmls) == 'table' then
    dap.adapters.hvmls.enrich_config = dap.adapters.hvmls.enrich_config or redeem_ticket
  end
  for _, filetype in ipairs(require('hvmls.client').filetypes) do
    local language = filetype ~= 'hvm' and filetype or nil
    dap.configurations[filetype] = dap.configurations[filetype]
      or { { type = 'hvmls', request = 'launch', name = 'Debug this file', program = '${file}', language = language } }
  end
  return true
end

---@param configuration table<string, any>
function M.start(configuration)
  local dap = assert(nvim_dap())
  local adapter = dap.adapters.hvmls
  if type(adapter) == 'table' and adapter.enrich_config == redeem_ticket then
    table.insert(waiting, configuration)
    configuration = { type = 'hvmls', request = 'launch', name = configuration.name, ticket = #waiting }
  end
  dap.run(configuration)
end

return M
