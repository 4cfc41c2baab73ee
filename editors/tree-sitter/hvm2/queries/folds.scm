[(definition) (redex)] @fold
