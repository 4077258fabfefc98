//! Reaching a server on loopback, and nothing else.

use std::env;
use std::path::Path;
use std::process::{Child, Command};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use pipbag::Store;
use pipbag::backend::Backend;
use pipbag::backend::ObjectBackend;
use pipbag::backend::object_store::aws::AmazonS3Builder;
use pipbag::backend::object_store::{BackoffConfig, RetryConfig};

/// The port of the server that all tests share.
pub fn shared_port() -> u16 {
    let port = env::var("PIPBAG_TEST_S3_PORT").expect("run this test through .ci/s3");
    port.parse().unwrap()
}

pub fn connect(port: u16, prefix: &str) -> Arc<ObjectBackend> {
    let (init_backoff, max_backoff) = (Duration::from_millis(5), Duration::from_millis(100));
    let backoff = BackoffConfig { init_backoff, max_backoff, base: 2.0 };
    let builder = AmazonS3Builder::new()
        .with_endpoint(format!("http://127.0.0.1:{port}"))
        .with_allow_http(true)
        .with_access_key_id("test")
        .with_secret_access_key("testtest")
        .with_retry(RetryConfig { backoff, ..RetryConfig::default() });
    Arc::new(ObjectBackend::from_url_with(&format!("s3://pipbag/{prefix}"), builder).unwrap())
}

pub fn open(port: u16, prefix: &str) -> pipbag::Result<Store> {
    Store::options().open_backend(connect(port, prefix))
}

/// Points a child's `s3://` URLs at the shared server.
pub fn configure(command: &mut Command) -> &mut Command {
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("AWS_")) {
        command.env_remove(name);
    }
    command
        .env("AWS_ENDPOINT_URL", format!("http://127.0.0.1:{}", shared_port()))
        .env("AWS_ACCESS_KEY_ID", "test")
        .env("AWS_SECRET_ACCESS_KEY", "testtest")
}

/// A server of one test's own, which is killed when this is dropped.
pub struct Server(Child);

impl Server {
    pub fn start(data: &Path, port: u16) -> Self {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/s3-server");
        let server = Self(Command::new(script).arg(data).arg(port.to_string()).spawn().unwrap());
        let started = Instant::now();
        // The first put makes the bucket.
        while let Err(error) = connect(port, "ready").create("ready") {
            assert!(started.elapsed() < Duration::from_secs(90), "no server: {error}");
            thread::sleep(Duration::from_millis(200));
        }
        server
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}
