//! Programs that several tests use.

/// `@main` is 55.
pub(crate) const SUM: &str = "\
// Adds the numbers up to n.
@sum = (?((0 @more) r) r)

@more = ({a b} r)
  & @sum ~ (a $([+1] $([+] $(b r))))

@main = r
  & @sum ~ (10 r)
";

/// `@spin` never ends, and needs no memory for that.
pub(crate) const SPIN: &str = "\
@spin = r & @again ~ (1 r)
@again = (?((0 @once) r) r)
@once = (* r) & @again ~ (1 r)
";

/// `@grow` never ends, and keeps all that it makes.
pub(crate) const GROW: &str = "\
@grow = r & @wider ~ (1 r)
@wider = (?((0 @pair) r) r)
@pair = (* ((1 2) r)) & @wider ~ (1 r)
";

/// A list of bytes, as effects take it.
pub(crate) fn string(bytes: impl AsRef<[u8]>, wire: &str) -> String {
    let bytes = bytes.as_ref();
    let nil = format!("((0 {wire}) {wire})");
    bytes.iter().enumerate().rfold(nil, |tail, (index, byte)| {
        format!("((1 ({byte} ({tail} {wire}{index}))) {wire}{index})")
    })
}

/// The IO action that performs an effect, drops its answer and goes on with the tree `next`.
pub(crate) fn call(effect: &str, argument: &str, next: &str) -> String {
    let name = string(effect, "n");
    format!("((1 ((0xD0CA11 0xFF1FF1) ({name} ({argument} ((* {next}) io))))) io)")
}

pub(crate) fn write(descriptor: u32, bytes: impl AsRef<[u8]>, next: &str) -> String {
    call("WRITE", &format!("({descriptor} {})", string(bytes, "s")), next)
}

pub(crate) fn open(path: &str, next: &str) -> String {
    call("OPEN", &format!("({} {})", string(path, "p"), string("w", "m")), next)
}
