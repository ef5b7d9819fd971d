//! From a request to the page's file, or to its question.

use std::time::Duration;

use http_body_util::{BodyExt, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::{Method, Request, StatusCode};
use serde_json::{Value, json};

use super::files::{self, Start};
use super::gate::Gate;
use super::jobs::Jobs;
use super::questions::{self, Question};
use super::reply::Reply;
use crate::{Monitor, Result, declarations};

/// A file of 16 MB as Base64, and a config.
const MOST_BYTES: usize = 24 << 20;
const UPLOAD_TIME: Duration = Duration::from_secs(30);

const HTML: &str = "text/html; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

/// The page's files by path, each with its type.
macro_rules! assets {
    ($($name:literal as $kind:expr),* $(,)?) => {
        [$((concat!("/", $name), $kind, include_str!(concat!("page/", $name)))),*]
    };
}

const ASSETS: [(&str, &str, &str); 12] = assets![
    "index.html" as HTML,
    "style.css" as "text/css; charset=utf-8",
    "answer.js" as SCRIPT,
    "config.js" as SCRIPT,
    "dom.js" as SCRIPT,
    "draft.js" as SCRIPT,
    "files.js" as SCRIPT,
    "form.js" as SCRIPT,
    "logbook.js" as SCRIPT,
    "main.js" as SCRIPT,
    "parts.js" as SCRIPT,
    "server.js" as SCRIPT,
];

type Work = fn(&Question, Monitor) -> Result<Value>;

const QUESTIONS: [(&str, Work); 6] = [
    ("/answer", questions::answer),
    ("/lobes", questions::lobes),
    ("/capability", questions::capability),
    ("/fastest", questions::fastest),
    ("/report", questions::report),
    ("/read", files::read),
];

pub(super) struct Site {
    pub gate: Gate,
    jobs: Jobs,
    /// What the page needs to make its form, as JSON.
    start: Bytes,
}

impl Site {
    pub(super) fn new(port: u16, start: &Start) -> Self {
        let start = json!({ "processes": declarations(), "start": start }).to_string().into();
        Self { gate: Gate::new(port), jobs: Jobs::new(), start }
    }

    pub(super) async fn respond(&self, request: Request<Incoming>) -> Reply {
        let found = match self.gate.admit(&request).filter(|path| path.starts_with('/')) {
            Some(path) if request.method() == Method::GET => self.file(path),
            Some(path) => match QUESTIONS.iter().find(|(known, _)| *known == path) {
                Some(&(path, work)) if request.method() == Method::POST => {
                    Some(self.ask(path, work, request.into_body()).await)
                }
                _ => None,
            },
            None => Some(Reply::refusal(
                StatusCode::FORBIDDEN,
                "Open the whole address that `profilogram serve` printed. It changes with each start.",
            )),
        };
        found.unwrap_or_else(|| Reply::refusal(StatusCode::NOT_FOUND, "There is no such page."))
    }

    fn file(&self, path: &str) -> Option<Reply> {
        match path {
            "/" => self.file("/index.html"),
            "/start" => Some(Reply::of("application/json", self.start.clone())),
            _ => {
                ASSETS.iter().find(|asset| asset.0 == path).map(|asset| Reply::of(asset.1, asset.2))
            }
        }
    }

    async fn ask(&self, path: &'static str, work: Work, body: Incoming) -> Reply {
        let Some(_place) = self.jobs.place() else {
            return Reply::refusal(
                StatusCode::SERVICE_UNAVAILABLE,
                "Too many questions are waiting.",
            );
        };
        match question_in(body).await {
            Ok(question) => {
                let asker = (question.asker.clone(), path);
                self.jobs.run(asker, move |monitor| work(&question, monitor)).await
            }
            Err(refusal) => refusal,
        }
    }
}

async fn question_in(body: Incoming) -> Result<Question, Reply> {
    let too_large = || {
        let limit = format!("A request may have {} MB.", MOST_BYTES >> 20);
        Reply::refusal(StatusCode::PAYLOAD_TOO_LARGE, limit)
    };
    if body.size_hint().lower() > MOST_BYTES as u64 {
        return Err(too_large());
    }
    let bytes = tokio::time::timeout(UPLOAD_TIME, Limited::new(body, MOST_BYTES).collect())
        .await
        .map_err(|_| Reply::refusal(StatusCode::REQUEST_TIMEOUT, "The request did not end."))?
        .map_err(|_| too_large())?;
    serde_json::from_slice(&bytes.to_bytes()).map_err(|error| {
        Reply::refusal(StatusCode::BAD_REQUEST, format!("This is no question: {error}."))
    })
}
