//! Edits to a small crate that must fail the check, and edits that must pass it.

use std::fs;
use std::process::Command;

use crate::listing::Listing;
use crate::{cargo, items};

const RELEASE: &str = "
    mod inner {
        #[derive(Clone)]
        pub struct Store { path: String }
        impl Store {
            pub fn open(path: &str) -> Option<Store> { None }
            pub const fn limit() -> u32 { 1 }
            pub fn put<T: Clone>(&self, record: T) {}
        }
        impl Iterator for Store { type Item = u8; fn next(&mut self) -> Option<Self::Item> { None } }
    }
    pub mod store { pub use crate::inner::*; }
    pub mod prelude { pub use crate::store::Store as Db; }
    pub struct Point { pub x: i32 }
    #[non_exhaustive] pub struct Stats { pub commits: u64 }
    pub enum Side { Ours }
    #[non_exhaustive] pub enum Error { Io { code: i32 } }
    pub trait Backend { fn read(&self); fn sync(&self) {} }
    pub trait Sealed { #[doc(hidden)] fn secret(&self); }
";

fn list(source: &str, released: &Listing) -> Listing {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("demo.rs"), source).unwrap();
    let mut rustdoc = Command::new("rustdoc");
    rustdoc.current_dir(&folder).env("RUSTC_BOOTSTRAP", "demo").args(cargo::RUSTDOC_FLAGS);
    rustdoc.args(["--edition=2024", "--crate-name=demo", "--out-dir=.", "demo.rs"]);
    assert!(rustdoc.status().unwrap().success(), "{source}");
    let krate = cargo::read(&folder.path().join("demo.json")).unwrap();
    items::list(&krate, released)
}

fn breaks(released: &Listing, old: &str, new: &str) -> String {
    assert!(RELEASE.contains(old), "{old}");
    list(&RELEASE.replace(old, new), released).breaks_since(released).join("\n")
}

#[test]
fn breaking_edits_are_named() {
    let released = list(RELEASE, &Listing::default());
    for (old, new, named) in [
        ("pub fn open", "fn open", "open: fn(&str)"),
        ("pub fn open", "#[doc(hidden)] pub fn open", "open: fn(&str)"),
        ("path: &str", "path: String", "open: fn(&str)"),
        ("Option<Store>", "Option<u8>", "open: fn(&str)"),
        ("const fn", "fn", "limit: is const"),
        ("T: Clone", "T: Clone + Send", "put: fn<T>"),
        ("&self, record", "&mut self, record", "put: fn<T>"),
        ("#[derive(Clone)]", "", "impl std::clone::Clone for"),
        ("Item = u8", "Item = u16", "Item: type = u8"),
        ("path: String", "path: std::rc::Rc<str>", "impl std::marker::Send for"),
        ("Store as Db", "Store as Base", "demo::prelude::Db"),
        ("x: i32", "x: i64", "x: field i32"),
        ("x: i32", "x: i32, y: i32", "Point: has only the fields"),
        ("pub struct Point", "#[non_exhaustive] pub struct Point", "Point: has only the fields"),
        ("Ours", "Ours, Theirs", "Side: has only the variants"),
        ("code: i32", "code: i32, path: String", "Io: has only the fields"),
        ("fn sync(&self) {}", "fn sync(&self);", "requires sync"),
        ("fn read(&self);", "fn read(&self); fn size(&self);", "requires size"),
        ("fn read(&self);", "fn read(&self); #[doc(hidden)] fn size(&self);", "implemented"),
        ("fn read(&self);", "fn read(&self); fn each<T>(&self) {}", "is dyn compatible"),
        ("trait Backend", "trait Backend: Send", "Backend: trait"),
    ] {
        let found = breaks(&released, old, new);
        assert!(found.contains(named), "from {old:?} to {new:?} gave {found:?}");
    }
}

#[test]
fn compatible_edits_pass() {
    let released = list(RELEASE, &Listing::default());
    for (old, new) in [
        ("inner", "moved"),
        ("path", "location"),
        ("pub mod store", "pub use inner::Store; pub fn new() {} pub mod store"),
        ("pub fn open", "pub const fn open"),
        ("<T: Clone>(&self, record: T)", "<T>(&self, record: T) where T: Clone"),
        ("derive(Clone)", "derive(Clone, Debug)"),
        ("commits: u64", "commits: u64, pub tags: u64"),
        ("Io {", "Raced, Io {"),
        ("fn read(&self);", "fn read(&self) {} fn size(&self) {}"),
        ("fn secret(&self);", "fn secret(&self); fn more(&self);"),
    ] {
        assert_eq!(breaks(&released, old, new), "", "from {old:?} to {new:?}");
    }
}
