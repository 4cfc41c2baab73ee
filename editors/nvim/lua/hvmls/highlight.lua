--- Picks a buffer's highlighter: tree-sitter if the language's parser is installed, else `syntax/`.
--- The server's semantic tokens are laid over either.
local M = {}

---@param buffer integer
---@param language string
local function use(buffer, language)
  vim.b[buffer].hvm_language = language
  vim.treesitter.stop(buffer)
  if vim.treesitter.language.add(language) then
    vim.treesitter.start(buffer, language)
  else
    vim.bo[buffer].syntax = language
  end
end

---@param buffer integer
function M.on_filetype(buffer)
  local filetype = vim.bo[buffer].filetype
  -- The language of a `.hvm` file waits for the server.
  local language = filetype == 'hvm' and vim.b[buffer].hvm_language or filetype
  if language ~= 'hvm' then
    -- Neovim's own handler of the event sets 'syntax', and may run after this one.
    vim.schedule(function()
      if vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].filetype == filetype then
        use(buffer, language)
      end
    end)
  end
end

---@param event { uri: string, language: string }
function M.on_language(event)
  local buffer = require('hvmls.client').buffer_of(event.uri)
  if buffer and vim.bo[buffer].filetype == 'hvm' then
    use(buffer, event.language)
  end
end

return M
