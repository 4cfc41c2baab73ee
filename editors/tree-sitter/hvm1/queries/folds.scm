[(rule) (if) (list)] @fold
