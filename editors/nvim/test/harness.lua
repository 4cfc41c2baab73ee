-- Runs tests, each in a Neovim of its own that is driven by keys and commands as a user would.
local M = {}

M.root = vim.fs.normalize(vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h') .. '/../../..')

local PATIENCE_MS = tonumber(vim.env.PATIENCE_MS) or 60000

function M.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(('expected %s\nbut got %s'):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

function M.read(path)
  return table.concat(vim.fn.readfile(path), '\n')
end

local Editor = {}
Editor.__index = Editor

function Editor:lua(code, ...)
  return vim.rpcrequest(self.channel, 'nvim_exec_lua', code, { ... })
end

function Editor:command(command)
  vim.rpcrequest(self.channel, 'nvim_command', command)
end

function Editor:type(keys)
  vim.rpcrequest(self.channel, 'nvim_input', keys)
end

function Editor:write(name, text)
  local path = vim.fs.joinpath(self.folder, name)
  vim.fn.writefile(vim.split(text, '\n'), path, 'b')
  return path
end

function Editor:edit(name, text)
  self:lua('vim.cmd.edit(vim.fn.fnameescape(...))', self:write(name, text))
end

-- Edits a file and waits for the server.
function Editor:open(name, text)
  self:edit(name, text)
  self:await('attached', 'hvmls')
end

-- Puts the cursor on the first character of `text`.
function Editor:go_to(text)
  assert(self:lua([[vim.fn.cursor(1, 1) return vim.fn.search('\\V' .. ..., 'c')]], text) > 0, text)
end

-- What the user can see, each as text.
local views = {
  attached = [[return table.concat(vim.tbl_map(function(client) return client.name end,
    vim.lsp.get_clients({ bufnr = 0 })))]],
  text = [[return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\n')]],
  cursor = [[return vim.fn.line('.') .. ':' .. vim.fn.charcol('.')]],
  messages = [[return vim.fn.execute('messages')]],
  language = [[return vim.b.hvm_language or '']],
  diagnostics = [[return table.concat(vim.tbl_map(function(found)
    return ('%d:%d %s'):format(found.lnum + 1, found.col + 1, found.code) end, vim.diagnostic.get(0)), '\n')]],
  quickfix = [[return table.concat(vim.tbl_map(function(item)
    return item.lnum .. ':' .. item.col end, vim.fn.getqflist()), ' ')]],
  screen = [[
    vim.cmd.redraw()
    local rows = {}
    for row = 1, vim.o.lines do
      local cells = {}
      for column = 1, vim.o.columns do cells[column] = vim.fn.screenstring(row, column) end
      rows[row] = vim.trim(table.concat(cells))
    end
    return table.concat(rows, '\n')]],
  float = [[
    for _, window in ipairs(vim.api.nvim_list_wins()) do
      if vim.api.nvim_win_get_config(window).relative ~= '' then
        return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false), '\n')
      end
    end
    return '']],
  output = [[return table.concat(vim.fn.getbufline('hvmls://output', 1, '$'), '\n')]],
}

function Editor:see(view)
  return self:lua(views[view] or view)
end

-- Waits until a view holds `text`; for '', until it is empty. `retry` is called while it does not.
function Editor:await(view, text, retry)
  local deadline, seen = vim.uv.now() + PATIENCE_MS
  repeat
    seen = self:see(view)
    if text == seen or (text ~= '' and seen:find(text, 1, true)) then
      return seen
    end
    if retry then
      retry()
    end
    vim.wait(retry and 300 or 30)
  until vim.uv.now() > deadline
  error(('%s never showed %q; it is:\n%s\nmessages:%s'):format(view, text, seen, self:see('messages')), 2)
end

function Editor:server_pid()
  local parent = tostring(vim.fn.jobpid(self.channel))
  return tonumber(vim.fn.system({ 'pgrep', '-P', parent, '-x', 'hvmls' }))
end

local function start(options)
  local home = vim.fn.tempname()
  local folder = vim.fs.joinpath(home, 'my nets é')
  vim.fn.mkdir(folder, 'p')
  local init = vim.fs.joinpath(home, 'init.lua')
  local plugin = options.plugin == false and '' or ('vim.opt.rtp:append(%q)'):format(M.root .. '/editors/nvim')
  vim.fn.writefile(vim.split('vim.o.columns = 160\n' .. plugin .. '\n' .. (options.init or ''), '\n'), init)
  local env = { PATH = vim.fs.dirname(vim.env.HVMLS) .. ':' .. vim.env.PATH }
  for _, kind in ipairs({ 'CONFIG', 'DATA', 'STATE', 'CACHE' }) do
    env['XDG_' .. kind .. '_HOME'] = vim.fs.joinpath(home, kind)
  end
  local command = { vim.v.progpath, '--embed', '--headless', '-n', '-i', 'NONE', '-u', init }
  local channel = vim.fn.jobstart(command, { rpc = true, cwd = folder, env = env })
  return setmetatable({ channel = channel, folder = folder }, Editor)
end

local passed, failed = 0, 0

-- `options` may hold `init`, Lua for the user's configuration, and `plugin = false`.
function M.test(name, options, body)
  if not name:find(_G.arg[1] or '', 1, true) then
    return
  end
  local editor = start(options)
  local ok, failure = xpcall(function()
    body(editor)
    local messages = editor:see('messages')
    assert(not messages:find('stack traceback'), messages)
  end, debug.traceback)
  vim.rpcnotify(editor.channel, 'nvim_command', 'qall!')
  vim.fn.jobwait({ editor.channel }, 5000)
  vim.fn.jobstop(editor.channel)
  io.write(ok and 'ok    ' or 'FAIL  ', name, '\n', ok and '' or failure .. '\n')
  io.flush()
  passed, failed = passed + (ok and 1 or 0), failed + (ok and 0 or 1)
end

function M.finish()
  io.write(('neovim: %d passed, %d failed\n'):format(passed, failed))
  vim.cmd.cquit({ count = (failed == 0 and passed > 0) and 0 or 1 })
end

return M
