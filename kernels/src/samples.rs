//! The programs of the self-test.

use hvmls_runtime::net::{
    Book, DefId, Definition, Net,
    NodeKind::{self, Constructor, Duplicator, Switch},
    Number, NumberType, Operator, Redex, Tree,
};

const RECURSE: Tree = Tree::Reference(DefId(1));
const BRANCH: Tree = Tree::Reference(DefId(2));

/// Counts the leaves of a binary tree: calls, numbers, and work to share.
pub(crate) fn tree_sum(depth: u32) -> Book {
    let mut main = Net::default();
    main.root = main.add_wire();
    let result = main.root;
    call(&mut main, number(depth), result);
    recursion(main, |net, left, right| {
        let [first, sum] = [net.add_wire(), net.add_wire()];
        let rest = net.add_node(NodeKind::Operator, first, sum);
        let add = Tree::Number(Number::operator(Operator::Add));
        let adder = net.add_node(NodeKind::Operator, add, rest);
        call(net, left, adder);
        call(net, right, first);
        sum
    })
}

/// Grows a tree and copies it twice, dropping one copy: nodes that pass between threads.
pub(crate) fn tree_copy(depth: u32) -> Book {
    let mut main = Net::default();
    let [first, second] = [main.add_wire(), main.add_wire()];
    main.root = main.add_node(Constructor, first, second);
    let inner = main.add_node(Duplicator, second, Tree::Eraser);
    let copies = main.add_node(Duplicator, first, inner);
    call(&mut main, number(depth), copies);
    recursion(main, |net, left, right| {
        let [first, second] = [net.add_wire(), net.add_wire()];
        call(net, left, first);
        call(net, right, second);
        net.add_node(Constructor, first, second)
    })
}

/// Every exact operation and cast on awkward numbers, in one very large definition.
pub(crate) fn arithmetic() -> Book {
    use Operator::{And, Or, Shl, Shr, Xor};
    let unsigned = [1, 33, 0xFF_FFFF].map(Number::u24);
    let signed = [-1, 7, -0x80_0000].map(Number::i24);
    let floats = [-0.0, 0.1, -3.0e38, 1.0e-40, f32::NAN].map(Number::f24);

    let mut table = Net::default();
    let mut add_row = |a: Number, b: Number| {
        let result = table.add_wire();
        let right = table.add_node(NodeKind::Operator, Tree::Number(b), result);
        table.redexes.push(Redex { left: Tree::Number(a), right, parallel: false });
        table.root = table.add_node(Constructor, result, table.root);
    };
    for (numbers, is_float) in [(&unsigned[..], false), (&signed, false), (&floats, true)] {
        for &b in numbers {
            NumberType::ALL.into_iter().for_each(|target| add_row(Number::cast(target), b));
            // On floats these five come from a math library, and may differ in their last bit.
            let is_exact = |op: &Operator| !(is_float && matches!(op, And | Or | Xor | Shl | Shr));
            for operator in Operator::ALL.into_iter().filter(is_exact) {
                numbers.iter().for_each(|&a| add_row(Number::partial(operator, a), b));
            }
        }
    }

    // The host expands the entry, so the table is another definition, for the device to expand.
    let mut main = Net::default();
    let [head, tail] = [main.add_wire(), main.add_wire()];
    main.root = main.add_node(Constructor, head, tail);
    call(&mut main, head, tail);
    book(vec![main, table])
}

/// `@1 = (?((1 @2) a) a)` and `@2 = ({left right} result)`, where `body` gives the result.
fn recursion(main: Net, body: impl FnOnce(&mut Net, Tree, Tree) -> Tree) -> Book {
    let mut recurse = Net::default();
    let result = recurse.add_wire();
    let cases = recurse.add_node(Constructor, number(1), BRANCH);
    let switch = recurse.add_node(Switch, cases, result);
    recurse.root = recurse.add_node(Constructor, switch, result);

    let mut branch = Net::default();
    let [left, right] = [branch.add_wire(), branch.add_wire()];
    let depth = branch.add_node(Duplicator, left, right);
    let result = body(&mut branch, left, right);
    branch.root = branch.add_node(Constructor, depth, result);
    book(vec![main, recurse, branch])
}

/// `&! @1 ~ (argument result)`
fn call(net: &mut Net, argument: Tree, result: Tree) {
    let right = net.add_node(Constructor, argument, result);
    net.redexes.push(Redex { left: RECURSE, right, parallel: true });
}

fn number(value: u32) -> Tree {
    Tree::Number(Number::u24(value))
}

fn book(nets: Vec<Net>) -> Book {
    let definitions = (0..).zip(nets).map(|(n, net)| Definition { name: format!("{n}"), net });
    Book::new(definitions.collect()).expect("the samples are well formed")
}
