//! A field stays the same field through renames, and its name can pass to another.

use pipbag::query::Column;
use pipbag::{Bag, Change, Error, Format, Store};

use crate::support::{Folder, collect, current, keys, memory, options, put, try_put, versions};

versions! {
    Named { #[record(key)] id: u8, #[record(index)] name: char }
    Titled { #[record(key)] id: u8, #[bag(alias = "name")] title: char }
    Headed { #[record(key)] id: u8, #[record(index)] #[bag(alias = "title")] heading: char }
    Reused { #[record(key)] id: u8, title: char, #[record(index)] #[bag(default)] name: char }

    Sized { #[record(key)] id: u8, size: char }
    Noted { #[record(key)] id: u8, note: Option<char> }
    Resized { #[record(key)] id: u8, note: Option<char>, #[record(index)] size: Option<u32> }
}

fn renamed(store: &Store) {
    put(store, &[Named { id: 1, name: 'a' }]);
    store.checkpoint().unwrap();
    put(store, &[Titled { id: 2, title: 'b' }]);
}

fn reused(id: u8, title: char, name: char) -> Reused {
    Reused { id, title, name }
}

#[test]
fn a_chain_of_renames_needs_only_its_last_alias() {
    let store = memory();
    renamed(&store);
    let headed = |id, heading| Headed { id, heading };
    assert_eq!(current::<Headed>(&store), [headed(1, 'a'), headed(2, 'b')]);
    put(&store, &[headed(3, 'a')]);
    assert_eq!(keys(&store.read().unwrap(), Headed::HEADING.eq('a')), [1, 3]);

    put(&store, &[Named { id: 2, name: 'c' }]);
    assert_eq!(keys(&store.read().unwrap(), Named::NAME.range(..)), [1, 3, 2]);
    assert_eq!(current::<Headed>(&store), [headed(1, 'a'), headed(2, 'c'), headed(3, 'a')]);
}

#[test]
fn a_former_name_can_stand_for_a_new_field_while_the_first_program_goes_on() {
    let folder = Folder::new();
    let store = folder.open();
    renamed(&store);
    assert!(keys(&store.read().unwrap(), Reused::NAME.eq('a')).is_empty());
    put(&store, &[reused(3, 'c', 'a')]);
    put(&store, &[Named { id: 3, name: 'd' }, Named { id: 4, name: 'a' }]);
    drop(store);

    let store = folder.open();
    for _ in 0..2 {
        let view = store.read().unwrap();
        let expected =
            [reused(1, 'a', '\0'), reused(2, 'b', '\0'), reused(3, 'd', 'a'), reused(4, 'a', '\0')];
        assert_eq!(current::<Reused>(&store), expected);
        assert_eq!(keys(&view, Reused::NAME.eq('a')), [3]);
        assert_eq!(keys(&view, Named::NAME.eq('a')), [1, 4]);
        let table = view.table("things").unwrap();
        let found = collect(table.find(Column::new("name").eq('a')));
        assert_eq!(found[0].decode::<Reused>().unwrap(), expected[2]);
        assert_eq!(collect(store.history::<Reused>(1))[0].1, Change::Added(expected[0].clone()));
        store.compact().unwrap();
    }
    assert!(store.verify().unwrap().is_sound());
}

#[test]
fn a_removed_field_keeps_its_values_apart_from_a_namesake_of_another_type() {
    let store = memory();
    put(&store, &[Sized { id: 1, size: 'L' }, Sized { id: 2, size: 'S' }]);
    assert!(try_put(&store, &[Resized { id: 3, note: None, size: None }]).is_err());
    put(&store, &[Noted { id: 2, note: Some('n') }]);
    put(&store, &[Resized { id: 1, note: None, size: Some(4) }]);
    put(&store, &[Sized { id: 1, size: 'M' }]);
    assert_eq!(current::<Sized>(&store), [Sized { id: 1, size: 'M' }, Sized { id: 2, size: 'S' }]);
    let expected = [
        Resized { id: 1, note: None, size: Some(4) },
        Resized { id: 2, note: Some('n'), size: None },
    ];
    assert_eq!(current::<Resized>(&store), expected);
    assert_eq!(keys(&store.read().unwrap(), Resized::SIZE.is_some()), [1]);
}

#[test]
fn a_namesake_of_the_same_type_is_new_unless_the_field_may_never_have_been_removed() {
    versions! {
        Bare { #[record(key)] id: u8 }
        Optional { #[record(key)] id: u8, size: Option<u32> }
    }
    let size_after = |steps: &[&dyn Fn(&Store)]| {
        let store = memory();
        steps.iter().for_each(|step| step(&store));
        let read = || store.read().unwrap().get::<Resized>(1).unwrap().unwrap().size;
        let before = read();
        put(&store, &[Resized { id: 9, note: None, size: None }]);
        assert_eq!(read(), before);
        before
    };
    let bare = |store: &Store| _ = put(store, &[Bare { id: 0 }]);
    let sized = |store: &Store| _ = put(store, &[Optional { id: 1, size: Some(5) }]);
    let noted = |store: &Store| _ = put(store, &[Noted { id: 2, note: None }]);
    assert_eq!(size_after(&[&sized, &noted]), None);
    // An older program, and two that have each added a field.
    assert_eq!(size_after(&[&sized, &bare]), Some(5));
    assert_eq!(size_after(&[&bare, &sized, &noted]), Some(5));
}

#[test]
fn nested_fields_and_variants_keep_their_identity_too() {
    #[derive(Bag, Clone, Debug, PartialEq)]
    enum First {
        Red { name: char },
    }
    #[derive(Bag, Clone, Debug, PartialEq)]
    enum Second {
        #[bag(alias = "Red")]
        Crimson {
            #[bag(alias = "name")]
            title: char,
        },
    }
    #[derive(Bag, Clone, Debug, PartialEq)]
    enum Third {
        Red,
        Crimson { title: char, name: Option<u8> },
    }
    versions! {
        A { #[record(key)] id: u8, colours: Vec<First> }
        B { #[record(key)] id: u8, colours: Vec<Second> }
        C { #[record(key)] id: u8, colours: Vec<Third> }
    }
    let store = memory();
    put(&store, &[A { id: 1, colours: vec![First::Red { name: 'a' }] }]);
    put(&store, &[B { id: 2, colours: vec![] }]);
    put(&store, &[C { id: 2, colours: vec![Third::Red] }]);
    let colours = current::<C>(&store).into_iter().flat_map(|record| record.colours);
    assert_eq!(Vec::from_iter(colours), [Third::Crimson { title: 'a', name: None }, Third::Red]);
    assert!(store.read().unwrap().get::<A>(2).is_err());
}

#[test]
fn a_merge_gives_an_edit_to_the_field_that_was_meant() {
    for swapped in [false, true] {
        let main = memory();
        put(&main, &[Named { id: 1, name: 'a' }]);
        let other = main.create_branch("other").unwrap();
        let (new, old) = if swapped { (&other, &main) } else { (&main, &other) };
        put(new, &[Titled { id: 1, title: 'a' }]);
        put(new, &[reused(1, 'a', 'x')]);
        put(old, &[Named { id: 1, name: 'b' }, Named { id: 2, name: 'x' }]);
        main.merge("other").unwrap();
        assert_eq!(current::<Reused>(&main), [reused(1, 'b', 'x'), reused(2, 'x', '\0')]);
        assert_eq!(keys(&main.read().unwrap(), Reused::NAME.eq('x')), [1]);
    }
}

#[test]
fn a_merge_joins_the_links_of_a_chain_and_the_two_labellings_of_one_type() {
    let main = memory();
    let other = main.create_branch("other").unwrap();
    renamed(&main);
    put(&other, &[Headed { id: 3, heading: 'c' }]);
    main.merge("other").unwrap();
    assert_eq!(keys(&main.read().unwrap(), Headed::HEADING.range('a'..='c')), [1, 2, 3]);

    let main = memory();
    put(&main, &[Sized { id: 1, size: 'L' }]);
    put(&main, &[Noted { id: 2, note: None }]);
    let resized = |note, size| Resized { id: 1, note, size: Some(size) };
    put(&main, &[resized(None, 4)]);
    let other = main.create_branch("other").unwrap();
    main.transact("Drop old sizes", |tx| tx.migrate(|same: Resized| same)).unwrap();
    put(&main, &[resized(Some('n'), 4)]);
    put(&other, &[resized(None, 5)]);
    main.merge("other").unwrap();
    assert_eq!(current::<Resized>(&main)[0], resized(Some('n'), 5));
}

#[test]
fn format_1_follows_renames_but_lets_no_name_be_used_again() {
    let folder = Folder::new();
    let store = options().format(Format::V1).open(folder.path()).unwrap();
    renamed(&store);
    assert_eq!(current::<Reused>(&store), [reused(1, 'a', '\0'), reused(2, 'b', '\0')]);
    assert!(matches!(try_put(&store, &[reused(3, 'c', 'a')]), Err(Error::NeedsUpgrade { .. })));
    put(&store, &[Headed { id: 3, heading: 'a' }]);
    assert_eq!(keys(&store.read().unwrap(), Headed::HEADING.eq('a')), [1, 3]);
}

#[test]
fn a_merge_reads_a_first_name_that_only_the_other_side_has_written() {
    let main = memory();
    put(&main, &[Titled { id: 2, title: 'b' }]);
    let other = main.create_branch("other").unwrap();
    put(&main, &[Headed { id: 3, heading: 'c' }]);
    put(&other, &[Named { id: 1, name: 'a' }]);
    other.transact("Catch up", |tx| tx.define::<Titled>()).unwrap();
    main.merge("other").unwrap();
    assert_eq!(keys(&main.read().unwrap(), Headed::HEADING.range('a'..='c')), [1, 2, 3]);
}

#[test]
fn a_field_with_a_reused_name_can_be_renamed_in_turn() {
    versions! { Nicked { #[record(key)] id: u8, #[bag(alias = "name", default)] nick: char, title: char } }
    let store = memory();
    renamed(&store);
    put(&store, &[reused(2, 'b', 'x')]);
    put(&store, &[Nicked { id: 3, nick: 'y', title: 'c' }]);
    let names = current::<Nicked>(&store).into_iter().map(|it| (it.title, it.nick));
    assert_eq!(Vec::from_iter(names), [('a', '\0'), ('b', 'x'), ('c', 'y')]);
    assert_eq!(current::<Named>(&store)[2], Named { id: 3, name: 'c' });
}

#[test]
fn an_alias_brings_back_a_removed_field() {
    versions! { Back { #[record(key)] id: u8, note: Option<char>, #[bag(alias = "size", default)] old_size: char } }
    let store = memory();
    put(&store, &[Sized { id: 1, size: 'L' }]);
    put(&store, &[Noted { id: 1, note: None }]);
    assert_eq!(current::<Back>(&store), [Back { id: 1, note: None, old_size: 'L' }]);
}
