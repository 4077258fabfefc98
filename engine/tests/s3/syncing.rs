//! Cloning, pushing and pulling between folders and a bucket.

use pipbag::Store;

use crate::ledger::{audit, increment};
use crate::server::{connect, shared_port};

#[test]
#[ignore = "needs the server of .ci/s3"]
fn two_folders_stay_in_step_through_a_bucket() {
    let folder = tempfile::tempdir().unwrap();
    let laptop = Store::open(folder.path().join("laptop")).unwrap();
    increment(&laptop, "at home").unwrap();
    laptop.create_tag("first", "main").unwrap();

    let hub = Store::options().clone_into_backend(&laptop, connect(shared_port(), "hub")).unwrap();
    let desktop = Store::options().clone_store(&hub, folder.path().join("desktop")).unwrap();
    increment(&desktop, "at work").unwrap();
    increment(&desktop, "still at work").unwrap();
    assert_eq!(desktop.push(&hub).unwrap().commits, 2);
    assert_eq!(laptop.pull(&hub).unwrap().commits, 2);

    for store in [&laptop, &hub, &desktop] {
        assert_eq!(audit(store).len(), 3);
        assert_eq!(store.find_commit("main~2").unwrap().id, store.find_commit("first").unwrap().id);
    }
}
