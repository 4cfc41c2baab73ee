//! Seeded random books, many to one program, since each program costs a run of the C compiler.

use std::{fs::File, num::NonZeroUsize};

use hvmls_kernels::{Dialect, write_standalone};
use hvmls_runtime::{
    Backend, Context, Limits, Options, Program, Report, Status, evaluate,
    net::{Book, DefId, Definition, Net, Node, NodeId, NodeKind, Redex, Tree, WireId, random},
};
use tempfile::TempDir;

use crate::{compile, observe};

fn interpret(book: &Book, interactions: Option<u64>) -> Report {
    let limits = Limits { interactions, ..Limits::default() };
    let threads = Some(NonZeroUsize::MIN);
    let options = Options { backend: Backend::Interp, threads, limits, ..Options::default() };
    evaluate(&Program::Net(book.clone()), &options, Context::default())
}

/// Adds a copy of `source` to `target`, its references moved up, and gives its root.
fn graft(target: &mut Net, source: &Net, first_definition: u32) -> Tree {
    let (nodes, wires) = (target.nodes.len() as u32, target.wires);
    let moved = |tree| match tree {
        Tree::Node(id) => Tree::Node(NodeId(id.0 + nodes)),
        Tree::Wire(id) => Tree::Wire(WireId(id.0 + wires)),
        Tree::Reference(id) => Tree::Reference(DefId(id.0 + first_definition)),
        other => other,
    };
    let node = |it: &Node| Node { left: moved(it.left), right: moved(it.right), ..*it };
    let redex = |it: &Redex| Redex { left: moved(it.left), right: moved(it.right), ..*it };
    target.nodes.extend(source.nodes.iter().map(node));
    target.redexes.extend(source.redexes.iter().map(redex));
    target.wires += source.wires;
    moved(source.root)
}

/// A book whose result is the list of all their results.
fn combine(books: impl Iterator<Item = Book>) -> Book {
    let (mut main, mut nets) = (Net::default(), Vec::new());
    for book in books {
        let first = 1 + nets.len() as u32;
        let root = graft(&mut main, &book[Book::ENTRY].net, first);
        main.root = main.add_node(NodeKind::Constructor, root, main.root);
        nets.extend(book.definitions().iter().map(|definition| {
            let mut net = Net::default();
            net.root = graft(&mut net, &definition.net, first);
            net
        }));
    }
    let named = [main].into_iter().chain(nets).enumerate();
    Book::new(named.map(|(n, net)| Definition { name: format!("d{n}"), net }).collect()).unwrap()
}

#[test]
fn random_books_give_the_results_and_counts_of_run() {
    let ends = |book: &Book| interpret(book, Some(5000)).status == Status::Ok;
    let book = combine((0..600).map(random::book).filter(ends));
    let Report { results, interactions, .. } = interpret(&book, None);
    assert!(interactions > 20_000, "only {interactions} interactions");

    let folder = TempDir::new().unwrap();
    let mut file = File::create(folder.path().join("main.c")).unwrap();
    write_standalone(&book, Dialect::C, &mut file).unwrap();
    let (_, stdout, _) = observe(compile(folder.path()).args(["--threads", "4"]), folder.path());
    assert_eq!(stdout, format!("Result: {}\n- ITRS: {interactions}\n", results[0]));
}
