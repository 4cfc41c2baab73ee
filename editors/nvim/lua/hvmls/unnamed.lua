--- Neovim addresses a document by its buffer's name, so every unnamed buffer would be the same
--- document. They get a made-up name until they are first written.
local M = {}

---@param buffer integer
---@param file string
local function rename(buffer, file)
  local old = vim.api.nvim_buf_get_name(buffer)
  local servers = vim.lsp.get_clients({ name = 'hvmls', bufnr = buffer })
  for _, server in ipairs(servers) do
    vim.lsp.buf_detach_client(buffer, server.id)
  end
  vim.api.nvim_buf_set_name(buffer, file)
  -- Renaming leaves the old name behind as an unlisted buffer.
  for _, other in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_get_name(other) == old then
      vim.api.nvim_buf_delete(other, { force = true })
    end
  end
  -- Without this, Neovim takes the file for someone else's and refuses the next `:write`.
  vim.api.nvim_buf_call(buffer, function()
    vim.cmd('noautocmd silent write!')
  end)
  for _, server in ipairs(servers) do
    vim.lsp.buf_attach_client(buffer, server.id)
  end
end

---@param buffer integer
function M.give_name(buffer)
  if vim.api.nvim_buf_get_name(buffer) ~= '' or vim.bo[buffer].buftype ~= '' then
    return
  end
  local name = 'untitled:///' .. buffer
  vim.bo[buffer].swapfile = false
  vim.api.nvim_buf_set_name(buffer, name)

  vim.api.nvim_create_autocmd('BufWriteCmd', {
    pattern = name,
    callback = function()
      require('hvmls.client').notify('this buffer has no file yet; use :write {file}')
    end,
  })
  vim.api.nvim_create_autocmd('BufWritePost', {
    buffer = buffer,
    callback = function(event)
      local file = event.match
      vim.schedule(function()
        if vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_name(buffer) == name then
          rename(buffer, file)
        end
      end)
      return true
    end,
  })
end

return M
