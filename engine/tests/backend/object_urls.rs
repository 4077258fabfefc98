//! `s3://` URLs. No test here reaches a server.

use std::io::ErrorKind;

use pipbag::backend::object_store::aws::AmazonS3Builder;
use pipbag::backend::{Backend, ObjectBackend};

fn builder(endpoint: &str) -> AmazonS3Builder {
    AmazonS3Builder::new()
        .with_endpoint(endpoint)
        .with_access_key_id("test")
        .with_secret_access_key("testtest")
}

#[test]
fn a_url_is_a_bucket_and_any_prefix() {
    for url in ["s3://bucket", "s3://bucket/", "S3://my.bucket-1/a/b c/ü/"] {
        let backend = ObjectBackend::from_url_with(url, builder("http://127.0.0.1:9")).unwrap();
        assert_eq!(backend.location(), url);
        assert!(!format!("{backend:?}").contains("testtest"));
    }
}

#[test]
fn malformed_urls_and_endpoints_are_refused() {
    let refusal =
        |url, endpoint| ObjectBackend::from_url_with(url, builder(endpoint)).unwrap_err().kind();
    for url in [
        "s3://",
        "s3:///prefix",
        "s3://a b/c",
        "s3://key@bucket",
        "s3://b/../c",
        "s3://b/c//d",
        "gs://b",
    ] {
        assert_eq!(refusal(url, "http://127.0.0.1:9"), ErrorKind::InvalidInput, "{url}");
    }
    for endpoint in ["127.0.0.1:9", "", "http://127.0.0.1:99999", "http://127.0.0.1:9 "] {
        assert_eq!(refusal("s3://bucket", endpoint), ErrorKind::InvalidInput, "{endpoint}");
    }
}

#[test]
fn a_line_ending_in_a_setting_is_refused_without_showing_secrets() {
    let sound = || builder("http://127.0.0.1:9");
    let cases = [
        (sound().with_region("eu-west-1\r"), "region"),
        (sound().with_access_key_id("secret\r"), "access key id"),
        (sound().with_token("secret\n"), "session token"),
    ];
    for (builder, what) in cases {
        let message = ObjectBackend::from_url_with("s3://bucket", builder).unwrap_err().to_string();
        assert!(message.contains(what) && !message.contains("secret"), "{message}");
    }
}
