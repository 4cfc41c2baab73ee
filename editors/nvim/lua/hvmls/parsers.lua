--- Compiles the tree-sitter parsers that lie beside this plugin, and installs them with their queries.
local client = require('hvmls.client')

local M = {}

M.languages = { 'hvm2', 'hvm3', 'hvm1', 'ic' }

---@param grammar string
---@param language string
---@param site string
---@return string? failure
local function install(grammar, language, site)
  local compiler = vim.env.CC or 'cc'
  if vim.fn.executable(compiler) == 0 then
    return ('the C compiler `%s` was not found; set $CC to one'):format(compiler)
  end
  local source = vim.fs.joinpath(grammar, 'src', 'parser.c')
  local parser = vim.fs.joinpath(site, 'parser', language .. '.so')
  local queries = vim.fs.joinpath(site, 'queries', language)
  vim.fn.mkdir(vim.fs.dirname(parser), 'p')
  vim.fn.mkdir(queries, 'p')

  -- Writing over a parser that is loaded would crash Neovim.
  local fresh = parser .. '.new'
  local compiled = vim.system({ compiler, '-shared', '-fPIC', '-Os', '-o', fresh, source }):wait()
  if compiled.code ~= 0 then
    return compiled.stderr
  end
  local _, failure = os.rename(fresh, parser)
  for name in vim.fs.dir(vim.fs.joinpath(grammar, 'queries')) do
    local query = vim.fs.joinpath(grammar, 'queries', name)
    vim.fn.writefile(vim.fn.readfile(query), vim.fs.joinpath(queries, name))
  end
  return failure
end

function M.install()
  local this_file = assert(vim.api.nvim_get_runtime_file('lua/hvmls/parsers.lua', false)[1])
  local plugin = vim.fs.dirname(vim.fs.dirname(vim.fs.dirname(vim.fn.resolve(this_file))))
  local grammars = vim.fs.joinpath(vim.fs.dirname(plugin), 'tree-sitter')
  if vim.fn.isdirectory(grammars) == 0 then
    client.notify(('the grammars are not at %s; load the plugin from a whole checkout'):format(grammars))
    return
  end
  local site = vim.fs.joinpath(vim.fn.stdpath('data') --[[@as string]], 'site')
  for _, language in ipairs(M.languages) do
    local failure = install(vim.fs.joinpath(grammars, language), language, site)
    if failure then
      client.notify(('the %s parser was not installed: %s'):format(language, failure))
      return
    end
  end
  -- Also makes Neovim look again at a folder that did not exist before.
  vim.opt.runtimepath:remove(site)
  vim.opt.runtimepath:append(site)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.list_contains(client.filetypes, vim.bo[buffer].filetype) then
      require('hvmls.highlight').on_filetype(buffer)
    end
  end
  client.notify('installed the parsers in ' .. site, vim.log.levels.INFO)
end

return M
