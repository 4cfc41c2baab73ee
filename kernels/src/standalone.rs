//! A program and its evaluator as one source file: the rules of the kernel, and the book as data.

use std::io::{self, Write};

use hvmls_runtime::net::Book;

use crate::{encode::EncodedBook, layout::Definition};

macro_rules! sources {
    ($($folder:literal: $($name:literal)*;)*) => {
        &[$($(($name, include_str!(concat!("../", $folder, "/", $name))),)*)*]
    };
}

const SOURCES: &[(&str, &str)] = sources! {
    "rules": "machine.h" "number.h" "port.h" "rules.h" "stock.h";
    "device": "bags.cuh" "control.h" "kernel.cu" "launch.cuh" "thread.cuh";
    "standalone": "cpu.h" "cpu_thread.h" "effects.h" "gpu.cuh" "host.h" "main.h" "print.h"
        "program.c" "program.cu" "system.h" "trees.h" "values.h";
};

/// The language of a standalone program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// C11 with POSIX threads.
    C,
    /// CUDA C++.
    Cuda,
}

/// Writes a program that evaluates the book's entry as `hvmls run` would.
pub fn write_standalone(book: &Book, dialect: Dialect, out: &mut dyn Write) -> io::Result<()> {
    let top = match dialect {
        Dialect::C => "program.c",
        Dialect::Cuda => "program.cu",
    };
    write_source(top, book, out)
}

/// Writes a file, with each file of ours that it includes in the place of its `#include`.
fn write_source(name: &str, book: &Book, out: &mut dyn Write) -> io::Result<()> {
    if name == "book.h" {
        return write_book(book, out);
    }
    let source = SOURCES.iter().find(|(known, _)| *known == name);
    for line in source.expect("every included file is embedded").1.lines() {
        match line.strip_prefix("#include \"").and_then(|path| path.strip_suffix('"')) {
            Some(path) => {
                write_source(path.rsplit_once('/').map_or(path, |(_, name)| name), book, out)?;
                writeln!(out)?;
            }
            None => writeln!(out, "{line}")?,
        }
    }
    Ok(())
}

fn write_book(book: &Book, out: &mut dyn Write) -> io::Result<()> {
    let encoded = EncodedBook::new(book);
    writeln!(out, "// The book. Its first definition is the entry.\n\nenum {{")?;
    writeln!(out, "    DEFINITIONS = {},", encoded.definitions.len())?;
    writeln!(out, "    LARGE_SLOTS = {},", encoded.most_large_slots().unwrap_or(0))?;
    writeln!(out, "    MAY_PERFORM_EFFECTS = {},", u8::from(book.may_perform_effects()))?;

    writeln!(out, "}};\n\nstatic const char *const book_names[] = {{")?;
    for definition in book.definitions() {
        writeln!(out, "    \"@{}\",", escape(&definition.name))?;
    }
    writeln!(out, "}};\n\nstatic const Definition book_definitions[] = {{")?;
    for Definition { first, wires, nodes, redexes, root } in &encoded.definitions {
        writeln!(out, "    {{{first}, {wires}, {nodes}, {redexes}, {root:#x}}},")?;
    }
    writeln!(out, "}};\n\nstatic const Pair book_pairs[] = {{")?;
    for row in encoded.pairs.chunks(5) {
        write!(out, "   ")?;
        row.iter().try_for_each(|pair| write!(out, " {pair:#x},"))?;
        writeln!(out)?;
    }
    writeln!(out, "    0, // C has no empty arrays.\n}};")
}

/// The inside of a C string. Octal escapes end by themselves, and leave no trigraph.
fn escape(text: &str) -> String {
    let spell = |byte: u8| match byte {
        b' '..=b'~' if !matches!(byte, b'"' | b'\\' | b'?') => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    text.bytes().map(spell).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_stays_text() {
        assert_eq!(super::escape("List/Cons"), "List/Cons");
        assert_eq!(super::escape("\"\\??/\né1"), r"\042\134\077\077/\012\303\2511");
    }
}
