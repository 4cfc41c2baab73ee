-- HVMLS=/path/to/hvmls nvim --clean -l editors/nvim/test/run.lua [PART OF A TEST'S NAME]
local folder = vim.fs.dirname(debug.getinfo(1, 'S').source:sub(2))
package.path = folder .. '/?.lua;' .. package.path

for _, file in ipairs(vim.fn.glob(folder .. '/*_test.lua', true, true)) do
  dofile(file)
end
require('harness').finish()
