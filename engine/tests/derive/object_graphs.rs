use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::{Rc, Weak};
use std::sync::{self, Arc, Mutex};

use pipbag::codec::Codec;
use pipbag::schema::{Error, ErrorKind, Result};
use pipbag::{Bag, bag, codec};

use crate::support::{bytes_of, copies, refusal};

#[derive(Bag, Default)]
struct Node {
    value: u32,
    owns: RefCell<Vec<Rc<Node>>>,
    sees: RefCell<Vec<Weak<Node>>>,
}

fn node(value: u32) -> Rc<Node> {
    Rc::new(Node { value, ..Node::default() })
}

/// Takes a chain apart link by link, as any long linked list needs.
fn unlink(head: Rc<Node>) -> u32 {
    let (mut next, mut len) = (Some(head), 0);
    while let Some(node) = next {
        (next, len) = (node.owns.borrow_mut().pop(), len + 1);
    }
    len
}

#[test]
fn a_pointer_that_occurs_twice_is_written_once() {
    let text: Rc<str> = "x".repeat(1000).into();
    let equal: Rc<str> = text.as_ref().into();
    let value = [text.clone(), equal, text];
    assert!(bytes_of(&value).len() < 2100);
    for [first, other, second] in copies(&value) {
        assert!(Rc::ptr_eq(&first, &second) && !Rc::ptr_eq(&first, &other));
        assert_eq!((Rc::strong_count(&first), &first), (2, &other));
    }
}

#[test]
fn a_tree_keeps_its_parent_pointers() {
    #[derive(Bag, Default)]
    struct Tree {
        parent: sync::Weak<Mutex<Tree>>,
        children: Vec<Arc<Mutex<Tree>>>,
    }

    let root = Arc::new(Mutex::new(Tree::default()));
    let child = || Arc::new(Mutex::new(Tree { parent: Arc::downgrade(&root), children: vec![] }));
    root.lock().unwrap().children = vec![child(), child()];
    for copy in copies(&root) {
        assert_eq!((Arc::strong_count(&copy), Arc::weak_count(&copy)), (1, 2));
        for child in &copy.lock().unwrap().children {
            assert!(Arc::ptr_eq(&child.lock().unwrap().parent.upgrade().unwrap(), &copy));
        }
    }
}

#[test]
fn a_weak_pointer_to_something_not_stored_comes_back_empty() {
    let (outside, dropped) = (node(1), Rc::downgrade(&node(2)));
    for copy in copies(&[Rc::downgrade(&outside), dropped, Weak::new()]) {
        assert!(copy.iter().all(|weak| weak.upgrade().is_none()));
    }
}

/// Each node's value, and the values of the nodes that it owns and sees.
fn edges(nodes: &[Rc<Node>]) -> Vec<(u32, Vec<u32>, Vec<u32>)> {
    let place = |target: &Rc<Node>| {
        assert!(Rc::ptr_eq(target, &nodes[target.value as usize]));
        target.value
    };
    let edges = nodes.iter().map(|node| {
        let sees = node.sees.borrow().iter().map(|weak| place(&weak.upgrade().unwrap())).collect();
        (node.value, node.owns.borrow().iter().map(place).collect(), sees)
    });
    edges.collect()
}

fn random_graph(random: &mut fastrand::Rng) -> Vec<Rc<Node>> {
    let nodes: Vec<_> = (0..random.u32(1..10)).map(node).collect();
    let mut ranked = nodes.clone();
    random.shuffle(&mut ranked);
    for (rank, node) in ranked.iter().enumerate() {
        node.owns
            .borrow_mut()
            .extend(ranked[..rank].iter().filter(|_| random.u8(..4) == 0).cloned());
        node.sees
            .borrow_mut()
            .extend(nodes.iter().filter(|_| random.u8(..4) == 0).map(Rc::downgrade));
    }
    nodes
}

#[test]
fn random_graphs_keep_their_shape() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let nodes = random_graph(&mut random);
        let first = Rc::downgrade(&nodes[random.usize(..nodes.len())]);
        for (weak, copy) in copies(&(first.clone(), nodes.clone())) {
            assert_eq!(edges(&copy), edges(&nodes));
            assert!(weak.ptr_eq(&Rc::downgrade(&copy[first.upgrade().unwrap().value as usize])));
        }
    }
}

#[test]
fn damaged_graphs_give_an_error_or_a_graph_that_can_be_stored() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut refused = 0;
    for _ in 0..3000 {
        let mut bytes = bytes_of(&random_graph(&mut random));
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..12);
        match codec::decode::<Vec<Rc<Node>>>(&bytes) {
            Ok(graph) => drop(bytes_of(&graph)),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 1000, "{refused}");
}

#[test]
fn a_strong_cycle_is_an_error() {
    let (a, b) = (node(0), node(1));
    a.owns.borrow_mut().push(b.clone());
    b.owns.borrow_mut().push(a.clone());
    assert_eq!(refusal(&a), "`Rc` or `Arc` pointers form a cycle; make one of them `Weak`");
    unlink(a);

    let owns_itself = [1, 4, 0, 1, 1, 0, 1, 0, 0, 0];
    let error = codec::decode::<Rc<Node>>(&owns_itself).err().unwrap();
    assert_eq!(*error.kind(), ErrorKind::StrongCycle);
}

#[test]
fn a_long_doubly_linked_list_needs_no_large_stack() {
    const LEN: u32 = 30_000;
    let test = || {
        let head = (1..LEN).fold(node(0), |next, value| {
            let node = node(value);
            next.sees.borrow_mut().push(Rc::downgrade(&node));
            node.owns.borrow_mut().push(next);
            node
        });
        let (mut bytes, file) = (bytes_of(&(head.clone(), true)), bag::to_vec(&head).unwrap());
        assert_eq!(unlink(head), LEN);

        let copy: Rc<Node> = bag::from_slice(&file).unwrap();
        assert!(copy.owns.borrow()[0].sees.borrow()[0].ptr_eq(&Rc::downgrade(&copy)));
        assert_eq!(unlink(copy), LEN);

        // The error comes after the whole chain is built, which must then be dropped.
        bytes[1] = 0;
        assert!(codec::decode::<(Rc<Node>, std::num::NonZero<u8>)>(&bytes).is_err());
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn hashed_collections_of_pointers_give_equal_bytes() {
    let build = || {
        let words = || (0..20).map(|number| Rc::<str>::from(number.to_string()));
        let nested: HashSet<_> = words().map(|word| Rc::new((word,))).collect();
        (words().zip(words()).collect::<HashMap<_, _>>(), nested)
    };
    assert_eq!(bytes_of(&build()), bytes_of(&build()));
    assert_eq!(codec::decode(&bytes_of(&build())), Ok(build()));
    assert_eq!(copies(&build().0), [build().0, build().0]);
}

#[test]
fn a_codec_may_fail_inside_a_weak_cycle() {
    struct Even;

    impl Codec<u8> for Even {
        type Stored = u8;

        fn store(value: &u8) -> Result<u8> {
            Ok(*value)
        }

        fn restore(value: u8) -> Result<u8> {
            if value.is_multiple_of(2) { Ok(value) } else { Err(Error::invalid("odd")) }
        }
    }

    #[derive(Bag, Debug)]
    struct Selfish(Weak<Selfish>, #[bag(with = Even)] u8);

    let bytes = bytes_of(&Rc::new_cyclic(|this| Selfish(this.clone(), 1)));
    assert_eq!(codec::decode::<Rc<Selfish>>(&bytes).unwrap_err().to_string(), "field `1`: odd");
}
