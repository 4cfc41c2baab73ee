" A .hvm file is taken for HVM2 until the server has detected its language.
runtime! syntax/hvm2.vim
