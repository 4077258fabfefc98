//! An index stays equal to one that is built afresh, as records are replaced and removed.

use pipbag::{Bag, Query, Record, View};

use crate::support::{all, collect, keys, memory, put};

#[derive(Bag, Record, Clone, Debug, PartialEq)]
struct Post {
    #[record(key)]
    id: u32,
    #[record(index)]
    author: char,
    #[record(index(each))]
    tags: Vec<char>,
}

fn post(id: u32, author: char, tags: &str) -> Post {
    Post { id, author, tags: tags.chars().collect() }
}

/// Each value of both indexes, with its records.
fn entries(view: &View) -> Vec<(char, Vec<u32>)> {
    let of_index = |index: pipbag::Index<Post, char>| {
        collect(view.distinct(index)).into_iter().map(move |(value, count)| {
            let ids = keys(view, index.eq(value));
            assert_eq!(ids.len() as u64, count);
            (value, ids)
        })
    };
    of_index(Post::AUTHOR).chain(of_index(Post::TAGS)).collect()
}

/// Replaces one record and removes another, with every choice of checkpoints around that.
fn check(first: &[Post], replacement: &Post, removed: u32, expected: &[(char, Vec<u32>)]) {
    for checkpoints in 0..8 {
        let store = memory();
        let maybe_checkpoint =
            |bit: u8| _ = (checkpoints >> bit & 1 == 1).then(|| store.checkpoint().unwrap());
        put(&store, first);
        maybe_checkpoint(0);
        put(&store, std::slice::from_ref(replacement));
        maybe_checkpoint(1);
        let mut tx = store.write().unwrap();
        assert!(tx.remove::<Post>(removed).unwrap());
        assert_eq!(entries(&tx.view().unwrap()), expected);
        tx.commit("Remove a post").unwrap();
        maybe_checkpoint(2);

        let (view, rebuilt) = (store.read().unwrap(), memory());
        put(&rebuilt, &all::<Post>(&view));
        assert_eq!(entries(&view), expected);
        assert_eq!(entries(&rebuilt.read().unwrap()), expected);
    }
}

#[test]
fn three_records_share_a_value() {
    let first = [post(1, 'A', ""), post(2, 'A', ""), post(3, 'A', "")];
    check(&first, &post(2, 'B', ""), 3, &[('A', vec![1]), ('B', vec![2])]);
    check(&first, &post(2, 'B', ""), 2, &[('A', vec![1, 3])]);
}

#[test]
fn a_list_of_tags_is_empty_repeats_a_tag_or_loses_one() {
    let first = [post(1, 'A', ""), post(2, 'A', "xxy"), post(3, 'A', "yz")];
    let authors = || ('A', vec![1, 2]);
    check(&first, &post(2, 'A', "xy"), 3, &[authors(), ('x', vec![2]), ('y', vec![2])]);
    check(&first, &post(2, 'A', "xx"), 3, &[authors(), ('x', vec![2])]);
    check(&first, &post(2, 'A', ""), 3, &[authors()]);
    check(&first, &post(1, 'A', "yy"), 3, &[authors(), ('x', vec![2]), ('y', vec![1, 2])]);
}

#[test]
fn a_transaction_sees_each_of_its_writes_and_nobody_else_does() {
    let store = memory();
    put(&store, &[post(1, 'A', "x")]);
    let mut tx = store.write().unwrap();
    tx.put(&post(2, 'A', "y")).unwrap();
    let midway = tx.view().unwrap();
    tx.put(&post(1, 'B', "y")).unwrap();
    assert_eq!(collect(tx.find(Post::AUTHOR.eq('A'))), [post(2, 'A', "y")]);
    assert_eq!(tx.count(Post::TAGS.eq('y')).unwrap(), 2);
    tx.remove::<Post>(2).unwrap();
    assert_eq!(collect(tx.distinct(Post::TAGS)), [('y', 1)]);
    assert_eq!((tx.get::<Post>(2).unwrap(), tx.len::<Post>().unwrap()), (None, 1));

    assert_eq!(keys(&midway, Post::AUTHOR.eq('A')), [1, 2]);
    drop(tx);
    assert_eq!(collect(store.read().unwrap().find(Query::<Post>::all())), [post(1, 'A', "x")]);
}

#[test]
fn results_can_be_written_back_while_they_stream() {
    let store = memory();
    put(&store, &Vec::from_iter((0..50).map(|id| post(id, 'A', ""))));
    let mut tx = store.write().unwrap();
    for found in tx.find(Post::AUTHOR.range('A'..)).unwrap() {
        let Post { id, author, .. } = found.unwrap();
        tx.put(&post(id, char::from(author as u8 + 1), "")).unwrap();
    }
    assert_eq!(collect(tx.distinct(Post::AUTHOR)), [('B', 50)]);
}
