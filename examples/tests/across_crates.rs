//! A record type from one crate, used in another, through a store that travels.

use std::thread;

use pipbag::{Result, Store};
use pipbag_examples::Contact;

struct App {
    store: Store,
}

fn store_with(contact: &Contact) -> Result<Store> {
    let store = Store::memory()?;
    store.transact("Add two", |tx| tx.put(contact).and(tx.put(&Contact::new("Other"))))?;
    Ok(store)
}

#[test]
fn a_store_is_returned_kept_in_a_struct_and_queried_on_another_thread() {
    let vet = Contact { groups: ["pets".into()].into(), ..Contact::new("Vet") };
    let app = App { store: store_with(&vet).unwrap() };
    let query = Contact::NAME.eq("VET").and(Contact::GROUPS.eq("pets"));
    let search = thread::spawn(move || app.store.read()?.find(query)?.collect::<Result<Vec<_>>>());
    assert_eq!(search.join().unwrap().unwrap(), [vet]);
}
