//! Reaching a server on loopback, and nothing else.

use std::env;
use std::sync::Arc;
use std::time::Duration;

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
