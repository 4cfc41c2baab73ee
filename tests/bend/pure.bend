# expect: Result: ([0, 1, 4, 9], (-2, 0.750))
def squares(n: u24, rest: List(u24)) -> List(u24):
  switch n:
    case 0:
      return rest
    case _:
      return squares(n-1, List/Cons(n-1 * n-1, rest))

def main():
  return (squares(4, []), (+5 - +7, 1.5 / 2.0))
