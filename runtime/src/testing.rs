//! Programs for this crate's tests, written as text.

use hvmls_analysis::{Entry, Host, Language};

use crate::{Program, net, term};

/// The front end links to another build of this crate, so its program comes over as JSON.
fn program(language: Language, text: &str) -> Program {
    let mut host = Host::default();
    let file = host.open("test".as_ref(), text.to_owned(), Some(language));
    let program = host.snapshot().program(file, &Entry::Main).unwrap().unwrap();
    serde_json::from_value(serde_json::to_value(program).unwrap()).unwrap()
}

pub(crate) fn net_book(text: &str) -> net::Book {
    let Program::Net(book) = program(Language::Hvm2, text) else { panic!("HVM2 lowers to nets") };
    book
}

pub(crate) fn term_book(language: Language, text: &str) -> term::Book {
    let Program::Term(book) = program(language, text) else { panic!("{language:?} has no terms") };
    book
}
