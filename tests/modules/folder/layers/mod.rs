//! The files in `layers/`, and what the glass shows of them.

mod bad_input;
mod composition;
mod editors;
mod glass;
mod names;
mod time;
mod writers;

use std::fs;
use std::path::PathBuf;

use crate::support::served::Served;
use crate::support::{C202B, M6800, config};

/// A daemon with a panel of 20×2 characters.
fn characters(more: &str) -> Served {
    Served::new(config(C202B, M6800, more))
}

impl Served {
    fn layer(&self, file: &str) -> PathBuf {
        self.path("layers").join(file)
    }

    fn put_layer(&mut self, file: &str, bytes: impl AsRef<[u8]>) {
        self.put(&format!("layers/{file}"), bytes);
    }

    fn remove_layer(&mut self, file: &str) {
        fs::remove_file(self.layer(file)).unwrap();
        self.pass(200);
    }

    /// The files that `status` lists.
    fn listed(&self) -> Vec<String> {
        let status = self.status();
        let layers = status["layers"].as_array().unwrap().iter();
        layers
            .map(|layer| layer["file"].as_str().unwrap().into())
            .collect()
    }
}
