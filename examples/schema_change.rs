//! Three versions of one program share a store.

use std::error::Error;

use pipbag::Store;

mod v1 {
    #[derive(pipbag::Bag, pipbag::Record, Debug)]
    pub struct Task {
        #[record(key)]
        pub id: u16,
        pub text: String,
        pub done: bool,
    }
}

/// Changes that need no migration.
mod v2 {
    #[derive(pipbag::Bag, pipbag::Record, Debug)]
    pub struct Task {
        #[record(key)]
        pub id: u16,
        pub done: bool,
        #[bag(alias = "text")]
        pub title: String,
        #[record(index)]
        #[bag(default = normal)]
        pub priority: u8,
    }

    fn normal() -> u8 {
        3
    }
}

/// A field changes its type, which does need one.
mod v3 {
    #[derive(pipbag::Bag, pipbag::Record, Debug)]
    pub struct Task {
        #[record(key)]
        pub id: u16,
        pub title: String,
        #[record(index)]
        pub priority: Priority,
    }

    #[derive(pipbag::Bag, Debug, PartialEq)]
    pub enum Priority {
        Urgent,
        Normal,
        Done,
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let store = Store::memory()?;
    let task = |id, text: &str| v1::Task { id, text: text.into(), done: false };
    store.transact("Add tasks", |tx| {
        tx.put(&task(1, "Water the plants"))?;
        tx.put(&task(2, "Fix the roof"))
    })?;

    let roof = store.read()?.get::<v2::Task>(2)?.ok_or("no such task")?;
    println!("Version 2 reads what version 1 wrote:\n  {roof:?}");

    // The first write builds the new index, for the old records too.
    store.transact("The roof is urgent", |tx| {
        tx.put(&v2::Task { priority: 1, title: roof.title.clone(), ..roof })
    })?;
    assert_eq!(store.read()?.count(v2::Task::PRIORITY.eq(3))?, 1);

    store.transact("Reword a task", |tx| tx.put(&task(2, "Fix the roof before winter")))?;
    let roof = store.read()?.get::<v2::Task>(2)?.ok_or("no such task")?;
    println!(
        "Version 1 overwrites it, and the priority that it does not know survives:\n  {roof:?}"
    );
    assert_eq!(roof.priority, 1);

    let error = store.read()?.get::<v3::Task>(2).err().ok_or("version 3 should not fit")?;
    println!("Version 3 cannot read it yet:\n  {error}");

    let mut tx = store.write()?;
    tx.migrate(|old: v2::Task| {
        let priority = match old.priority {
            _ if old.done => v3::Priority::Done,
            ..3 => v3::Priority::Urgent,
            _ => v3::Priority::Normal,
        };
        v3::Task { id: old.id, title: old.title, priority }
    })?;
    tx.commit("Name the priorities")?;

    let roof = store.read()?.get::<v3::Task>(2)?.ok_or("no such task")?;
    println!("After a migration, which is one commit:\n  {roof:?}");
    assert_eq!(roof.priority, v3::Priority::Urgent);
    Ok(())
}
