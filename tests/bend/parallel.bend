# expect: Result: 786429
def main():
  bend depth = 0, label = 0:
    when depth < 18:
      tree = ![fork(depth + 1, label * 2), fork(depth + 1, label * 2 + 1)]
    else:
      tree = !label
  fold tree:
    case Tree/Node:
      return tree.left + tree.right
    case Tree/Leaf:
      return tree.value % 7
