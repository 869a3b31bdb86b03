//! Decides which requests come from our own page.
//!
//! A specification can read and write files. So neither another user of this machine may send one,
//! nor another site that is open in the browser.

use anyhow::{Result, anyhow};

pub struct Guard {
    port: u16,
    /// The first part of every path.
    pub secret: String,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|cause| anyhow!("cannot make a secret: {cause}"))?;
        Ok(Self {
            port,
            secret: format!("{:032x}", u128::from_le_bytes(bytes)),
        })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.secret)
    }

    /// A site can make a name of its own lead here, but it cannot change these two headers.
    pub fn admits(&self, path: &str, host: Option<&[u8]>, origin: Option<&[u8]>) -> bool {
        let Some(host) = host.filter(|host| self.is_ours(host)) else {
            return false;
        };
        let is_own_origin =
            origin.is_none_or(|origin| origin.strip_prefix(b"http://") == Some(host));
        is_own_origin && self.is_secret(path.split('/').nth(1).unwrap_or_default())
    }

    fn is_ours(&self, host: &[u8]) -> bool {
        // A browser leaves out the usual port.
        let port = match self.port {
            80 => String::new(),
            port => format!(":{port}"),
        };
        matches!(
            host.strip_suffix(port.as_bytes()),
            Some(b"127.0.0.1" | b"localhost")
        )
    }

    /// It takes as long wherever the first difference is.
    fn is_secret(&self, word: &str) -> bool {
        let pairs = word.bytes().zip(self.secret.bytes());
        let differences = pairs.fold(0, |all, (one, other)| all | (one ^ other));
        word.len() == self.secret.len() && differences == 0
    }
}
