[(definition) (data) (match) (arm) (list)] @fold
