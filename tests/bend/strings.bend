# expect: Result: "λ→🌲!"
def reverse(text: String, rest: String) -> String:
  match text:
    case String/Nil:
      return rest
    case String/Cons:
      return reverse(text.tail, String/Cons(text.head, rest))

def main():
  return reverse("🌲→λ", "!")
