//! The workbench: one page, and a server that answers its questions through the public API.
//!
//! The server keeps nothing between requests. Each brings a config and tables of readings as the
//! very text that the page offers for download, so the command line gives the same numbers.

mod files;
mod gate;
mod jobs;
mod questions;
mod reply;
mod routes;

use std::convert::Infallible;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::sync::Semaphore;

pub(crate) use self::files::Start;
use self::routes::Site;
use crate::{Error, Result};

/// A browser keeps what was typed by port, so each start tries the same one.
pub(crate) const USUAL_PORT: u16 = 8417;
const MOST_CONNECTIONS: usize = 64;
const HEADER_TIME: Duration = Duration::from_secs(20);

pub(crate) struct Workbench {
    listener: TcpListener,
    site: Arc<Site>,
}

impl Workbench {
    /// Listens on the loopback address alone. Port 0 is any free one.
    pub(crate) fn bind(port: u16, start: &Start) -> Result<Self> {
        let refuse = |error| {
            Error::Request(format!("cannot listen on port {port}: {error}; try another --port"))
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refuse)?;
        let port = listener.local_addr().map_err(refuse)?.port();
        Ok(Self { listener, site: Arc::new(Site::new(port, start)) })
    }

    /// The page's address, with its token.
    pub(crate) fn address(&self) -> String {
        self.site.gate.address()
    }

    /// Answers until the process ends.
    pub(crate) fn serve(self) -> Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let served = runtime.and_then(|runtime| runtime.block_on(self.accept()));
        served.map_err(|error| Error::Failed(format!("the server cannot run: {error}")))
    }

    async fn accept(self) -> std::io::Result<()> {
        self.listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(self.listener)?;
        let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
        while let Ok(place) = places.clone().acquire_owned().await {
            let Ok((stream, _)) = listener.accept().await else {
                // Such faults pass, as when files run short.
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            };
            let (site, _) = (self.site.clone(), stream.set_nodelay(true));
            let service = service_fn(move |request| {
                let site = site.clone();
                async move { Ok::<_, Infallible>(site.respond(request).await.into_response()) }
            });
            tokio::spawn(async move {
                let mut http = http1::Builder::new();
                http.timer(TokioTimer::new()).header_read_timeout(HEADER_TIME);
                // A page hangs up on every question that it no longer needs, which is no fault.
                let _ = http.serve_connection(TokioIo::new(stream), service).await;
                drop(place);
            });
        }
        Ok(())
    }
}
