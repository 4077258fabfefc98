//! Records with shared and weak pointers.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use pipbag::Bag;
use pipbag::schema::ErrorKind;
use pipbag::value::{self, Conversion, Value};

use crate::support::{assert_round_trip, convert, schema_of, typed, untyped, written};

#[derive(Bag, Debug)]
struct Link {
    previous: RefCell<Weak<Link>>,
    number: u16,
    next: Option<Rc<Link>>,
}

fn doubly_linked(len: u16) -> Rc<Link> {
    let link = |number, next| Rc::new(Link { previous: RefCell::default(), number, next });
    (1..len).fold(link(0, None), |next, number| {
        let first = link(number, Some(next.clone()));
        next.previous.replace(Rc::downgrade(&first));
        first
    })
}

#[test]
fn a_pointer_that_shares_nothing_is_its_target() {
    let (a, b): (Rc<str>, Rc<str>) = ("a".into(), "b".into());
    let list = vec![a.clone(), b, a];
    assert_eq!(untyped(&list).to_string(), r#"[&0, "b", &0] where &0 = "a""#);
    assert_round_trip(&list);
    assert_eq!(untyped(&list[..2].to_vec()), Value::list(["a", "b"]));
}

#[test]
fn weak_pointers_in_both_directions_and_to_nothing() {
    assert_round_trip(&doubly_linked(5));
    let (early, late, gone) = (Rc::new(1u8), Rc::new(2u8), Rc::new(3u8));
    assert_round_trip(&(Rc::downgrade(&late), Rc::downgrade(&gone), early, late));
}

#[test]
fn pointers_to_pointers_stay_apart() {
    let inner = Rc::new(None::<u8>);
    let outer = Rc::new(inner.clone());
    assert_round_trip(&(Rc::new(inner.clone()), Some(Rc::new(Some(inner))), outer.clone(), outer));
}

#[test]
fn a_long_chain_needs_no_stack() {
    #[derive(Bag)]
    struct Chain(Option<Rc<Chain>>);
    #[derive(Bag)]
    struct Longer(Option<Rc<Longer>>, Option<u8>);

    const LEN: usize = 30_000;
    let links = (1..LEN).map(Value::Ref).chain([Value::Null]).collect();
    let chain = Value::Graph(Box::new(Value::Ref(0)), links);
    let (schema, longer) = (schema_of::<Chain>(), schema_of::<Longer>());
    let record = written(|out| value::encode(&schema, &chain, out)).unwrap();
    let decoded = value::decode(&schema, &record).unwrap();
    assert!(written(|out| value::encode(&schema, &decoded, out)).unwrap() == record);

    let there = written(|out| Conversion::new(&schema, &longer)?.apply(&record, out)).unwrap();
    let back = written(|out| Conversion::new(&longer, &schema)?.apply(&there, out)).unwrap();
    assert!(there.len() > record.len() && back == record);
}

#[test]
fn a_strong_cycle_or_a_missing_object_is_an_error() {
    let link = |next| {
        Value::record([("previous", Value::Null), ("number", 0.into()), ("next", Value::Ref(next))])
    };
    let graph = |objects| Value::Graph(Box::new(Value::Ref(0)), objects);
    let error = typed::<Rc<Link>>(graph(vec![link(1), link(0)])).unwrap_err();
    assert_eq!(error.kind(), &ErrorKind::StrongCycle);
    let error = typed::<Rc<Link>>(graph(vec![link(1)])).unwrap_err();
    assert_eq!(error.to_string(), "field `$objects[0].next`: the object 1 does not exist");
}

#[test]
fn conversion_keeps_what_is_shared() {
    #[derive(Bag)]
    struct Wider {
        #[bag(default = twice)]
        labels: [Rc<str>; 2],
        next: Option<Rc<Wider>>,
        number: i64,
        previous: Weak<Wider>,
    }
    fn twice() -> [Rc<str>; 2] {
        let label = Rc::<str>::from("new");
        [label.clone(), label]
    }
    let first: Rc<Wider> = convert(&doubly_linked(3)).unwrap();
    let second = first.next.as_ref().unwrap();
    assert!(Rc::ptr_eq(&second.previous.upgrade().unwrap(), &first));
    assert!(Rc::ptr_eq(&second.labels[0], &second.labels[1]));
    assert_eq!((second.number, &*second.labels[0]), (1, "new"));
}

#[test]
fn removing_its_owner_empties_a_weak_pointer() {
    #[derive(Bag)]
    struct Old {
        owner: Rc<u8>,
        observer: Weak<u8>,
    }
    #[derive(Bag)]
    struct New {
        observer: Weak<u8>,
    }
    let owner = Rc::new(1);
    let new: New = convert(&Old { observer: Rc::downgrade(&owner), owner }).unwrap();
    assert!(new.observer.upgrade().is_none());
}
