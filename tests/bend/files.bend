# expect: read back: grüße
def main():
  with IO:
    * <- IO/FS/write_file("note.txt", String/encode_utf8("grüße\n"))
    bytes <- IO/FS/read_file("note.txt")
    * <- IO/print("read back: ")
    * <- IO/FS/write(IO/FS/STDOUT, Result/unwrap(bytes))
    return wrap(0)
