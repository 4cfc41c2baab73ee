-- `.hvm` is shared by three languages, which the server tells apart by the text.
vim.filetype.add({ extension = { hvm = 'hvm', hvm2 = 'hvm2', hvm3 = 'hvm3', hvm1 = 'hvm1', ic = 'ic' } })
