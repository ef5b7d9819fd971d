//! What goes back to the page, with the headers that keep users' text from becoming code.

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::{Response, StatusCode};
use serde_json::{Value, json};

use crate::Error;

const GUARDS: [(HeaderName, &str); 5] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
         img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
    (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
];

pub(super) struct Reply {
    status: StatusCode,
    content_type: &'static str,
    body: Bytes,
}

impl Reply {
    pub(super) fn of(content_type: &'static str, body: impl Into<Bytes>) -> Self {
        Self { status: StatusCode::OK, content_type, body: body.into() }
    }

    pub(super) fn json(document: &Value) -> Self {
        Self::of("application/json", document.to_string())
    }

    /// A request that the page would not have sent, or that is over a limit.
    pub(super) fn refusal(status: StatusCode, reason: impl Into<String>) -> Self {
        Self { status, ..Self::of("text/plain; charset=utf-8", reason.into()) }
    }

    /// A wrong value is an ordinary answer to a form, and says where it stands.
    pub(super) fn fault(error: &Error) -> Self {
        let fault = match error {
            Error::Config(fault) => json!({ "message": fault.message(), "line": fault.line() }),
            Error::File { path, line, problem, .. } => {
                json!({ "message": problem, "file": path.to_string_lossy(), "line": line })
            }
            other => json!({ "message": other.to_string() }),
        };
        Self::json(&json!({ "fault": fault }))
    }

    pub(super) fn into_response(self) -> Response<Full<Bytes>> {
        let mut response = Response::new(Full::new(self.body));
        *response.status_mut() = self.status;
        for (name, value) in GUARDS.into_iter().chain([(header::CONTENT_TYPE, self.content_type)]) {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        response
    }
}
