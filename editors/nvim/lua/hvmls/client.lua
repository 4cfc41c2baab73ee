--- Finds the server of a buffer and calls it.
local M = {}

M.filetypes = { 'hvm', 'hvm2', 'hvm3', 'hvm1', 'ic' }

---@class hvmls.Target A definition, or without `name` the document's entry.
---@field uri string
---@field name? string

---@param message string
---@param level? integer By default, an error.
function M.notify(message, level)
  vim.notify('hvmls: ' .. message, level or vim.log.levels.ERROR)
end

---@return vim.lsp.Client?
local function attached()
  return vim.lsp.get_clients({ name = 'hvmls', bufnr = 0 })[1]
end

--- The server of the current buffer. Tells the user when there is none.
---@return vim.lsp.Client?
function M.current()
  local server = attached()
  if not server then
    M.notify('no server is attached to this buffer; see :checkhealth hvmls')
  end
  return server
end

--- The loaded buffer of a URI. Unlike `vim.uri_to_bufnr`, this never makes one.
---@param uri string
---@return integer?
function M.buffer_of(uri)
  local name = vim.uri_to_fname(uri)
  return vim.tbl_filter(function(buffer)
    return vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_name(buffer) == name
  end, vim.api.nvim_list_bufs())[1]
end

---@param server vim.lsp.Client
---@param command string
---@param argument table
function M.execute(server, command, argument)
  server:request('workspace/executeCommand', { command = command, arguments = { argument } }, function(failure)
    if failure then
      M.notify(failure.message)
    end
  end)
end

---@param name string
---@return string
local function without_at(name)
  return (name:gsub('^@', ''))
end

--- Calls `action` with the named definition, else the one at the cursor, else the entry.
---@param name? string
---@param action fun(server: vim.lsp.Client, target: hvmls.Target)
function M.with_target(name, action)
  local server = M.current()
  if not server then
    return
  end
  local uri = vim.uri_from_bufnr(0)
  if name then
    action(server, { uri = uri, name = without_at(name) })
    return
  end
  local line = vim.fn.line('.') - 1
  server:request('textDocument/documentSymbol', { textDocument = { uri = uri } }, function(failure, symbols)
    if failure then
      M.notify(failure.message)
      return
    end
    local found = vim.tbl_filter(function(symbol)
      return symbol.range.start.line <= line and line <= symbol.range['end'].line
    end, symbols or {})[1]
    action(server, { uri = uri, name = found and without_at(found.name) })
  end, 0)
end

---@param prefix string
---@return string[]
function M.complete_definition(prefix)
  local server = attached()
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) } }
  local answer = server and server:request_sync('textDocument/documentSymbol', params, 2000, 0)
  local names = {}
  for _, symbol in ipairs(answer and answer.result or {}) do
    if vim.startswith(without_at(symbol.name), without_at(prefix)) then
      table.insert(names, symbol.name)
    end
  end
  return names
end

return M
