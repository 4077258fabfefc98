//! The backend's contract, over HTTP.

use std::io::ErrorKind;

use pipbag::backend::Backend;
use pipbag::backend::testing::check_backend;

use crate::proxy::{Behaviour, Proxy};
use crate::server::{connect, shared_port};

#[test]
#[ignore = "needs the server of .ci/s3"]
fn the_object_backend_conforms() {
    check_backend(|place| Ok(connect(shared_port(), &format!("conformance/a b+ü/{place}"))))
        .unwrap();
}

#[test]
#[ignore = "needs the server of .ci/s3"]
fn the_object_backend_conforms_while_replies_are_dropped() {
    let proxy = Proxy::start(shared_port(), Behaviour::DropReplies(6));
    check_backend(|place| Ok(connect(proxy.port, &format!("lossy/{place}")))).unwrap();
    assert!(proxy.dropped_put_replies() > 30);
}

#[test]
#[ignore = "needs the server of .ci/s3"]
fn a_server_that_ignores_conditions_is_refused_for_writing() {
    let proxy = Proxy::start(shared_port(), Behaviour::IgnoreConditions);
    let backend = connect(proxy.port, "unconditional");
    assert_eq!(backend.create("file").err().unwrap().kind(), ErrorKind::Unsupported);
    assert!(backend.list().unwrap().is_empty());
}
