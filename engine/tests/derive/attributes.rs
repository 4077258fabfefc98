use std::collections::BTreeSet;
use std::net::SocketAddr;

use pipbag::codec::Codec;
use pipbag::schema::{Error, Result};
use pipbag::{Bag, Record, bag, codec};

use crate::support::{bytes_of, key_of, refusal, round_trip, schema_of};

struct AsText;

impl Codec<SocketAddr> for AsText {
    type Stored = String;

    fn store(address: &SocketAddr) -> Result<String> {
        if address.port() == 0 { Err(Error::invalid("no port")) } else { Ok(address.to_string()) }
    }

    fn restore(text: String) -> Result<SocketAddr> {
        text.parse().map_err(Error::invalid)
    }
}

fn local() -> SocketAddr {
    ([127, 0, 0, 1], 80).into()
}

#[test]
fn a_changed_type_reads_an_old_file() {
    #[derive(Bag)]
    enum OldKind {
        Paper,
    }

    #[derive(Bag)]
    struct Old {
        pages: u16,
        removed: bool,
        name: String,
        kind: OldKind,
    }

    #[derive(Bag, Debug, PartialEq)]
    enum Kind {
        Audio,
        #[bag(alias = "Paper")]
        Print,
    }

    #[derive(Bag, Debug, PartialEq)]
    struct New {
        #[bag(alias = "heading", alias = "name")]
        title: String,
        #[bag(rename = "pages")]
        length: u64,
        kind: Kind,
        series: Option<String>,
        #[bag(default)]
        tags: Vec<String>,
        #[bag(default = local, with = AsText)]
        source: SocketAddr,
    }

    let old = Old { pages: 412, removed: true, name: "Dune".into(), kind: OldKind::Paper };
    let new: New = bag::from_slice(&bag::to_vec(&old).unwrap()).unwrap();
    let (title, kind) = ("Dune".into(), Kind::Print);
    assert_eq!(new, New { title, length: 412, kind, series: None, tags: vec![], source: local() });
}

#[test]
fn a_skipped_field_is_read_as_its_default() {
    #[derive(Bag, Debug, PartialEq)]
    struct Cached<T>(#[bag(skip)] Option<T>, u8, #[bag(skip, default = local)] SocketAddr);

    let bytes = bytes_of(&Cached(Some(std::cmp::Ordering::Less), 5, ([0; 4], 0).into()));
    assert_eq!(bytes, [5]);
    assert_eq!(codec::decode(&bytes), Ok(Cached::<std::cmp::Ordering>(None, 5, local())));
}

#[test]
fn a_transparent_struct_is_its_field() {
    #[derive(Bag, Debug, PartialEq, Eq)]
    #[bag(transparent)]
    struct Descending(u32);

    impl Ord for Descending {
        fn cmp(&self, other: &Self) -> std::cmp::Ordering {
            other.0.cmp(&self.0)
        }
    }

    impl PartialOrd for Descending {
        fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
            Some(self.cmp(other))
        }
    }

    assert_eq!(schema_of::<Descending>(), schema_of::<u32>());
    let numbers = [1, 255, 256, 70_000];
    assert_eq!(
        bytes_of(&BTreeSet::from(numbers.map(Descending))),
        bytes_of(&BTreeSet::from(numbers))
    );
}

#[test]
fn a_codec_decides_the_stored_type_and_the_key() {
    #[derive(Bag, Record, Debug, PartialEq)]
    #[bag(rename = "Host")]
    struct Peer {
        #[record(key)]
        #[bag(with = AsText)]
        address: SocketAddr,
    }

    round_trip(Peer { address: local() });
    let schema = Peer::schema().unwrap();
    assert_eq!((schema.table(), &*schema.to_string()), ("Host", "struct Host { address: String }"));

    let mut key = Vec::new();
    Record::write_key(&Peer { address: local() }, &mut key);
    assert_eq!(key, key_of::<<Peer as Record>::Key>("127.0.0.1:80"));

    assert_eq!(refusal(&Peer { address: ([0; 4], 0).into() }), "field `address`: no port");
    let error = codec::decode::<Peer>(&bytes_of(&String::from("?"))).unwrap_err();
    assert_eq!(error.to_string(), "field `address`: invalid socket address syntax");
}

#[test]
fn bounds_and_the_path_of_the_crate_can_be_given() {
    use pipbag as elsewhere;

    #[derive(Bag, Debug, PartialEq)]
    struct Sorted<T: Ord>(BTreeSet<T>);

    type Alias<T> = BTreeSet<T>;

    #[derive(Bag, Debug)]
    #[bag(bound = "T: Bag + Ord", crate = elsewhere)]
    struct Aliased<T>(Alias<T>);

    round_trip(Sorted([2, 1].into()));
    assert_eq!(bytes_of(&Aliased([2_u8, 1].into())), [2, 1, 2]);
}

#[test]
fn record_attributes_reach_the_schema() {
    #[derive(Bag, Record)]
    #[record(table = "people", index(name = "full_name", fields(last, first), unique))]
    struct Person {
        #[record(key)]
        team: u8,
        #[record(key)]
        #[bag(rename = "no")]
        number: u32,
        first: String,
        #[record(index, index(name = "loose", case_insensitive))]
        last: String,
        #[record(unique(each))]
        phones: Option<BTreeSet<String>>,
    }

    let schema = Person::schema().unwrap();
    assert_eq!((schema.table(), schema.key_fields().join(",")), ("people", "team,no".into()));
    let indexes = schema.indexes().iter().map(|index| {
        (
            index.name(),
            index.fields().join(","),
            [index.is_unique(), index.is_each(), index.is_case_insensitive()],
        )
    });
    assert_eq!(
        indexes.collect::<Vec<_>>(),
        [
            (Person::FULL_NAME.name(), "last,first".into(), [true, false, false]),
            (Person::LAST.name(), "last".into(), [false, false, false]),
            (Person::LOOSE.name(), "last".into(), [false, false, true]),
            (Person::PHONES.name(), "phones".into(), [true, true, false]),
        ]
    );
}
