use pipbag::{Bag, ConflictKind, Id, Merge, Record, Resolution, Resolver, Store};

use crate::support::{
    Item, all, assert_sound, conflicts, forked, head, item, put, records, remove,
};

#[test]
fn a_merge_does_as_little_as_it_can() {
    let (main, other) = forked(&[item(1, 0, 0)]);
    let ahead = put(&other, &[item(1, 1, 0)]);
    assert_eq!(other.merge("main").unwrap(), Merge::UpToDate(ahead));
    assert_eq!(main.merge("other").unwrap(), Merge::FastForward(ahead));

    let parents = [put(&main, &[item(1, 2, 0)]), put(&other, &[item(1, 1, 3)])];
    let Merge::Committed(merge) = main.merge("other").unwrap() else { panic!("no merge commit") };
    assert_eq!(main.find_commit(merge).unwrap().parents, parents);
    assert_eq!(all(main.read().unwrap().find(Item::COLOUR.eq(2))), [item(1, 2, 3)]);
    assert_eq!(records::<Item>(&other), [item(1, 1, 3)]);
}

/// Records 1, 2 and 3 conflict, each in its own way. Both sides agree on 4, and only one has 5.
fn quarrel() -> Store {
    let (main, other) = forked(&[item(1, 0, 0), item(2, 0, 0)]);
    put(&main, &[item(1, 1, 0), item(2, 1, 0), item(3, 1, 0), item(4, 4, 4)]);
    put(&other, &[item(1, 2, 7), item(3, 2, 0), item(4, 4, 4), item(5, 5, 5)]);
    remove(&other, 2);
    main
}

#[test]
fn conflicts_are_all_reported_and_change_nothing() {
    let main = quarrel();
    let before = head(&main);
    let found = conflicts(main.merge("other")).into_iter().map(|c| {
        let decode = |row: Option<pipbag::Row>| row.map(|row| row.decode::<Item>().unwrap());
        (c.kind, [c.base, c.ours, c.theirs].map(decode))
    });
    assert_eq!(
        found.collect::<Vec<_>>(),
        [
            (
                ConflictKind::Fields(vec!["colour".into()]),
                [item(1, 0, 0), item(1, 1, 0), item(1, 2, 7)].map(Some)
            ),
            (ConflictKind::ChangedAndRemoved, [Some(item(2, 0, 0)), Some(item(2, 1, 0)), None]),
            (ConflictKind::BothInserted, [None, Some(item(3, 1, 0)), Some(item(3, 2, 0))]),
        ]
    );
    assert_eq!(head(&main), before);
}

#[test]
fn resolvers_decide_only_what_is_in_dispute() {
    let resolved = |resolver| {
        let main = quarrel();
        main.merge_with("other", resolver).unwrap();
        assert_sound(&main);
        let mut records = records::<Item>(&main);
        assert_eq!(records.split_off(records.len() - 2), [item(4, 4, 4), item(5, 5, 5)]);
        records
    };
    assert_eq!(resolved(Resolver::ours()), [item(1, 1, 7), item(2, 1, 0), item(3, 1, 0)]);
    assert_eq!(resolved(Resolver::theirs()), [item(1, 2, 7), item(3, 2, 0)]);
    let rule = Resolver::ours().table::<Item>(|conflict| match conflict.kind {
        ConflictKind::Fields(_) => Resolution::Record(item(1, 9, 9)),
        ConflictKind::BothInserted => Resolution::Remove,
        _ => Resolution::Unresolved,
    });
    assert_eq!(resolved(rule), [item(1, 9, 9), item(2, 1, 0)]);
}

#[test]
fn a_resolver_may_give_the_record_another_key() {
    let (main, other) = forked(&[item(0, 0, 0)]);
    put(&main, &[item(1, 1, 0)]);
    put(&other, &[item(1, 2, 0)]);
    let renumber =
        Resolver::new().table::<Item>(|c| Resolution::Record(Item { id: 2, ..c.theirs.unwrap() }));
    main.merge_with("other", renumber).unwrap();
    assert_eq!(records::<Item>(&main), [item(0, 0, 0), item(1, 1, 0), item(2, 2, 0)]);
}

#[derive(Bag, Record, Clone, Debug, PartialEq)]
struct User {
    #[record(key)]
    id: Id,
    #[record(unique)]
    login: String,
    age: u8,
}

fn user(login: &str) -> User {
    User { id: Id::generate(), login: login.into(), age: 0 }
}

fn logins(store: &Store) -> Vec<String> {
    records::<User>(store).into_iter().map(|user| user.login).collect()
}

#[test]
fn a_unique_value_claimed_on_both_sides_conflicts() {
    for theirs_wins in [false, true] {
        let (main, other) = forked(&[user("root")]);
        let claims = [user("new"), user("new")];
        put(&main, &claims[..1]);
        put(&other, &claims[1..]);

        let [conflict] = &conflicts(main.merge("other"))[..] else { panic!("not one conflict") };
        assert_eq!(conflict.kind, ConflictKind::Unique("login".into()));
        let sides = [&conflict.ours, &conflict.theirs];
        assert_eq!(sides.map(|row| row.as_ref().unwrap().decode::<User>().unwrap()), claims);

        main.merge_with("other", if theirs_wins { Resolver::theirs() } else { Resolver::ours() })
            .unwrap();
        assert_eq!(records::<User>(&main)[1..], [claims[usize::from(theirs_wins)].clone()]);
    }
}

#[test]
fn generated_keys_and_separate_fields_of_a_unique_record_merge() {
    let root = user("root");
    let (main, other) = forked(std::slice::from_ref(&root));
    put(&main, &[User { login: "admin".into(), ..root.clone() }, user("root")]);
    put(&other, &[User { age: 40, ..root }, user("guest")]);
    main.merge("other").unwrap();
    assert_eq!(logins(&main), ["admin", "root", "guest"]);
    assert_eq!(records::<User>(&main)[0].age, 40);
}

#[test]
fn three_heads_merge_alike_in_every_order() {
    let (main, _) = forked(&[item(1, 0, 0), item(2, 0, 0), item(3, 0, 0)]);
    let [a, b, c] = ["a", "b", "c"].map(|name| main.create_branch(name).unwrap());
    put(&a, &[item(1, 1, 0), item(4, 4, 4)]);
    put(&b, &[item(1, 0, 2), item(2, 2, 0), item(4, 4, 4)]);
    put(&c, &[item(1, 1, 0), item(2, 0, 3)]);
    remove(&c, 3);
    for order in ["abc", "acb", "bac", "bca", "cab", "cba"] {
        let merged = main.create_branch_at(&format!("merged-{order}"), "main").unwrap();
        order.chars().for_each(|branch| _ = merged.merge(branch.to_string()).unwrap());
        assert_eq!(
            records::<Item>(&merged),
            [item(1, 1, 2), item(2, 2, 3), item(4, 4, 4)],
            "{order}"
        );
    }
}

/// Each branch merges the other's last commit, which leaves two nearest common ancestors.
fn criss_cross(ours: Item, theirs: Item) -> (Store, Store) {
    let (main, other) = forked(&[item(1, 0, 0)]);
    let (on_main, on_other) = (put(&main, &[ours]), put(&other, &[theirs]));
    main.merge_with(on_other, Resolver::ours()).unwrap();
    other.merge_with(on_main, Resolver::ours()).unwrap();
    (main, other)
}

#[test]
fn after_a_criss_cross_each_side_can_undo_the_others_change() {
    // Either ancestor alone, taken for the base, would hide one of the two changes back to 0.
    let (main, other) = criss_cross(item(1, 1, 0), item(1, 0, 1));
    put(&main, &[item(1, 1, 0)]);
    put(&other, &[item(1, 0, 1)]);
    main.merge("other").unwrap();
    assert_eq!(records::<Item>(&main), [item(1, 0, 0)]);
}

#[test]
fn a_conflict_that_was_resolved_both_ways_comes_back() {
    let (main, other) = criss_cross(item(1, 1, 0), item(1, 2, 0));
    assert_eq!(conflicts(main.merge("other")).len(), 1);
    put(&other, &[item(1, 1, 0)]);
    main.merge("other").unwrap();
    assert_eq!(records::<Item>(&main), [item(1, 1, 0)]);
}
