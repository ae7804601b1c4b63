//! Runs a page in headless Chromium, which has WebGPU and WebGL 2 on SwiftShader.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use serde::de::DeserializeOwned;

const FLAGS: &str = "--headless --window-size=1400,1000 --enable-unsafe-webgpu --use-webgpu-adapter=swiftshader --enable-unsafe-swiftshader \
    --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";

/// Opens a page in which `INPUT` stands for the input, and returns the JSON that it posts to `/`.
pub fn visit<T: DeserializeOwned>(page: &str, input: &serde_json::Value) -> T {
    visit_site(page, input, |_| None)
}

/// The same, with `files` giving the content of other paths.
pub fn visit_site<T: DeserializeOwned>(
    page: &str,
    input: &serde_json::Value,
    files: fn(&str) -> Option<Vec<u8>>,
) -> T {
    // With no `<`, no text in it can end the script.
    let page = page.replace("INPUT", &input.to_string().replace('<', "\\u003c"));
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let profile = tempfile::tempdir().unwrap();
    // Chromium refuses to run as root inside its sandbox.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let mut browser = Command::new("chromium")
        .args(FLAGS.split_whitespace().chain(is_root.then_some("--no-sandbox")))
        .arg(format!("--user-data-dir={}", profile.path().display()))
        .arg(format!("http://{}/", listener.local_addr().unwrap()))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        // A browser opens connections before it needs them, so each has a thread.
        for stream in listener.incoming().flatten() {
            let (page, sender) = (page.clone(), sender.clone());
            std::thread::spawn(move || respond(stream, page, files, &sender));
        }
    });
    let answer = receiver.recv_timeout(Duration::from_secs(900));
    browser.kill().and_then(|()| browser.wait()).unwrap();
    let answer = answer.expect("the page did not answer");
    serde_json::from_str(&answer).unwrap_or_else(|error| panic!("{error}: {answer:.2000}"))
}

fn respond(
    stream: TcpStream,
    page: String,
    files: fn(&str) -> Option<Vec<u8>>,
    answers: &Sender<String>,
) {
    let (mut request, mut head) = (BufReader::new(stream), String::new());
    while request.read_line(&mut head).is_ok_and(|length| length > 2) {}
    let length = |line: &str| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok();
    if let Some(length) = head.lines().find_map(length) {
        let _ = answers.send(std::io::read_to_string(request.by_ref().take(length)).unwrap());
        // With no reply the page's `fetch` would fail, and it would post that as a second answer.
        return drop(request.get_mut().write_all(b"HTTP/1.1 204 No Content\r\n\r\n"));
    }
    let path = head.split(' ').nth(1).unwrap_or("");
    let body = if path == "/" { Some(page.into_bytes()) } else { files(path) };
    let kind = match path.rsplit('.').next() {
        Some("js") => "text/javascript",
        Some("css") => "text/css",
        Some("wasm") => "application/wasm",
        _ => "text/html",
    };
    let (status, body) = body.map_or(("404 Not Found", Vec::new()), |body| ("200 OK", body));
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
        body.len()
    );
    let _ = request.get_mut().write_all(&[head.as_bytes(), &body].concat());
}

/// A file that `scripts/playground --probe` has built, by its path under `target/`.
pub fn built(path: &str) -> Option<Vec<u8>> {
    std::fs::read(format!("target{path}")).ok().filter(|_| !path.contains(".."))
}

pub fn assert_built() {
    assert!(built("/probe/probe.js").is_some(), "run scripts/playground --probe first");
}
