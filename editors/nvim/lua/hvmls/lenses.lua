--- Keeps lenses current, which Neovim 0.11 leaves to its user.
local M = {}

local PAUSE_MS = 100

--- For each followed buffer, the number of its latest wish for a refresh.
---@type table<integer, integer?>
local wishes = {}

---@param server vim.lsp.Client
---@param buffer integer
local function refresh_soon(server, buffer)
  local wish = (wishes[buffer] or 0) + 1
  wishes[buffer] = wish
  vim.defer_fn(function()
    if wishes[buffer] == wish and vim.lsp.buf_is_attached(buffer, server.id) then
      -- `vim.lsp.codelens.refresh` drops a refresh while another is under way, and all that follow
      -- one that a dying server left unanswered.
      local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
      server:request('textDocument/codeLens', params, vim.lsp.codelens.on_codelens, buffer)
    end
  end, PAUSE_MS)
end

---@param server vim.lsp.Client
---@param buffer integer
function M.follow(server, buffer)
  vim.api.nvim_buf_attach(buffer, false, {
    on_lines = function()
      refresh_soon(server, buffer)
      return server:is_stopped()
    end,
    on_reload = function()
      refresh_soon(server, buffer)
    end,
  })
  refresh_soon(server, buffer)
end

---@param id integer
function M.refresh_all(id)
  local server = vim.lsp.get_client_by_id(id)
  if not server then
    return
  end
  for buffer in pairs(server.attached_buffers) do
    if wishes[buffer] then
      refresh_soon(server, buffer)
    end
  end
end

return M
