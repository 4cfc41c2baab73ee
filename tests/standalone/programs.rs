//! Programs that strain an evaluator, for the standalone programs and the CUDA back end alike.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub(crate) const TREE_SUM: &str = "
    @main = r & @sum ~ (14 r)
    @sum = (?((1 @branch) r) r)
    @branch = ({a b} r) &! @sum ~ (a $([+] $(c r))) &! @sum ~ (b c)";

/// Needs 240 kB if each tail call leaves even one cell behind.
pub(crate) const TAIL_LOOP: &str = "
    @main = (r s) & @loop ~ (30000 r) & @loop ~ (9 $([+1] s))
    @loop = (?((7 @again) r) r)
    @again = (n r) & @loop ~ (n r)";

/// Builds and drops a tree again and again, so that cells are freed by other threads than made them.
pub(crate) const CHURN: &str = "
    @main = r & @repeat ~ (100 r)
    @repeat = (?((0 @round) r) r)
    @round = (n r) & @grow ~ (9 t) & @size ~ (9 (t $([*0] $([+] $(n m))))) & @repeat ~ (m r)
    @grow = (?((1 @fork) r) r)
    @fork = ({a b} (x y)) &! @grow ~ (a x) &! @grow ~ (b y)
    @size = (?(((x x) @halves) r) r)
    @halves = ({a b} ((x y) r)) &! @size ~ (a (x $([+] $(c r)))) &! @size ~ (b (y c))";

/// Leaves far more redexes waiting, and a far deeper result, than any ring or stack holds.
pub(crate) const DEEP: &str = "
    @main = (a b) & @list ~ (5000 {a b})
    @list = (?((* @cell) r) r)
    @cell = ({a b} (rest x)) & @id ~ (a x) & @list ~ (b rest)
    @id = (x x)";

pub(crate) const CIRCLE: &str = "
    @main = r & @knot ~ (5 r)
    @knot = (x x) & @twice ~ (a a)
    @twice = ((1 {b c}) (b c)) & @tie ~ (d d)
    @tie = (e (2 e))";

pub(crate) const UNSAFE_CLONE: &str = "
    @main = (a b) & @pair ~ {a b}
    @pair = ({x y} (x y))";

pub(crate) const DIVIDES_BY_ZERO: &str = "
    @main = r & @divide ~ (0 r)
    @divide = ($([/7] r) r)";

pub(crate) const HOARDS: &str = "
    @main = r & @hoard ~ (1 r)
    @hoard = (?((* @more) r) r)
    @more = (* (a b)) &! @hoard ~ (1 a) &! @hoard ~ (1 b)";

/// Calls a definition of some 2,000 nodes and wires from many threads at once.
pub(crate) fn large_definition() -> String {
    let additions: String = (0..1000).map(|n| format!(" & $([+{n}] w{}) ~ w{n}", n + 1)).collect();
    format!(
        "@main = r & @sum ~ (5 r)
         @sum = (?((@leaf @branch) r) r)
         @branch = ({{a b}} r) &! @sum ~ (a $([+] $(c r))) &! @sum ~ (b c)
         @leaf = r & @large ~ (1 r)
         @large = (w0 w1000){additions}"
    )
}

fn fresh_wire() -> String {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    format!("w{}", COUNT.fetch_add(1, Relaxed))
}

pub(crate) fn bytes(text: impl AsRef<[u8]>) -> String {
    let text = text.as_ref();
    let (last, wires) = (fresh_wire(), text.iter().map(|_| fresh_wire()).collect::<Vec<_>>());
    let heads: String = text.iter().map(|byte| format!("((@cons ({byte} (")).collect();
    let tails: String = wires.iter().rev().map(|wire| format!(" {wire}))) {wire})")).collect();
    format!("{heads}((0 {last}) {last}){tails}")
}

/// Performs each effect, given as the trees of its name and argument, and gives all the answers.
pub(crate) fn effects(calls: &[(String, String)]) -> String {
    let answers = (0..calls.len()).rfold("*".to_owned(), |rest, n| format!("(a{n} {rest})"));
    let main = calls.iter().enumerate().rfold(answers, |rest, (n, (name, argument))| {
        format!("((@cons (@magic ({name} ({argument} ((a{n} {rest}) r{n}))))) r{n})")
    });
    format!(
        "@main = {main}
         @magic = (0xD0CA11 0xFF1FF1)
         @cons = 1
         @computed = r & 1 ~ $([*1] r)
         @lazy = (@computed {})",
        bytes("lazy\n")
    )
}

/// Every effect, with good arguments and bad. Reads `ab` and the end from standard input.
pub(crate) fn every_effect() -> String {
    let open = |path: &str, mode| format!("({} {})", bytes(path), bytes(mode));
    let write = |descriptor, text: &[u8]| format!("({descriptor} {})", bytes(text));
    let calls = [
        ("WRITE", write(1, b"caf\xC3\xA9\n")),
        ("WRITE", "@lazy".into()),
        ("WRITE", write(2, b"aside\n")),
        ("READ", "(0 1)".into()),
        ("READ", "(0 9)".into()),
        ("READ", "(0 9)".into()),
        ("OPEN", open("file", "w+")),
        ("WRITE", write(3, b"01234\xFF\x0089")),
        ("SEEK", "(3 (+2 0))".into()),
        ("READ", "(3 2)".into()),
        ("WRITE", write(3, b"x")),
        ("SEEK", "(3 (-6 2))".into()),
        ("READ", "(3 99)".into()),
        ("OPEN", open("file", "a+")),
        ("READ", "(4 1)".into()),
        ("WRITE", write(4, b"end")),
        ("FLUSH", "4".into()),
        ("CLOSE", "3".into()),
        ("OPEN", open("file", "rb")),
        ("READ", "(3 99)".into()),
        ("SLEEP", "(0 1000)".into()),
        // What the system refuses.
        ("WRITE", write(3, b"x")),
        ("WRITE", write(0, b"x")),
        ("READ", "(1 1)".into()),
        ("READ", "(9 1)".into()),
        ("CLOSE", "9".into()),
        ("FLUSH", "9".into()),
        ("SEEK", "(1 (+0 0))".into()),
        ("SEEK", "(3 (-1 0))".into()),
        ("SEEK", "(3 (-99 1))".into()),
        ("OPEN", open("missing", "r")),
        ("OPEN", open("file", "wx")),
        ("OPEN", open("file", "q")),
        ("OPEN", open("fi\0le", "r")),
        ("OPEN", open(".", "r")),
        ("READ", "(5 1)".into()),
        // Arguments of the wrong shape, and names that are none.
        ("SEEK", "(3 (+0 3))".into()),
        ("READ", "((1 2) (3 4))".into()),
        ("READ", "{1 2}".into()),
        ("WRITE", "(1 ((1 ((* *) (@lazy x))) x))".into()),
        ("WRITE", "(1 ((* y) y))".into()),
        ("WRITE", "(1 ((@lazy z) z))".into()),
        ("OPEN", format!("(5 {})", bytes("r"))),
        ("CLOSE", "(w w)".into()),
        ("NOPE", "(1 (2 3))".into()),
        ("DL_OPEN", "*".into()),
    ];
    let mut calls: Vec<_> = calls.map(|(name, argument)| (bytes(name), argument)).into();
    calls.push(("(1 2)".into(), "(3 4)".into()));
    effects(&calls)
}
