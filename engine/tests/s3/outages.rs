//! Commits while replies are dropped and the server is killed.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use crate::ledger::{audit, increment};
use crate::proxy::{Behaviour, Proxy};
use crate::server::{Server, open, shared_port};

const WRITERS: usize = 3;
const PATIENCE: Duration = Duration::from_secs(180);

#[test]
#[ignore = "needs the server of .ci/s3"]
fn with_replies_dropped_every_commit_is_acknowledged_and_lands_once() {
    let proxy = Proxy::start(shared_port(), Behaviour::DropReplies(5));
    let port = proxy.port;
    thread::scope(|scope| {
        for writer in 0..WRITERS {
            scope.spawn(move || {
                let store = open(port, "dropped").unwrap();
                (0..25).for_each(|step| increment(&store, &format!("{writer}-{step}")).unwrap());
            });
        }
    });
    assert!(proxy.dropped_put_replies() >= 8);
    assert_eq!(audit(&open(shared_port(), "dropped").unwrap()).len(), WRITERS * 25);
}

#[test]
#[ignore = "needs the server of .ci/s3"]
fn a_killed_server_loses_no_acknowledged_commit() {
    let (data, port) = (tempfile::tempdir().unwrap(), shared_port() + 8);
    let server = Server::start(data.path(), port);
    let proxy = Proxy::start(port, Behaviour::DropReplies(10));

    let acknowledged = Mutex::new(BTreeSet::new());
    let started = Instant::now();
    let is_below = |count| {
        assert!(started.elapsed() < PATIENCE, "the writers are stuck");
        acknowledged.lock().unwrap().len() < count
    };
    // After an error a writer cannot know what became of its request, so it makes a new one.
    let write = |writer| {
        let mut requests = (0..).map(|step| format!("{writer}-{step}"));
        while is_below(90) {
            let Ok(store) = open(proxy.port, "killed") else { continue };
            while let Some(request) = requests.next()
                && is_below(90)
                && increment(&store, &request).is_ok()
            {
                acknowledged.lock().unwrap().insert(request);
            }
        }
    };
    let server = thread::scope(|scope| {
        for writer in 0..WRITERS {
            scope.spawn(move || write(writer));
        }
        while is_below(45) {
            thread::sleep(Duration::from_millis(1));
        }
        drop(server);
        Server::start(data.path(), port)
    });

    let landed = audit(&open(port, "killed").unwrap());
    let acknowledged = acknowledged.into_inner().unwrap();
    assert!(acknowledged.is_subset(&landed), "lost {:?}", acknowledged.difference(&landed));

    drop(server);
    let error = open(port, "killed").unwrap_err().to_string();
    assert!(error.contains("s3://pipbag/killed") && error.contains("refused"), "{error}");
}
