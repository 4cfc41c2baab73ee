# expect: name? hello, Ada
def main():
  with IO:
    * <- IO/print("name? ")
    name <- IO/input()
    * <- IO/print("hello, ")
    * <- IO/print(Result/unwrap(name))
    return wrap(0)
