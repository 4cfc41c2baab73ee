--- The buffer that holds what programs write, and their whole results.
local M = {}

local NAME = 'hvmls://output'

--- Older lines are dropped, so that a program that writes for ever cannot fill the memory.
local MAX_LINES = 100000

local buffer = -1

---@return integer
local function open_buffer()
  if not vim.api.nvim_buf_is_loaded(buffer) then
    if vim.api.nvim_buf_is_valid(buffer) then
      vim.api.nvim_buf_delete(buffer, { force = true })
    end
    buffer = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(buffer, NAME)
    vim.bo[buffer].undolevels = -1
    vim.bo[buffer].modifiable = false
    vim.keymap.set('n', 'q', '<C-w>q', { buffer = buffer, desc = 'Close' })
    vim.keymap.set('n', '<C-c>', '<Cmd>HvmCancel<CR>', { buffer = buffer, desc = 'Cancel all runs' })
  end
  return buffer
end

--- Opens a window on the output, unless there is one, and leaves the cursor where it is.
function M.show()
  if vim.fn.bufwinid(open_buffer()) == -1 then
    local window = vim.api.nvim_open_win(buffer, false, { split = 'below', win = -1, height = 10 })
    vim.api.nvim_win_set_cursor(window, { vim.api.nvim_buf_line_count(buffer), 0 })
  end
end

---@param text string Need not end a line.
function M.write(text)
  local count = vim.api.nvim_buf_line_count(open_buffer())
  local following = vim.tbl_filter(function(window)
    return vim.api.nvim_win_get_cursor(window)[1] == count
  end, vim.fn.win_findbuf(buffer))

  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_text(buffer, -1, -1, -1, -1, vim.split(text, '\r?\n'))
  local excess = vim.api.nvim_buf_line_count(buffer) - MAX_LINES
  if excess > 0 then
    vim.api.nvim_buf_set_lines(buffer, 0, excess, false, {})
  end
  vim.bo[buffer].modifiable = false

  for _, window in ipairs(following) do
    vim.api.nvim_win_set_cursor(window, { vim.api.nvim_buf_line_count(buffer), 0 })
  end
end

---@param line string
function M.write_line(line)
  local at_line_start = vim.api.nvim_buf_get_lines(open_buffer(), -2, -1, false)[1] == ''
  M.write((at_line_start and '' or '\n') .. line .. '\n')
end

return M
