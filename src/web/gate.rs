//! Who may ask: only the page itself, at the printed address.

use hyper::Request;
use hyper::header::{HOST, HeaderName, ORIGIN};

pub(super) struct Gate {
    port: u16,
    /// The first part of every path.
    token: String,
}

impl Gate {
    pub(super) fn new(port: u16) -> Self {
        Self { port, token: format!("{:032x}", rand::random::<u128>()) }
    }

    pub(super) fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    /// What follows the token in the path, if the request is let in.
    pub(super) fn admit<'a, B>(&self, request: &'a Request<B>) -> Option<&'a str> {
        let are_own = |header: HeaderName, scheme: &str| {
            request.headers().get_all(header).iter().all(|value| {
                let host = value.to_str().ok().and_then(|value| value.strip_prefix(scheme));
                host.is_some_and(|host| self.is_own(host))
            })
        };
        // Another site's name that resolves to this computer shows in the Host.
        let is_from_page = request.headers().contains_key(HOST)
            && are_own(HOST, "")
            && are_own(ORIGIN, "http://")
            && request.uri().authority().is_none_or(|host| self.is_own(host.as_str()));
        let (token, rest) = request.uri().path().get(1..)?.split_at_checked(self.token.len())?;
        // Every byte is compared, so that the time tells nothing of a guess.
        let differences = token.bytes().zip(self.token.bytes()).fold(0, |all, (a, b)| all | a ^ b);
        (is_from_page && differences == 0).then_some(rest)
    }

    fn is_own(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
    }
}
