---@type vim.lsp.Config
return {
  cmd = { 'hvmls', 'lsp' },
  filetypes = require('hvmls.client').filetypes,
  root_dir = function(buffer, start)
    require('hvmls.unnamed').give_name(buffer)
    start(vim.fs.root(buffer, '.git'))
  end,
  capabilities = {
    -- Neovim 0.11 would pull diagnostics only after an edit, and miss those that come later.
    textDocument = { diagnostic = vim.NIL --[[@as any]] },
    workspace = { codeLens = { refreshSupport = true } },
    experimental = { hvmls = { runEvents = true, languageEvents = true } },
  },
  before_init = function(params)
    -- Without nvim-dap, the server lists the first steps in a file.
    vim.tbl_get(params, 'capabilities', 'experimental', 'hvmls').startDebugging = require('hvmls.dap').set_up()
  end,
  handlers = {
    ['hvmls/startDebugging'] = function(_, event)
      require('hvmls.dap').start(event.configuration)
    end,
    ['hvmls/runEvent'] = function(_, event, context)
      require('hvmls.runs').on_event(context.client_id, event)
    end,
    ['hvmls/language'] = function(_, event)
      require('hvmls.highlight').on_language(event)
    end,
    ['workspace/codeLens/refresh'] = function(_, _, context)
      require('hvmls.lenses').refresh_all(context.client_id)
      return vim.NIL
    end,
  },
  on_exit = vim.schedule_wrap(function(code, signal, client_id)
    require('hvmls.server').on_exit(code, signal, client_id)
  end),
}
