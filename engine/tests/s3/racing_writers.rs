//! Writers that share one bucket.

use std::process::{Command, Stdio};
use std::{env, thread};

use pipbag::{Error, Store};

use crate::ledger::{Receipt, audit, increment};
use crate::server::{configure, open, shared_port};

/// Set in the children, which run the same test as their parent.
const WRITER: &str = "PIPBAG_TEST_WRITER";

#[test]
#[ignore = "needs the server of .ci/s3"]
fn four_processes_count_to_four_hundred() {
    if let Ok(writer) = env::var(WRITER) {
        let store = Store::open("s3://pipbag/counter").unwrap();
        return (0..100).for_each(|step| increment(&store, &format!("{writer}-{step}")).unwrap());
    }
    let children = ["a", "b", "c", "d"].map(|writer| {
        let mut command = Command::new(env::current_exe().unwrap());
        command.args(["--ignored", "--nocapture", "four_processes_count"]).env(WRITER, writer);
        configure(&mut command).stdout(Stdio::null()).spawn().unwrap()
    });
    let statuses = children.map(|mut child| child.wait().unwrap());
    assert!(statuses.iter().all(|status| status.success()), "{statuses:?}");
    assert_eq!(audit(&open(shared_port(), "counter").unwrap()).len(), 400);
}

#[test]
#[ignore = "needs the server of .ci/s3"]
fn the_loser_of_a_race_gets_a_typed_error_and_can_write_again() {
    let [winner, loser] = [(); 2].map(|()| open(shared_port(), "race").unwrap());
    increment(&winner, "first").unwrap();
    let mut tx = loser.write().unwrap();
    assert!(tx.remove::<Receipt>(1).unwrap());
    thread::scope(|scope| _ = scope.spawn(|| increment(&winner, "second").unwrap()));
    let error = tx.commit("too late").unwrap_err();
    assert!(matches!(error, Error::Raced), "{error}");
    increment(&loser, "third").unwrap();
    assert_eq!(audit(&winner).len(), 3);
}
