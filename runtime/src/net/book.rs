//! A checked set of definitions.

use serde::{Deserialize, Serialize};

use super::{DefId, Net, NodeKind, Tree};

/// A named net.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Definition {
    /// The name, without its `@`.
    pub name: String,
    /// The body.
    pub net: Net,
}

/// Definitions that are known to be well formed; the first is the entry.
///
/// Every node hangs on exactly one port, every wire has exactly two ends and every reference has a
/// definition. There is no other way to make a book, which is why the engines need no checks.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Vec<Definition>", into = "Vec<Definition>")]
pub struct Book {
    definitions: Vec<Definition>,
}

/// Why some definitions are no book.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum BookError {
    /// There is no entry.
    #[error("a book needs at least one definition")]
    Empty,
    /// A node is missing, shared or unattached.
    #[error("the nodes of @{0} do not form trees")]
    NotTrees(String),
    /// A wire does not have two ends.
    #[error("a wire of @{0} does not have exactly two ends")]
    UnpairedWire(String),
    /// A reference points outside the book.
    #[error("@{0} refers to a definition that is not in the book")]
    UndefinedReference(String),
}

impl Book {
    /// Where evaluation starts.
    pub const ENTRY: DefId = DefId(0);

    /// Checks the definitions.
    pub fn new(definitions: Vec<Definition>) -> Result<Book, BookError> {
        if definitions.is_empty() {
            return Err(BookError::Empty);
        }
        for Definition { name, net } in &definitions {
            check(net, definitions.len()).map_err(|error| error(name.clone()))?;
        }
        Ok(Book { definitions })
    }

    /// Checks a net from elsewhere, such as a device, as a definition of this book would be.
    pub fn admit(&self, net: &Net) -> Result<(), BookError> {
        check(net, self.definitions.len()).map_err(|error| error(self[Book::ENTRY].name.clone()))
    }

    /// Every definition, indexed by [`DefId`].
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// For each definition, whether a duplicator may copy a reference to it without expanding it:
    /// it holds no duplicator, and reaches none through its references.
    pub fn copyable(&self) -> Vec<bool> {
        let mut referrers = vec![Vec::new(); self.definitions.len()];
        let mut pending = Vec::new();
        for (index, Definition { net, .. }) in self.definitions.iter().enumerate() {
            net.references().for_each(|target| referrers[target.index()].push(index));
            if net.nodes.iter().any(|node| node.kind == NodeKind::Duplicator) {
                pending.push(index);
            }
        }
        let mut copyable = vec![true; self.definitions.len()];
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut copyable[index], false) {
                pending.extend(&referrers[index]);
            }
        }
        copyable
    }
}

fn check(net: &Net, definitions: usize) -> Result<(), fn(String) -> BookError> {
    if net.wires as usize > net.nodes.len() + net.redexes.len() {
        return Err(BookError::UnpairedWire);
    }
    let mut reached = vec![false; net.nodes.len()];
    let mut ends = vec![0u8; net.wires as usize];
    let mut pending: Vec<Tree> = net.tops().collect();
    while let Some(tree) = pending.pop() {
        match tree {
            Tree::Node(id) => match reached.get_mut(id.index()) {
                Some(reached) if !*reached => {
                    *reached = true;
                    pending.extend([net.node(id).left, net.node(id).right]);
                }
                _ => return Err(BookError::NotTrees),
            },
            Tree::Wire(id) => match ends.get_mut(id.index()) {
                Some(ends) if *ends < 2 => *ends += 1,
                _ => return Err(BookError::UnpairedWire),
            },
            Tree::Reference(id) if id.index() >= definitions => {
                return Err(BookError::UndefinedReference);
            }
            Tree::Reference(_) | Tree::Eraser | Tree::Number(_) => {}
        }
    }
    if reached.contains(&false) {
        return Err(BookError::NotTrees);
    }
    if ends.iter().any(|&ends| ends != 2) {
        return Err(BookError::UnpairedWire);
    }
    Ok(())
}

impl std::ops::Index<DefId> for Book {
    type Output = Definition;

    fn index(&self, id: DefId) -> &Definition {
        &self.definitions[id.index()]
    }
}

impl TryFrom<Vec<Definition>> for Book {
    type Error = BookError;

    fn try_from(definitions: Vec<Definition>) -> Result<Book, BookError> {
        Book::new(definitions)
    }
}

impl From<Book> for Vec<Definition> {
    fn from(book: Book) -> Vec<Definition> {
        book.definitions
    }
}
