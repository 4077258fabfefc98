use renamed::Bag;

#[derive(Bag)]
union Either {
    a: u8,
}

#[derive(Bag)]
#[bag(transparent, rename_all = "lowercase")]
enum Choice {
    #[bag(skip)]
    A,
    #[bag(alias = "A")]
    B,
}

#[derive(Bag)]
#[bag(transparent)]
struct Fields<'a> {
    #[bag(flatten, key)]
    a: u8,
    #[bag(rename = "a")]
    b: u8,
    #[bag(rename = "$c")]
    c: u8,
    #[bag(skip, rename = "other", alias = "old")]
    d: u8,
    #[bag(with = AsText, serde)]
    e: u8,
    f: &'a str,
}

// A type with mistakes causes no further errors where it is used.
#[derive(Bag)]
struct User(Choice, Fields<'static>);

fn main() {}
