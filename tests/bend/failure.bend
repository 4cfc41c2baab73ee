# expect: error[division-by-zero]: an integer was divided by zero in @share
def share(total: u24, people: u24) -> u24:
  return total / people

def main():
  return share(10, 0)
