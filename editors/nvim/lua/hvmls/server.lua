--- The server's life: what a buffer gets when it attaches, and restarting.
local client = require('hvmls.client')

local M = {}

--- A server that dies this often within the window would only die again.
local CRASH_LIMIT, CRASH_WINDOW_SECONDS = 5, 180

---@type integer[]
local crashes = {}

--- The servers that have served a buffer, by id.
---@type table<integer, vim.lsp.Client>
local servers = {}

--- The name or path of the server's program, unless a function starts it.
---@param config? vim.lsp.ClientConfig|vim.lsp.Config
---@return string?
function M.program(config)
  local configs = vim.lsp.config --[[@as table<string, vim.lsp.Config?>]]
  local cmd = (config or configs.hvmls or {}).cmd
  return type(cmd) == 'table' and cmd[1] or nil
end

M.how_to_install = 'Run `cargo install --path .` in the hvmls source, or give its path: '
  .. "vim.lsp.config('hvmls', { cmd = { '/path/to/hvmls', 'lsp' } })"

function M.warn_if_missing()
  local program = M.program()
  if program and vim.fn.executable(program) == 0 then
    vim.notify_once(('hvmls: `%s` was not found. %s'):format(program, M.how_to_install), vim.log.levels.WARN)
  end
end

---@param server vim.lsp.Client
---@param buffer integer
function M.on_attach(server, buffer)
  servers[server.id] = server
  local options, problems = require('hvmls.options').get()
  for _, problem in ipairs(problems) do
    vim.notify_once('hvmls: ' .. problem, vim.log.levels.WARN)
  end
  if options.lenses then
    require('hvmls.lenses').follow(server, buffer)
  end
  if options.inlay_hints then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

--- Enabling a configuration attaches it to the buffers that are open.
local function start()
  vim.lsp.enable('hvmls')
end

---@param code integer
---@param signal integer
---@param id integer
function M.on_exit(code, signal, id)
  local server = servers[id]
  servers[id] = nil
  -- One that never attached did not start, which Neovim reports itself.
  if not server or vim.v.exiting ~= vim.NIL then
    return
  end
  require('hvmls.runs').on_server_exit(id)
  -- Neovim ends a server that is slow to stop with SIGTERM.
  if code == 0 and (signal == 0 or signal == 15) then
    return
  end
  local now = os.time()
  crashes = vim.tbl_filter(function(time)
    return now - time < CRASH_WINDOW_SECONDS
  end, crashes)
  table.insert(crashes, now)
  if #crashes < CRASH_LIMIT then
    client.notify('the server stopped unexpectedly and was restarted', vim.log.levels.WARN)
    vim.schedule(start)
  else
    client.notify(('the server stopped %d times in a row and was left off; try :HvmRestart'):format(CRASH_LIMIT))
  end
end

function M.restart()
  crashes = {}
  local running = vim.lsp.get_clients({ name = 'hvmls' })
  for _, server in ipairs(running) do
    server:stop(true)
  end
  vim.wait(5000, function()
    return #vim.lsp.get_clients({ name = 'hvmls' }) == 0
  end)
  start()
end

return M
