---@class hvmls.Options
---@field result 'float'|'inline' Where a run's result is shown.
---@field lenses boolean
---@field inlay_hints boolean

local M = {}

---@type hvmls.Options
local defaults = { result = 'float', lenses = true, inlay_hints = true }

---@type table<string, any[]>
local allowed = { result = { 'float', 'inline' }, lenses = { true, false }, inlay_hints = { true, false } }

--- Reads `vim.g.hvmls`. A wrong entry keeps its default, and is described in the second value.
---@return hvmls.Options, string[]
function M.get()
  local options, problems = vim.deepcopy(defaults), {}
  local given = vim.g.hvmls or {}
  if type(given) ~= 'table' then
    return options, { 'vim.g.hvmls must be a table' }
  end
  for name, value in pairs(given) do
    local values = allowed[name]
    if not values then
      table.insert(problems, ('vim.g.hvmls.%s is not an option'):format(name))
    elseif not vim.list_contains(values, value) then
      local choices = table.concat(vim.tbl_map(vim.inspect, values), ' or ')
      table.insert(problems, ('vim.g.hvmls.%s must be %s'):format(name, choices))
    else
      options[name] = value
    end
  end
  return options, problems
end

return M
