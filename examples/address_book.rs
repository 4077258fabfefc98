//! An address book that is edited offline on two devices, then synced.
//!
//! Each device has a clone of a shared store. Here all three are folders; the shared one could be
//! on S3.

use std::error::Error;

use pipbag::{Conflict, Id, Query, Resolution, Resolver, Store};
use pipbag_examples::Contact;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let shared = Store::open(folder.path().join("shared"))?;
    let (dentist, plumber) = (Contact::new("Dentist"), Contact::new("Plumber"));
    shared.transact("Add two contacts", |tx| tx.put(&dentist).and(tx.put(&plumber)))?;

    let laptop = Store::options().clone_store(&shared, folder.path().join("laptop"))?;
    let phone = Store::options().clone_store(&shared, folder.path().join("phone"))?;

    // Offline, the devices change different fields of one contact...
    edit(&laptop, dentist.id, |contact| contact.email = Some("desk@dentist.example".into()))?;
    edit(&phone, dentist.id, |contact| contact.phone = Some("555-0100".into()))?;
    // ...add to the same set...
    edit(&laptop, dentist.id, |contact| _ = contact.groups.insert("health".into()))?;
    edit(&phone, dentist.id, |contact| _ = contact.groups.insert("nearby".into()))?;
    // ...add a contact each, with ids that cannot clash...
    laptop.transact("Add the library", |tx| tx.insert(&Contact::new("Library")))?;
    phone.transact("Add the vet", |tx| tx.insert(&Contact::new("Vet")))?;
    // ...and disagree on one field.
    edit(&laptop, plumber.id, |contact| contact.phone = Some("555-0111".into()))?;
    edit(&phone, plumber.id, |contact| contact.phone = Some("555-0122".into()))?;

    laptop.push(&shared)?;

    // A pull that meets conflicts lists them and changes nothing.
    let conflicts = match phone.pull(&shared) {
        Err(pipbag::Error::Conflicts(conflicts)) => conflicts,
        other => other.map(|_| Vec::new())?,
    };
    for conflict in &conflicts {
        println!("Conflict in {conflict}");
    }

    phone.pull_with(&shared, Resolver::new().table(keep_both_numbers))?;
    phone.push(&shared)?;
    laptop.pull(&shared)?;

    println!("\nOn both devices:");
    for Contact { name, email, phone, groups, .. } in contacts(&laptop)? {
        let details: Vec<_> = email.into_iter().chain(phone).chain(groups).collect();
        println!("  {name:8} {}", details.join(", "));
    }
    assert_eq!(contacts(&laptop)?, contacts(&phone)?);
    assert_eq!((conflicts.len(), contacts(&phone)?.len()), (1, 4));
    Ok(())
}

fn keep_both_numbers(conflict: Conflict<Contact>) -> Resolution<Contact> {
    match (conflict.ours, conflict.theirs) {
        (Some(ours), Some(theirs)) => {
            let numbers: Vec<_> = ours.phone.into_iter().chain(theirs.phone).collect();
            Resolution::Record(Contact { phone: Some(numbers.join(" or ")), ..ours })
        }
        // One device edited what the other removed: the edit wins.
        (Some(_), None) => Resolution::Ours,
        (None, _) => Resolution::Theirs,
    }
}

fn edit(device: &Store, id: Id, change: impl FnOnce(&mut Contact)) -> Result<()> {
    let mut tx = device.write()?;
    let mut contact = tx.get::<Contact>(id)?.ok_or("no such contact")?;
    change(&mut contact);
    tx.put(&contact)?;
    tx.commit(format!("Edit {}", contact.name))?;
    Ok(())
}

fn contacts(device: &Store) -> pipbag::Result<Vec<Contact>> {
    device.read()?.find(Query::all().order_by(Contact::NAME))?.collect()
}
