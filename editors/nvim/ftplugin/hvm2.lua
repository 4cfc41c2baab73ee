vim.cmd.runtime('ftplugin/hvm.lua')
