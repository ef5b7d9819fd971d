//! The workbench's server, as any client sees it. `tests/browser/` has the page.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::{Desk, RIGID};

struct Server {
    child: Child,
    host: String,
    /// The path of the page, with the token.
    page: String,
    desk: Desk,
}

impl Server {
    fn start() -> Self {
        let desk = Desk::with(format!("{RIGID}limits.Ra_um = 0.8"));
        let mut command = desk.command("serve cut.toml --port 0 --no-open");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let address = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let rest = address.strip_prefix("http://").unwrap();
        let (host, page) = rest.split_at(rest.find('/').unwrap());
        assert!(host.starts_with("127.0.0.1:") && page.len() > 32, "{address}");
        Self { child, host: host.to_owned(), page: page.to_owned(), desk }
    }

    fn send(&self, target: &str, headers: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        write!(stream, "{target} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n\r\n{body}")
            .unwrap();
        stream
    }

    fn post(&self, kind: &str, question: &Value) -> TcpStream {
        let body = question.to_string();
        let headers = format!("Host: {}\r\nContent-Length: {}", self.host, body.len());
        self.send(&format!("POST {}{kind}", self.page), &headers, &body)
    }

    fn ask(&self, kind: &str, question: &Value) -> Value {
        let (status, reply) = read(self.post(kind, question));
        assert_eq!(status, 200, "{reply}");
        serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

fn read(mut stream: TcpStream) -> (u16, String) {
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    (reply[9..12].parse().unwrap(), reply)
}

#[test]
fn only_the_page_itself_is_let_in() {
    let server = Server::start();
    let (page, own) = (&server.page, format!("Host: {}", server.host));
    let (status, reply) = read(server.send(&format!("GET {page}"), &own, ""));
    assert!(status == 200 && reply.contains("content-security-policy: default-src 'none';"));

    let port = server.host.split_once(':').unwrap().1;
    for (target, headers, expected) in [
        (format!("GET {page}main.js"), format!("{own}\r\nOrigin: http://{}", server.host), 200),
        ("GET /".to_owned(), own.clone(), 403),
        ("GET /main.js".to_owned(), own.clone(), 403),
        (format!("POST /{}/answer", "0".repeat(32)), own.clone(), 403),
        (format!("GET {page}"), format!("Host: shop.example:{port}"), 403),
        (format!("GET {page}"), "Accept: */*".to_owned(), 403),
        (format!("POST {page}answer"), format!("{own}\r\nOrigin: http://shop.example"), 403),
        (format!("POST {page}answer"), format!("{own}\r\nOrigin: http://127.0.0.1:1"), 403),
        (format!("POST {page}answer"), format!("{own}\r\nOrigin: null"), 403),
        (format!("GET {page}../cut.toml"), own.clone(), 404),
        (format!("PUT {page}answer"), own.clone(), 404),
        (format!("POST {page}answer"), own.clone(), 400),
        (format!("POST {page}read"), format!("{own}\r\nContent-Length: 99000000"), 413),
    ] {
        assert_eq!(read(server.send(&target, &headers, "")).0, expected, "{target}\n{headers}");
    }
    server.desk.refuses(&format!("serve --no-open --port {port}"), &["cannot listen", port]);
    server.desk.refuses("serve absent.toml --no-open --port 0", &["absent.toml"]);
}

#[test]
fn an_answer_is_the_commands_and_a_name_opens_no_file() {
    let server = Server::start();
    let (config, table) = (server.desk.read("cut.toml"), "Part,Ra\n1,0.5\n2,0.55\n3,0.52\n");
    std::fs::write(server.desk.path("parts.csv"), table).unwrap();
    let answer =
        server.ask("answer", &json!({ "config": config, "tables": [["parts.csv", table]] }));
    assert_eq!(answer["summary"], server.desk.json("run cut.toml --measured parts.csv"));

    for name in ["parts.csv", "*.csv", "."] {
        let read = server.ask("read", &json!({ "config": config, "file": [name, ""] }));
        let answer = server.ask("answer", &json!({ "config": config, "tables": [[name, ""]] }));
        assert!(read["fault"].is_object() && answer["fault"].is_object(), "{read}\n{answer}");
    }
    for (more, words) in
        [("batch.trials = 100001", "at most 100000"), ("sweep.cut.feed_mm = [0.1]", "command line")]
    {
        let answer = server.ask("answer", &json!({ "config": format!("{config}\n{more}") }));
        assert!(answer["fault"]["message"].as_str().unwrap().contains(words), "{answer}");
    }
}

#[test]
fn a_newer_question_cancels_the_older() {
    let server = Server::start();
    let long = "cut.feed_mm = 0.1\ntool.nose_radius_mm = 0.8\nscatter.feed_sd_um = 5
        measurement.sections = 100\nbatch.trials = 100000";
    let older = server.post("answer", &json!({ "asker": "a", "config": long }));
    // Another page's question is answered meanwhile, by when the first has long arrived.
    assert!(server.ask("answer", &json!({ "asker": "b", "config": "" }))["fault"].is_object());
    assert!(server.ask("answer", &json!({ "asker": "a", "config": RIGID }))["summary"].is_object());
    assert_eq!(read(older).0, 409);
}
