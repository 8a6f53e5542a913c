//! The whole daemon and its own loop, on real files, inotify and flock, with a simulated panel.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use monofb::internals::config::Config;
use monofb::internals::daemon::served_folder::FileId;
use monofb::internals::hardware::sim::Simulator;
use tempfile::TempDir;

use super::World;
use super::apps::{App, Apps, Fd, Kernel};
use crate::support::served::{Served, overflow_events};

pub struct Real {
    /// `None` once it has stopped.
    served: Option<Served>,
    sim: Simulator,
    /// The folder outlives the daemon.
    stopped_root: Option<TempDir>,
    folder: PathBuf,
    files: Vec<(Fd, File)>,
}

impl Real {
    pub fn new(config: &Config) -> Self {
        let mut served = Served::new(config.clone());
        served.shown = Some(Vec::new());

        Self {
            sim: served.sim.clone(),
            folder: served.path(""),
            served: Some(served),
            stopped_root: None,
            files: Vec::new(),
        }
    }

    fn served(&mut self) -> &mut Served {
        self.served.as_mut().unwrap()
    }

    fn path(&self, file: FileId) -> PathBuf {
        self.folder.join(file.name())
    }

    fn file(&self, fd: Fd) -> &File {
        &self.files.iter().find(|(open, _)| *open == fd).unwrap().1
    }
}

impl Kernel for Real {
    fn contents(&self, file: FileId) -> Option<Vec<u8>> {
        fs::read(self.path(file)).ok()
    }

    fn exists(&self, file: FileId) -> bool {
        self.path(file).exists()
    }

    fn open(&mut self, fd: Fd) {
        let is_writer = fd.0 != App::Reader;
        let mut options = File::options();
        options.read(true).write(is_writer).create(is_writer);

        self.files
            .push((fd, options.open(self.path(fd.1)).unwrap()));
    }

    fn close(&mut self, fd: Fd) {
        self.files.retain(|(open, _)| *open != fd);
    }

    fn len(&self, fd: Fd) -> usize {
        self.file(fd).metadata().unwrap().len() as usize
    }

    fn read(&mut self, fd: Fd) {
        self.file(fd).read_at(&mut [0; 64], 0).unwrap();
    }

    fn write(&mut self, fd: Fd, offset: usize, bytes: &[u8]) {
        self.file(fd).write_all_at(bytes, offset as u64).unwrap();
    }

    fn truncate(&mut self, fd: Fd, len: usize) {
        self.file(fd).set_len(len as u64).unwrap();
    }

    fn store(&mut self, fd: Fd, bytes: &[u8]) {
        // SAFETY: nobody cuts the file short while this mapping lasts.
        let mut mapping = unsafe { memmap2::MmapMut::map_mut(self.file(fd)) }.unwrap();
        mapping.copy_from_slice(bytes);
    }

    fn lock(&mut self, fd: Fd) {
        self.file(fd).lock().unwrap();
    }

    fn unlock(&mut self, fd: Fd) {
        self.file(fd).unlock().unwrap();
        self.served().notice_unlock(fd.1);
    }

    fn rename_over(&mut self, file: FileId, bytes: &[u8]) {
        let new = self.folder.with_file_name("new");
        fs::write(&new, bytes).unwrap();
        fs::rename(new, self.path(file)).unwrap();
    }

    fn delete(&mut self, file: FileId) {
        fs::remove_file(self.path(file)).unwrap();
    }

    fn overflow(&mut self) {
        overflow_events(&self.folder);
    }
}

impl World for Real {
    fn kernel(&mut self) -> &mut dyn Kernel {
        self
    }

    fn pass(&mut self, millis: u64, _: &mut Apps) -> usize {
        self.served().pass(millis)
    }

    fn reload(&mut self) {
        let served = self.served();
        served.reload(served.config.clone());
        self.sim = served.sim.clone();
    }

    fn stop(&mut self) {
        let served = self.served.take().unwrap();
        served.daemon.stop(served.now);
        self.stopped_root = Some(served.root);
    }

    fn take_shown(&mut self) -> Vec<Vec<u8>> {
        let recorded = self
            .served
            .as_mut()
            .and_then(|served| served.shown.replace(Vec::new()));
        let pictures = recorded.into_iter().flatten().chain([self.sim.picture()]);
        pictures.map(|picture| picture.raster().to_vec()).collect()
    }
}
