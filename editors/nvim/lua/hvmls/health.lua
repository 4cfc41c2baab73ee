--- `:checkhealth hvmls`
local server = require('hvmls.server')

local M = {}

local function check_server()
  vim.health.start('Server')
  local program = server.program()
  if not program then
    vim.health.info('started by a function of yours')
  elseif vim.fn.executable(program) == 0 then
    vim.health.error(('`%s` was not found'):format(program), server.how_to_install)
  else
    local version = vim.system({ program, '--version' }, { text = true }):wait(10000)
    if version.code == 0 then
      vim.health.ok(('%s at %s'):format(vim.trim(version.stdout or ''), vim.fn.exepath(program)))
    else
      vim.health.error(('`%s --version` failed: %s'):format(program, version.stderr))
    end
  end
  for _, running in ipairs(vim.lsp.get_clients({ name = 'hvmls' })) do
    local buffers = vim.tbl_count(running.attached_buffers)
    vim.health.ok(('running in %s, for %d buffer(s)'):format(running.root_dir or 'no folder', buffers))
  end
end

local function check_options()
  vim.health.start('Options')
  local options, problems = require('hvmls.options').get()
  for _, problem in ipairs(problems) do
    vim.health.warn(problem, ':help hvmls-options')
  end
  vim.health.info(vim.inspect(options, { newline = ' ', indent = '' }))
end

local function check_parsers()
  vim.health.start('Tree-sitter (optional)')
  for _, language in ipairs(require('hvmls.parsers').languages) do
    if vim.treesitter.language.add(language) then
      vim.health.ok(language .. ' is installed')
    else
      vim.health.info(language .. ' is not installed; :HvmInstallParsers compiles it')
    end
  end
end

function M.check()
  check_server()
  check_options()
  check_parsers()
end

return M
