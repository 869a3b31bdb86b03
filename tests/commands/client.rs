//! Just enough of an HTTP client to speak to `copamin explore`. The benchmark uses it too.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;
use std::time::Duration;

use serde_json::Value;

/// Only a request that hangs meets this.
const PATIENCE: Duration = Duration::from_secs(300);

/// A workbench that is running. Dropping it ends it.
pub struct Workbench {
    process: Child,
    /// Such as `127.0.0.1:4000`.
    pub host: String,
    pub secret: String,
}

pub struct Reply {
    /// The status line and the headers.
    pub head: String,
    pub body: Vec<u8>,
}

impl Workbench {
    /// The process's standard output must be a pipe.
    pub fn of(mut process: Child) -> Self {
        let mut address = String::new();
        BufReader::new(process.stdout.as_mut().unwrap())
            .read_line(&mut address)
            .unwrap();
        let ["http:", "", host, secret, "\n"] = address.split('/').collect::<Vec<_>>()[..] else {
            panic!("{address:?} is no address");
        };
        Self {
            process,
            host: host.to_owned(),
            secret: secret.to_owned(),
        }
    }

    /// `head` is the request line and any headers, each with its line break.
    pub fn request(&self, head: &str, body: &str) -> Reply {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let length = body.len();
        let request = format!(
            "{head}Connection: close\r\nContent-Type: application/json\r\nContent-Length: \
             {length}\r\n\r\n{body}"
        );
        stream.write_all(request.as_bytes()).unwrap();
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        let end = bytes
            .windows(4)
            .position(|four| four == b"\r\n\r\n")
            .unwrap();
        let body = bytes.split_off(end + 4);
        Reply {
            head: String::from_utf8(bytes).unwrap(),
            body,
        }
    }

    pub fn post(&self, call: &str, asked: &Value) -> Reply {
        let head = format!(
            "POST /{}/{call} HTTP/1.1\r\nHost: {}\r\n",
            self.secret, self.host
        );
        self.request(&head, &asked.to_string())
    }

    /// A call that must succeed.
    pub fn call(&self, call: &str, asked: &Value) -> Value {
        let Reply { head, body } = self.post(call, asked);
        assert!(
            head.starts_with("HTTP/1.1 200"),
            "{head}{}",
            String::from_utf8_lossy(&body)
        );
        serde_json::from_slice(&body).unwrap()
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
