local harness = require('harness')
local test, equal = harness.test, harness.equal

local NO_SERVER = "vim.lsp.config('hvmls', { cmd = { 'no-such-hvmls', 'lsp' } })"

-- For each language: a text, and for places in it the syntax group and the tree-sitter capture.
local samples = {
  hvm2 = {
    '// note\n@a/b-1 = (x.1 ?(* $([+2] x.1))) &! @c ~ -1.5e3',
    { 'note', 'hvmComment', 'comment' },
    { 'b-1', 'hvmFunction', 'function' },
    { '.1', 'hvmVariable', 'variable' },
    { '?', 'hvmKeyword', 'keyword.conditional' },
    { '*', 'hvmEraser', 'constant.builtin' },
    { '+2', 'hvmOperator', 'operator' },
    { '!', 'hvmKeyword', 'keyword' },
    { 'e3', 'hvmNumber', 'number' },
  },
  hvm3 = {
    'data T { #A }\n@f(&x) = ~x { 0: λy (* y 2) _: &7{#A "a // b"} }',
    { 'data', 'hvmKeyword', 'keyword.type' },
    { '#A', 'hvmConstructor', 'constructor' },
    { 'λ', 'hvmKeyword', 'keyword.function' },
    { '*', 'hvmOperator', 'operator' },
    { '7', 'hvmLabel', 'label' },
    { '// b', 'hvmString', 'string' },
  },
  hvm1 = {
    "(Len letter) = let c = '\"'; @x (% x 2)",
    { 'Len', 'hvmFunction', 'function' },
    { 'letter', 'hvmVariable', 'variable.parameter' },
    { 'let c', 'hvmKeyword', 'keyword' },
    { '@', 'hvmKeyword', 'keyword.function' },
    { '%', 'hvmOperator', 'operator' },
  },
  ic = {
    '!&1{$a,b} = λn.+42; (b *)',
    { '1', 'hvmLabel', 'label' },
    { 'λ', 'hvmKeyword', 'keyword.function' },
    { '42', 'hvmNumber', 'number' },
    { '*', 'hvmEraser', 'constant.builtin' },
  },
}

local function check_samples(editor, view, column)
  for language, sample in vim.spairs(samples) do
    editor:edit('sample.' .. language, sample[1])
    editor:await('language', language)
    editor:command('redraw')
    for _, place in ipairs(vim.list_slice(sample, 2)) do
      editor:go_to(place[1])
      equal({ language, place[1], editor:see(view) }, { language, place[1], place[column] })
    end
  end
end

test('syntax files colour every language', { init = NO_SERVER }, function(editor)
  check_samples(editor, "return vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 0), 'name')", 2)
  editor:type('gcc')
  editor:await('text', '// !&1')
end)

local PARSE = [[
  local text, language = ...
  return vim.treesitter.get_string_parser(text, language):parse()[1]:root():has_error()]]

-- The programs of a language that `hvmls check` has no syntax error for, by their recorded diagnostics.
local function valid_programs(language)
  local examples = harness.root .. '/examples/' .. (language == 'hvm2' and '' or language .. '/')
  local corpus = harness.root .. '/../shared/corpus/' .. language .. '/*/'
  local files = {}
  for _, pattern in ipairs({ examples .. '*.{hvm,hvm3,hvm1,ic}', corpus .. '*.{hvm,hvm3,hvm1,ic}' }) do
    vim.list_extend(files, vim.fn.glob(pattern, true, true))
  end
  return vim.tbl_filter(function(file)
    local case = file:gsub('%.%w+$', '.json')
    local expected = vim.uv.fs_stat(case) and harness.read(case) or ''
    return not expected:find('"syntax"') and not expected:find('"malformed%-number"')
  end, files)
end

test('tree-sitter parsers install, colour, and parse every valid program', { init = NO_SERVER }, function(editor)
  editor:command('HvmInstallParsers')
  editor:await('messages', 'installed the parsers')
  check_samples(editor, [[
    vim.treesitter.get_parser():parse(true)
    local captures = vim.treesitter.get_captures_at_cursor()
    return captures[#captures]
  ]], 3)

  if not vim.uv.fs_stat(harness.root .. '/../shared/corpus') then
    io.write('note  ../shared is absent, so tree-sitter parses only the examples\n')
  end
  for language in vim.spairs(samples) do
    equal(editor:lua(PARSE, '@main = (a', language), true)
    for _, kind in ipairs({ 'folds', 'locals' }) do
      assert(editor:lua('return #vim.treesitter.query.get(...).captures', language, kind) > 0)
    end
    local files = valid_programs(language)
    equal(vim.tbl_filter(function(file)
      return editor:lua(PARSE, harness.read(file), language)
    end, files), {})
    io.write(('note  parsed %d %s programs\n'):format(#files, language))
  end

  editor:edit('folds.hvm2', '@a = *\n@main = r\n  & @a ~ r\n')
  editor:command('setlocal foldmethod=expr foldexpr=v:lua.vim.treesitter.foldexpr()')
  editor:await("vim.cmd('normal! zx') return vim.fn.foldlevel(1) .. vim.fn.foldlevel(3)", '01')
end)

test('a missing server is explained', { init = NO_SERVER .. " vim.g.hvmls = { result = 'popup' }" }, function(editor)
  editor:edit('main.hvm', '@main = 1')
  editor:await('messages', '`no-such-hvmls` was not found. Run `cargo install')
  editor:type(':HvmRun<CR>')
  editor:await('messages', 'no server is attached')
  editor:command('checkhealth hvmls')
  editor:await('text', 'ERROR `no-such-hvmls` was not found')
  editor:await('text', 'vim.g.hvmls.result must be "float" or "inline"')
end)

test('the help covers every command', {}, function(editor)
  local help = harness.read(harness.root .. '/editors/nvim/doc/hvmls.txt')
  local commands = editor:lua("return vim.fn.getcompletion('Hvm', 'command')")
  assert(#commands > 0)
  for _, command in ipairs(commands) do
    assert(help:find('*:' .. command .. '*', 1, true), command)
  end
end)
