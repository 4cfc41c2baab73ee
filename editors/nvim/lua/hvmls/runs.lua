--- Follows the server's runs: streams their output and shows their results.
local client = require('hvmls.client')
local output = require('hvmls.output')

local M = {}

---@class hvmls.Message
---@field code string
---@field message string

---@class hvmls.Report
---@field status 'ok'|'limit'|'error'
---@field results string[]
---@field interactions integer
---@field seconds number
---@field backend string
---@field warnings hvmls.Message[]
---@field error? hvmls.Message
---@field decoded? string

---@class hvmls.RunEvent Which of the later fields it has depends on `kind`.
---@field id integer
---@field uri string
---@field label string
---@field kind 'begin'|'output'|'result'|'end'
---@field range? lsp.Range
---@field text string
---@field report hvmls.Report
---@field summary string

---@class hvmls.Run
---@field heading string
---@field line? integer Where the definition was, from 0.
---@field streamed integer How many results were written ahead of the report.
---@field has_output boolean

--- By server, then by the run's id.
---@type table<integer, table<integer, hvmls.Run>>
local running = {}

---@type hvmls.Run?
local last_writer

--- A result is cut to this many characters and lines beside the code; the output has all of it.
local MAX_WIDTH, MAX_LINES = 400, 12

local namespace = vim.api.nvim_create_namespace('hvmls.result')

--- Repeats a run's heading whenever another run has written in between.
---@param run hvmls.Run
local function start_writing(run)
  if last_writer ~= run then
    output.write_line(run.heading)
  end
  last_writer = run
end

---@param number integer
---@return string
local function with_commas(number)
  return (('%.0f'):format(number):reverse():gsub('%d%d%d', '%0,'):reverse():gsub('^,', ''))
end

--- The lines that follow a run's results.
---@param report hvmls.Report
---@return string[]
local function remarks(report)
  local lines = {}
  if report.decoded then
    table.insert(lines, 'Decoded: ' .. report.decoded)
  end
  for _, warning in ipairs(report.warnings) do
    table.insert(lines, ('Warning (%s): %s'):format(warning.code, warning.message))
  end
  if report.error then
    table.insert(lines, (report.status == 'limit' and 'Stopped: ' or 'Error: ') .. report.error.message)
  end
  if report.interactions > 0 then
    local count = with_commas(report.interactions) .. (report.interactions == 1 and ' interaction' or ' interactions')
    table.insert(lines, ('%s in %.3f s (%s)'):format(count, report.seconds, report.backend))
  end
  return lines
end

---@param report hvmls.Report
---@return string[]
local function shortened(report)
  local text = table.concat(vim.list_extend(vim.list_slice(report.results), remarks(report)), '\n')
  local lines, is_cut = {}, false
  for line in vim.gsplit(text, '\n', { plain = true }) do
    if #lines == MAX_LINES then
      is_cut = true
      break
    end
    -- Vim's functions take a string with a NUL in it for a blob.
    local whole = line:gsub('%z', '^@')
    local start = vim.fn.strcharpart(whole, 0, MAX_WIDTH)
    is_cut = is_cut or start ~= whole
    table.insert(lines, start == whole and whole or start .. '…')
  end
  if is_cut then
    table.insert(lines, ':HvmOutput shows all of it')
  end
  return lines
end

---@param run hvmls.Run
---@param buffer integer
---@param lines string[]
local function show_inline(run, buffer, lines)
  local line = math.min(run.line or vim.fn.line('.') - 1, vim.api.nvim_buf_line_count(buffer) - 1)
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  vim.api.nvim_buf_set_extmark(buffer, namespace, line, 0, {
    virt_lines = vim.tbl_map(function(text)
      return { { '  ' .. text, 'DiagnosticVirtualTextInfo' } }
    end, lines),
  })
  vim.api.nvim_create_autocmd({ 'TextChanged', 'TextChangedI' }, {
    buffer = buffer,
    once = true,
    callback = function()
      vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
    end,
  })
end

---@param run hvmls.Run
---@param event hvmls.RunEvent
local function finish(run, event)
  local report = event.report
  for _, line in ipairs(vim.list_extend(vim.list_slice(report.results, run.streamed + 1), remarks(report))) do
    output.write_line(line)
  end
  local buffer = client.buffer_of(event.uri)
  if report.error then
    local level = report.status == 'limit' and vim.log.levels.WARN or vim.log.levels.ERROR
    client.notify(event.label .. ': ' .. report.error.message, level)
  elseif not buffer or buffer ~= vim.api.nvim_get_current_buf() or run.has_output then
    -- The user has moved on, or is reading the output already.
    client.notify(event.summary, vim.log.levels.INFO)
  elseif require('hvmls.options').get().result == 'inline' then
    show_inline(run, buffer, shortened(report))
  else
    -- With no syntax, so that a result is never read as Markdown.
    local style = { title = event.label, border = 'rounded', max_width = 80 }
    vim.lsp.util.open_floating_preview(shortened(report), '', style)
  end
end

---@param server integer
---@param event hvmls.RunEvent
function M.on_event(server, event)
  running[server] = running[server] or {}
  local runs = running[server]
  if event.kind == 'begin' then
    runs[event.id] = {
      heading = ('▶ %s in %s'):format(event.label, vim.fs.basename(vim.uri_to_fname(event.uri))),
      line = event.range and event.range.start.line,
      streamed = 0,
      has_output = false,
    }
  end
  local run = runs[event.id]
  if not run then
    return
  end
  start_writing(run)
  if event.kind == 'end' then
    runs[event.id] = nil
    finish(run, event)
  elseif event.kind == 'output' or event.kind == 'result' then
    if event.kind == 'output' then
      output.write(event.text)
    else
      output.write_line(event.text)
      run.streamed = run.streamed + 1
    end
    -- Only once: the user may close the window.
    if not run.has_output then
      run.has_output = true
      output.show()
    end
  end
end

---@param server integer
function M.on_server_exit(server)
  for _, run in pairs(running[server] or {}) do
    start_writing(run)
    output.write_line('Stopped with the server.')
  end
  running[server] = nil
end

return M
