//! Seeded random books, for comparing one back end with another.
//!
//! Many do not end or divide by zero, so compare under a limit on interactions.

use fastrand::Rng;

use super::{Book, DefId, Definition, Net, NodeKind, Number, NumberType, Operator, Redex, Tree};

/// A book of either kind below.
pub fn book(seed: u64) -> Book {
    if seed.is_multiple_of(2) { wild_book(seed) } else { program(seed) }
}

/// Nodes wired together with no regard for types.
pub fn wild_book(seed: u64) -> Book {
    let mut rng = Rng::with_seed(seed);
    let count = rng.u32(1..6);
    assemble((0..count).map(|index| wild_net(&mut rng, index, count)).collect())
}

/// Recursive functions over numbers, tuples, constructors and closures, as a compiler would emit
/// them, with now and then a value of the wrong type.
pub fn program(seed: u64) -> Book {
    let mut writer =
        Writer { rng: Rng::with_seed(seed), nets: vec![Net::default()], functions: Vec::new() };
    let tags = [0, 1].map(|tag| writer.define(Net { root: u24(tag), ..Net::default() }));
    for _ in 0..writer.rng.usize(1..4) {
        writer.function(tags);
    }
    let mut body = Body::new(tags, None);
    let Function { id, parameters, .. } = writer.functions[writer.functions.len() - 1].clone();
    let mut arguments = vec![u24(writer.rng.u32(1..9))];
    arguments.extend(parameters.iter().map(|&it| writer.value(&mut body, it, 2)));
    body.net.root = body.apply(Tree::Reference(id), arguments, false);
    writer.nets[0] = body.net;
    assemble(writer.nets)
}

fn assemble(nets: Vec<Net>) -> Book {
    let name = |index| if index == 0 { "main".to_owned() } else { format!("d{index}") };
    let named = nets.into_iter().enumerate().map(|(it, net)| Definition { name: name(it), net });
    Book::new(named.collect()).expect("the generators pair every wire")
}

fn u24(value: u32) -> Tree {
    Tree::Number(Number::u24(value))
}

fn typed_number(rng: &mut Rng, number_type: NumberType) -> Number {
    let small = rng.i32(-3..9);
    match (number_type, rng.u8(..6)) {
        (NumberType::F24, 0) => Number::f24(f32::from_bits(rng.u32(..))),
        (_, 0) => Number::typed(number_type, rng.u32(..1 << 24)),
        (NumberType::U24, _) => Number::u24(small.unsigned_abs()),
        (NumberType::I24, _) => Number::i24(small),
        (NumberType::F24, _) => Number::f24(small as f32 / 4.0),
    }
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn wild_net(rng: &mut Rng, index: u32, definitions: u32) -> Net {
    use NodeKind::{Constructor, Duplicator, Operator as Operate, Switch};
    let mut net = Net::default();
    let (redexes, nodes) = (rng.usize(..5), rng.usize(..24));
    let leaves = 1 + 2 * redexes + nodes;
    let mut trees = Vec::new();
    for _ in 0..rng.usize(leaves / 4..=leaves / 2) {
        trees.extend([net.add_wire(); 2]);
    }
    trees.resize_with(leaves, || {
        let number_type = pick(rng, &NumberType::ALL);
        let (operator, number) = (pick(rng, &Operator::ALL), typed_number(rng, number_type));
        match rng.u8(..12) {
            0..2 => Tree::Eraser,
            2..5 if index + 1 < definitions => {
                Tree::Reference(DefId(rng.u32(index + 1..definitions)))
            }
            5 => Tree::Reference(DefId(rng.u32(..definitions))),
            6 => Tree::Number(Number::operator(operator)),
            7 => Tree::Number(Number::partial(operator, number)),
            8 => Tree::Number(Number::cast(number_type)),
            _ => Tree::Number(number),
        }
    });
    for _ in 0..nodes {
        let [left, right] = [(); 2].map(|()| trees.swap_remove(rng.usize(..trees.len())));
        let kind = pick(rng, &[Constructor, Constructor, Constructor, Duplicator, Operate, Switch]);
        trees.push(net.add_node(kind, left, right));
    }
    rng.shuffle(&mut trees);
    net.root = trees[0];
    let redex = |sides: &[Tree]| Redex { left: sides[0], right: sides[1], parallel: rng.bool() };
    net.redexes = trees[1..].chunks(2).map(redex).collect();
    net
}

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number(NumberType),
    /// Two u24s.
    Pair,
    /// Variant 0 with a u24, or variant 1 with this many fields: u24s, then two trees.
    Tree(usize),
    /// From u24 to u24.
    Closure,
}

const U24: Type = Type::Number(NumberType::U24);

/// Takes a u24 that bounds its recursion, then its parameters.
#[derive(Clone)]
struct Function {
    id: DefId,
    parameters: Vec<Type>,
    result: Type,
}

/// A definition being written.
struct Body {
    net: Net,
    tags: [DefId; 2],
    /// Each variable's type, and the wires of its uses.
    scope: Vec<(Type, Vec<Tree>)>,
    /// The function that may call itself here, on the first variable.
    recursion: Option<Function>,
}

impl Body {
    fn new(tags: [DefId; 2], recursion: Option<Function>) -> Body {
        Body { net: Net::default(), tags, scope: Vec::new(), recursion }
    }

    fn tuple(&mut self, elements: Vec<Tree>, last: Tree) -> Tree {
        let pair = |rest, element| self.net.add_node(NodeKind::Constructor, element, rest);
        elements.into_iter().rfold(last, pair)
    }

    fn meet(&mut self, left: Tree, right: Tree, parallel: bool) {
        self.net.redexes.push(Redex { left, right, parallel });
    }

    fn apply(&mut self, function: Tree, arguments: Vec<Tree>, parallel: bool) -> Tree {
        let result = self.net.add_wire();
        let spine = self.tuple(arguments, result);
        self.meet(function, spine, parallel);
        result
    }

    /// The result of `value` meeting a node whose first child is given.
    fn feed(&mut self, value: Tree, kind: NodeKind, first: Tree) -> Tree {
        let result = self.net.add_wire();
        let node = self.net.add_node(kind, first, result);
        self.meet(value, node, false);
        result
    }

    fn variable(&mut self, index: usize) -> Tree {
        let wire = self.net.add_wire();
        self.scope[index].1.push(wire);
        wire
    }

    /// Ends the scope of the newest variables, and gives the trees that hand them to their uses.
    fn unbind(&mut self, count: usize) -> Vec<Tree> {
        let variables = self.scope.split_off(self.scope.len() - count);
        let mut copy = |a, b| self.net.add_node(NodeKind::Duplicator, a, b);
        let binder = |(_, uses): (Type, Vec<Tree>)| uses.into_iter().reduce(&mut copy);
        variables.into_iter().map(binder).map(Option::unwrap_or_default).collect()
    }
}

struct Writer {
    rng: Rng,
    nets: Vec<Net>,
    functions: Vec<Function>,
}

impl Writer {
    fn define(&mut self, net: Net) -> DefId {
        self.nets.push(net);
        DefId(self.nets.len() as u32 - 1)
    }

    fn any_type(&mut self) -> Type {
        let number = Type::Number(pick(&mut self.rng, &NumberType::ALL));
        let tree = Type::Tree(2 + self.nets.len() % 2);
        pick(&mut self.rng, &[U24, U24, number, number, Type::Pair, tree, tree, Type::Closure])
    }

    fn function(&mut self, tags: [DefId; 2]) {
        let count = if self.rng.u8(..8) == 0 { 6 } else { self.rng.usize(..4) };
        let parameters: Vec<Type> = (0..count).map(|_| self.any_type()).collect();
        let function =
            Function { id: self.define(Net::default()), parameters, result: self.any_type() };
        let [zero, more] = [None, Some(function.clone())].map(|recursion| {
            let counter = recursion.as_ref().map(|_| U24);
            let types: Vec<Type> = counter.into_iter().chain(function.parameters.clone()).collect();
            let mut body = Body::new(tags, recursion);
            body.net.root = self.lambda(&mut body, &types, function.result, 3);
            Tree::Reference(self.define(body.net))
        });
        let mut body = Body::new(tags, None);
        let (branches, rest) = (body.tuple(vec![zero], more), body.net.add_wire());
        let switch = body.net.add_node(NodeKind::Switch, branches, rest);
        body.net.root = body.tuple(vec![switch], rest);
        self.nets[function.id.index()] = body.net;
        self.functions.push(function);
    }

    fn lambda(&mut self, body: &mut Body, parameters: &[Type], result: Type, depth: u32) -> Tree {
        body.scope.extend(parameters.iter().map(|&it| (it, Vec::new())));
        let value = self.value(body, result, depth);
        let binders = body.unbind(parameters.len());
        body.tuple(binders, value)
    }

    fn value(&mut self, body: &mut Body, wanted: Type, depth: u32) -> Tree {
        let wanted = if self.rng.u8(..100) == 0 { self.any_type() } else { wanted };
        let in_scope: Vec<usize> =
            (0..body.scope.len()).filter(|&it| body.scope[it].0 == wanted).collect();
        let Some(depth) = depth.checked_sub(1) else {
            if in_scope.is_empty() || self.rng.u8(..5) == 0 {
                return self.build(body, wanted, 0);
            }
            return body.variable(pick(&mut self.rng, &in_scope));
        };
        let callees = self.functions.iter().chain(&body.recursion).filter(|it| it.result == wanted);
        let callee = callees.cloned().next_back();
        match (self.rng.u8(..10), callee) {
            (0..4, Some(callee)) => {
                let is_recursive = body.recursion.as_ref().is_some_and(|it| it.id == callee.id);
                let mut arguments =
                    vec![if is_recursive { body.variable(0) } else { u24(self.rng.u32(..4)) }];
                arguments.extend(callee.parameters.iter().map(|&it| self.value(body, it, depth)));
                body.apply(Tree::Reference(callee.id), arguments, self.rng.bool())
            }
            (4..6, _) => self.take_apart(body, wanted, depth),
            _ => self.build(body, wanted, depth + 1),
        }
    }

    /// A value made by its type's own means.
    fn build(&mut self, body: &mut Body, wanted: Type, depth: u32) -> Tree {
        let inner = depth.saturating_sub(1);
        match wanted {
            Type::Number(it) if depth == 0 => Tree::Number(typed_number(&mut self.rng, it)),
            Type::Number(it) if self.rng.u8(..8) == 0 => {
                let source = Type::Number(pick(&mut self.rng, &NumberType::ALL));
                let value = self.value(body, source, inner);
                body.feed(value, NodeKind::Operator, Tree::Number(Number::cast(it)))
            }
            Type::Number(_) => {
                let operator = Tree::Number(Number::operator(pick(&mut self.rng, &Operator::ALL)));
                let [a, b] = [(); 2].map(|()| self.value(body, wanted, inner));
                let partial = body.feed(a, NodeKind::Operator, operator);
                body.feed(partial, NodeKind::Operator, b)
            }
            Type::Pair => {
                let [a, b] = [(); 2].map(|()| self.value(body, U24, inner));
                body.tuple(vec![a], b)
            }
            Type::Tree(fields) => {
                let tag = usize::from(depth > 0);
                let mut parts = vec![Tree::Reference(body.tags[tag])];
                parts.extend(
                    field_types(tag, fields).into_iter().map(|it| self.value(body, it, inner)),
                );
                let result = body.net.add_wire();
                let application = body.tuple(parts, result);
                body.tuple(vec![application], result)
            }
            Type::Closure => self.lambda(body, &[U24], U24, inner),
        }
    }

    /// A value made by looking into one of another type.
    fn take_apart(&mut self, body: &mut Body, wanted: Type, depth: u32) -> Tree {
        let inspected = match body.scope.len() {
            0 => self.any_type(),
            variables => body.scope[self.rng.usize(..variables)].0,
        };
        let subject_depth = self.rng.u32(..=depth);
        let subject = self.value(body, inspected, subject_depth);
        match inspected {
            Type::Number(_) => {
                let [zero, more] = [&[][..], &[U24]].map(|it| self.lambda(body, it, wanted, depth));
                let branches = body.tuple(vec![zero], more);
                body.feed(subject, NodeKind::Switch, branches)
            }
            Type::Pair => {
                body.scope.extend([(U24, Vec::new()), (U24, Vec::new())]);
                let value = self.value(body, wanted, depth);
                let binders = body.unbind(2);
                let pattern = body.tuple(vec![binders[0]], binders[1]);
                body.meet(subject, pattern, false);
                value
            }
            Type::Tree(fields) => {
                let [tip, fork] =
                    [0, 1].map(|tag| self.lambda(body, &field_types(tag, fields), wanted, depth));
                let (branches, rest) =
                    (body.tuple(vec![tip, Tree::Eraser], fork), body.net.add_wire());
                let switch = body.net.add_node(NodeKind::Switch, branches, rest);
                let matcher = body.tuple(vec![switch], rest);
                body.apply(subject, vec![matcher], false)
            }
            Type::Closure => {
                let argument = self.value(body, U24, depth);
                let result = body.apply(subject, vec![argument], false);
                let rest = self.lambda(body, &[U24], wanted, depth);
                body.apply(rest, vec![result], false)
            }
        }
    }
}

fn field_types(tag: usize, fields: usize) -> Vec<Type> {
    if tag == 0 { vec![U24] } else { [vec![U24; fields - 2], vec![Type::Tree(fields); 2]].concat() }
}
