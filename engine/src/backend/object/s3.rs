//! From an `s3://` URL to its client.

use std::env;
use std::io::{self, ErrorKind};
use std::sync::Arc;

use object_store::ClientConfigKey;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};

use super::ObjectBackend;

/// The client's own 30 seconds cover a whole request, which is too short for a part on a slow line.
const TIMEOUT: &str = "120s";

/// Directory buckets (S3 Express) list their keys in no order.
const DIRECTORY_BUCKET_SUFFIXES: [&str; 2] = ["--x-s3", "--xa-s3"];

impl ObjectBackend {
    /// The backend for `s3://bucket/prefix`, configured by the `AWS_*` environment variables.
    ///
    /// No request is made yet. An endpoint that begins with `http://` is used without TLS.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidInput`] if the URL or a variable is malformed.
    pub fn from_url(url: &str) -> io::Result<Self> {
        let mut builder = AmazonS3Builder::from_env();
        if env::var_os("AWS_TIMEOUT").is_none() {
            builder =
                builder.with_config(AmazonS3ConfigKey::Client(ClientConfigKey::Timeout), TIMEOUT);
        }
        let is_plain = endpoint(&builder).is_some_and(|endpoint| endpoint.starts_with("http://"));
        if is_plain && env::var_os("AWS_ALLOW_HTTP").is_none() {
            builder = builder.with_allow_http(true);
        }
        Self::from_url_with(url, builder)
    }

    /// The backend for `s3://bucket/prefix`, configured by `builder` alone.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidInput`] if the URL or the configuration is malformed.
    pub fn from_url_with(url: &str, builder: AmazonS3Builder) -> io::Result<Self> {
        let Some((bucket, prefix)) = split(url) else {
            return Err(invalid(format!("{url:?} is not of the form s3://bucket/prefix")));
        };
        check_settings(&builder)?;
        let store = Arc::new(builder.with_bucket_name(bucket).build().map_err(invalid)?);
        let is_sorted = !DIRECTORY_BUCKET_SUFFIXES.iter().any(|suffix| bucket.ends_with(suffix));
        Self::assemble(url.to_owned(), store.clone(), is_sorted.then_some(store), prefix)
    }
}

fn split(url: &str) -> Option<(&str, &str)> {
    let (scheme, path) = url.split_once("://")?;
    let (bucket, prefix) = path.split_once('/').unwrap_or((path, ""));
    let is_bucket = bucket.starts_with(|c: char| c.is_ascii_alphanumeric())
        && bucket.chars().all(is_name_character);
    (scheme.eq_ignore_ascii_case("s3") && is_bucket).then_some((bucket, prefix))
}

/// Refuses what would make the client panic at its first request.
fn check_settings(builder: &AmazonS3Builder) -> io::Result<()> {
    use AmazonS3ConfigKey::{AccessKeyId, Region, Token};
    if let Some(endpoint) = endpoint(builder).filter(|endpoint| !is_endpoint(endpoint)) {
        return Err(invalid(format!("the S3 endpoint {endpoint:?} is not an http or https URL")));
    }
    let region = builder.get_config_value(&Region).unwrap_or_default();
    if !region.chars().all(is_name_character) {
        return Err(invalid(format!("{region:?} is not the name of a region")));
    }
    for (key, what) in [(AccessKeyId, "access key id"), (Token, "session token")] {
        if builder.get_config_value(&key).is_some_and(|value| value.contains(char::is_control)) {
            return Err(invalid(format!(
                "the {what} has a line ending or other control character"
            )));
        }
    }
    Ok(())
}

fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || "-._".contains(c)
}

fn endpoint(builder: &AmazonS3Builder) -> Option<String> {
    let get = |key| builder.get_config_value(&key);
    get(AmazonS3ConfigKey::S3Endpoint).or_else(|| get(AmazonS3ConfigKey::Endpoint))
}

fn is_endpoint(text: &str) -> bool {
    url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
        && text.contains("://")
        && text.chars().all(|c| c.is_ascii_graphic())
}

fn invalid(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, error)
}
