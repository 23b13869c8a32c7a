//! Requests with time-outs and a bounded number of retries.

use super::cache::Cache;
use crate::error::{Error, Result};
use crate::warnings::warn;
use parking_lot::Mutex;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};
use ureq::http::{Response, Uri};
use ureq::{Agent, Body};

const USER_AGENT: &str = concat!("orolens/", env!("CARGO_PKG_VERSION"));
/// The longest wait to connect, for an answer, or for more of it. Longer suits worse links, and delays the error.
const PATIENCE: Duration = Duration::from_secs(8);
/// The wait before each retry, as a share of the patience.
const RETRY_WAITS: [f64; 2] = [0.03, 0.12];
/// A download may take the patience twice over, and then as long as it would at this rate.
const SLOWEST_BYTES_PER_SECOND: u64 = 16 << 10;
/// How long a map tile is used without asking the server again.
const TILE_LIFE: Duration = Duration::from_secs(7 * 24 * 3600);
const MAX_TILE_BYTES: u64 = 32 << 20;

pub(crate) fn is_url(path: &Path) -> bool {
    let scheme = path.to_str().and_then(|text| text.split_once("://")).map(|(scheme, _)| scheme.to_ascii_lowercase());
    matches!(scheme.as_deref(), Some("http" | "https"))
}

/// `OROLENS_TIMEOUT`, in seconds, if it is set.
fn patience() -> Duration {
    let Ok(text) = std::env::var("OROLENS_TIMEOUT") else { return PATIENCE };
    let seconds = text.trim().parse().ok().filter(|seconds| (0.01..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).unwrap_or_else(|| {
        warn(format!("OROLENS_TIMEOUT is \"{text}\", not a number of seconds up to 3600; using {PATIENCE:?}"));
        PATIENCE
    })
}

/// Speaks to one server.
pub(in crate::formats) struct Client {
    agent: Agent,
    patience: Duration,
    pub(super) cache: Cache,
    /// When the server last failed every retry. For a while it is spared, or each of many tiles would wait in turn.
    failure: Mutex<Option<(Instant, Error)>>,
}

/// Why one attempt failed.
pub(super) enum Failure {
    /// It may work next time.
    Passing(String),
    TimedOut,
    Lasting(Error),
}

impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        match error {
            ureq::Error::Timeout(_) => Self::TimedOut,
            ureq::Error::Io(error) => Self::Passing(error.to_string()),
            ureq::Error::BadUri(_) | ureq::Error::Http(_) => {
                Self::Lasting(Error::new("this is not a valid URL").mend("check its spelling"))
            }
            other => Self::Passing(other.to_string()),
        }
    }
}

impl Client {
    pub fn new(url: &str) -> Self {
        let patience = patience();
        #[expect(deprecated, reason = "the provider that replaces it takes minutes to build")]
        let ciphers = Arc::new(rustls::crypto::ring::default_provider());
        let mut config = Agent::config_builder()
            .user_agent(USER_AGENT)
            .http_status_as_error(false)
            .tls_config(ureq::tls::TlsConfig::builder().unversioned_rustls_crypto_provider(ciphers).build())
            .max_idle_connections_per_host(8)
            .timeout_resolve(Some(patience))
            .timeout_connect(Some(patience))
            .timeout_send_request(Some(patience))
            .timeout_recv_response(Some(patience))
            .timeout_per_read(Some(patience));
        let server = url.splitn(4, '/').take(3).collect::<Vec<_>>().join("/").parse::<Uri>().unwrap_or_default();
        if matches!(server.host(), Some("localhost" | "127.0.0.1" | "[::1]")) {
            config = config.proxy(None);
        }
        Self { agent: config.build().new_agent(), patience, cache: Cache::new(), failure: Mutex::default() }
    }

    /// Asks for `url`, or a range of its bytes, until `receive` takes the answer or the retries run out.
    pub(super) fn get<T>(
        &self,
        url: &str,
        range: Option<Range<u64>>,
        receive: impl Fn(Response<Body>) -> Result<T, Failure>,
    ) -> Result<T> {
        if let Some((_, error)) = self.failure.lock().as_ref().filter(|(when, _)| when.elapsed() < self.patience) {
            return Err(error.clone());
        }
        let attempt = || {
            let mut request = self.agent.get(url.replace(' ', "%20"));
            if let Some(range) = &range {
                request = request.header("Range", format!("bytes={}-{}", range.start, range.end - 1));
            }
            let response = request.call()?;
            match response.status().as_u16() {
                408 | 429 | 500.. => Err(Failure::Passing(format!("it answers {}", response.status()))),
                _ => receive(response),
            }
        };
        let (mut waits, mut has_timed_out) = (RETRY_WAITS.into_iter(), false);
        let cause = loop {
            let cause = match attempt() {
                Ok(received) => return Ok(received),
                Err(Failure::Lasting(error)) => return Err(error),
                Err(Failure::Passing(cause)) => cause,
                Err(Failure::TimedOut) if std::mem::replace(&mut has_timed_out, true) => break "it timed out".into(),
                Err(Failure::TimedOut) => "it timed out".into(),
            };
            let Some(wait) = waits.next() else { break cause };
            std::thread::sleep(self.patience.mul_f64(wait));
        };
        let error = Error::new(format!("the server cannot be reached or keeps failing: {cause}"))
            .mend("check the URL and the connection, or try again later; OROLENS_TIMEOUT sets the seconds to wait");
        *self.failure.lock() = Some((Instant::now(), error.clone()));
        Err(error)
    }

    /// The body of an answer, which may not be longer than `limit`.
    pub(super) fn body(&self, response: Response<Body>, limit: u64) -> Result<Vec<u8>, Failure> {
        let too_long = || {
            let error =
                Error::new(format!("the server sends more than the limit of {} MiB at once", limit.div_ceil(1 << 20)));
            Failure::Lasting(error.mend("download the file, and open the copy"))
        };
        if response.body().content_length().is_some_and(|length| length > limit) {
            return Err(too_long());
        }
        let (mut stream, mut bytes, start) = (response.into_body().into_reader(), Vec::new(), Instant::now());
        let mut buffer = vec![0; 64 << 10];
        loop {
            let count = stream.read(&mut buffer).map_err(ureq::Error::from)?;
            if count == 0 {
                return Ok(bytes);
            }
            if (bytes.len() + count) as u64 > limit || bytes.try_reserve(count).is_err() {
                return Err(too_long());
            }
            bytes.extend_from_slice(&buffer[..count]);
            if start.elapsed() > 2 * self.patience + Duration::from_secs(bytes.len() as u64 / SLOWEST_BYTES_PER_SECOND)
            {
                return Err(Failure::TimedOut);
            }
        }
    }

    /// A map tile, or `None` where the server has none.
    pub fn tile(&self, url: &str) -> Result<Option<Vec<u8>>> {
        let bytes = match self.cache.load(url) {
            Some(kept) if kept.age < TILE_LIFE => kept.bytes,
            stale => {
                let download = self.get(url, None, |response| match response.status().as_u16() {
                    200 => self.body(response, MAX_TILE_BYTES),
                    204 | 400 | 404 => Ok(Vec::new()),
                    _ => Err(refusal(&response)),
                });
                match (download, stale) {
                    (Ok(bytes), _) => {
                        // An error page, such as that of a hotel's network, must not stand in for the tile for a week.
                        if !bytes.is_empty() && !bytes.trim_ascii_start().starts_with(b"<") {
                            self.cache.save(url, &bytes);
                        }
                        bytes
                    }
                    (Err(error), Some(kept)) => {
                        warn(format!("using tiles from the cache, as {error}"));
                        kept.bytes
                    }
                    (Err(error), None) => return Err(error),
                }
            }
        };
        Ok(Some(bytes).filter(|bytes| !bytes.is_empty()))
    }
}

pub(super) fn refusal(response: &Response<Body>) -> Failure {
    let mend = match response.status().as_u16() {
        401 | 403 => "check the key in the URL, and that you may use this service",
        _ => "check the URL",
    };
    Failure::Lasting(Error::new(format!("the server answers {}", response.status())).mend(mend))
}
