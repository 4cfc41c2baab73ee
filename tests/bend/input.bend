# expect: name? hello, Ada
def main():
  with IO:
    * <- IO/print("name? ")
    name <- IO/done_on_err(IO/input())
    * <- IO/print("hello, ")
    * <- IO/print(name)
    return wrap(0)
