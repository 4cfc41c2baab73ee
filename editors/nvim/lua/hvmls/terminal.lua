--- Runs a definition in a terminal, for programs that read input.
local M = {}

local FLAG_OF_SETTING = {
  backend = '--backend',
  threads = '--threads',
  maxInteractions = '--max-interactions',
  timeout = '--timeout',
  memory = '--memory',
}

--- A `run` setting, in any of the spellings that the server reads.
---@param server vim.lsp.Client
---@param name string
---@return any
local function setting(server, name)
  for _, source in ipairs({ server.settings, server.config.init_options or {} }) do
    for _, path in ipairs({ { 'hvmls', 'run', name }, { 'run', name }, { 'hvmls.run.' .. name } }) do
      local value = vim.tbl_get(source, unpack(path))
      if value ~= nil and value ~= vim.NIL then
        return value
      end
    end
  end
  return nil
end

--- Saves the buffer, or a copy if it has no file. Gives the path, and the folder to run in.
---@param buffer integer
---@return string, string
local function save(buffer)
  if vim.startswith(vim.uri_from_bufnr(buffer), 'file:') then
    vim.api.nvim_buf_call(buffer, function()
      vim.cmd('silent update')
    end)
    local file = vim.api.nvim_buf_get_name(buffer)
    return file, vim.fs.dirname(file)
  end
  local copy = vim.fn.tempname() .. '.hvm'
  vim.fn.writefile(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), copy)
  return copy, vim.fn.getcwd()
end

---@param server vim.lsp.Client
---@param buffer integer
---@param name? string
function M.run(server, buffer, name)
  local file, folder = save(buffer)
  -- The job starts in another folder, where a relative path would not lead to the program.
  local program = vim.fn.exepath(require('hvmls.server').program(server.config) or 'hvmls')
  -- A list, so that no shell reads the arguments.
  local command = { vim.fs.abspath(program), 'run', file }
  if name then
    table.insert(command, '--def=' .. name)
  end
  if vim.bo[buffer].filetype ~= 'hvm' then
    table.insert(command, '--language=' .. vim.bo[buffer].filetype)
  end
  for key, flag in vim.spairs(FLAG_OF_SETTING) do
    local value = setting(server, key)
    if value then
      table.insert(command, flag .. '=' .. (type(value) == 'number' and ('%.17g'):format(value) or tostring(value)))
    end
  end
  if setting(server, 'effects') == false or vim.tbl_get(server.config, 'init_options', 'untrusted') then
    table.insert(command, '--pure')
  end

  vim.api.nvim_open_win(vim.api.nvim_create_buf(false, true), true, { split = 'below', win = -1, height = 12 })
  vim.fn.jobstart(command, { term = true, cwd = folder })
  vim.cmd.startinsert()
end

return M
