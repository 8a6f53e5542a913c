//! The real binary, as a daemon under `--simulate` and as its clients.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use monofb::internals::frame::Bitmap;
use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, geteuid};
use serde_json::Value;
use tempfile::TempDir;

/// The binary that Cargo has built beside the tests, which is linked dynamically.
pub const CARGO_BINARY: &str = env!("CARGO_BIN_EXE_monofb");
pub const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
pub const PYTHON: &str = "/usr/bin/python3";

/// How long to wait for something that should come soon. It only keeps a failure from hanging.
pub const PATIENCE: Duration = Duration::from_secs(30);

/// Less than `PATIENCE`, so that a wrong picture is reported with its dots.
const PATIENCE_FOR_A_PICTURE: Duration = Duration::from_secs(20);

const NOBODY: u32 = 65534;

const POLL_PERIOD: Duration = Duration::from_millis(5);

#[track_caller]
pub fn eventually(what: &str, mut done: impl FnMut() -> bool) {
    let start = Instant::now();

    while !done() {
        assert!(start.elapsed() < PATIENCE, "never happened: {what}");
        std::thread::sleep(POLL_PERIOD);
    }
}

/// A temporary folder, in memory as a real display's is, if the machine allows it.
pub fn scratch() -> TempDir {
    tempfile::tempdir_in("/dev/shm")
        .or_else(|_| tempfile::tempdir())
        .unwrap()
}

/// All that a program printed: its standard output, and then its standard error.
pub fn printed(output: &Output) -> String {
    let bytes = [&output.stdout[..], &output.stderr[..]].concat();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The binary under test: the one that `MONOFB_TEST_BINARY` names, such as a package's, or else Cargo's.
fn binary() -> PathBuf {
    std::env::var_os("MONOFB_TEST_BINARY").map_or(CARGO_BINARY.into(), PathBuf::from)
}

/// The command that runs a binary of another architecture, or nothing.
fn emulator() -> String {
    std::env::var("MONOFB_TEST_RUNNER").unwrap_or_default()
}

/// A child that does not outlive its test.
pub struct Running(pub Child);

impl Running {
    pub fn new(command: &mut Command) -> Self {
        match command.spawn() {
            Ok(child) => Self(child),
            Err(error) => panic!("{command:?}: {error}"),
        }
    }

    pub fn pid(&self) -> u32 {
        self.0.id()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.pid() as i32), signal).unwrap();
    }

    /// Sends the signal and waits. There is no exit status if the signal killed the child.
    pub fn end(&mut self, signal: Signal) -> Option<i32> {
        self.signal(signal);
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// A working folder for one test. Its displays are in the folder `root` within it.
pub struct Place {
    folder: TempDir,
    pub binary: PathBuf,
    /// The user and group that its programs run as, if not ours.
    user: Option<u32>,
}

impl Place {
    pub fn new() -> Self {
        Self {
            folder: scratch(),
            binary: binary(),
            user: None,
        }
    }

    /// A place whose programs never run as root. Programs can be put in it, which /dev/shm may forbid.
    pub fn unprivileged() -> Self {
        let mut place = Self::new();
        place.folder = tempfile::tempdir().unwrap();
        if !geteuid().is_root() {
            return place;
        }

        // Another user may not reach our build folder. Had we the copy open for writing, another
        // test's child could inherit that, and keep it from being run.
        let original = place.binary.display();
        place.shell(&format!("cp '{original}' monofb; chown {NOBODY} ."));
        place.binary = place.path("monofb");
        place.user = Some(NOBODY);
        place
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    /// A command that runs in this folder, and sees only its displays.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .env("MONOFB_ROOT", self.path("root"))
            .env_remove("MONOFB_DISPLAY")
            .env_remove("NOTIFY_SOCKET")
            .stdin(Stdio::null());

        if let Some(user) = self.user {
            command.uid(user).gid(user).env("HOME", self.folder.path());
        }
        command
    }

    /// How a shell script starts the binary.
    pub fn monofb_in_shell(&self) -> String {
        format!("{} '{}'", emulator(), self.binary.display())
    }

    pub fn monofb(&self, args: &[&str]) -> Command {
        let runner = emulator();
        let mut words: Vec<_> = runner.split_whitespace().collect();
        words.push(self.binary.to_str().unwrap());
        words.extend(args);

        let mut command = self.program(words[0]);
        command.args(&words[1..]);
        command
    }

    /// Runs monofb to its end, with `input` as its standard input.
    pub fn feed(&self, args: &[&str], input: &[u8]) -> Output {
        let mut child = self
            .monofb(args)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();

        // The write fails if the command ends without reading, which it may.
        let mut stdin = child.stdin.take().unwrap();
        _ = stdin.write_all(input);
        drop(stdin);

        child.wait_with_output().unwrap()
    }

    /// Expects success, and returns the standard output.
    #[track_caller]
    pub fn ok(&self, args: &[&str]) -> String {
        let output = self.feed(args, b"");

        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{args:?}: {complaint}");

        String::from_utf8_lossy(&output.stdout).into()
    }

    /// Expects this exit status, and these words in what is printed.
    #[track_caller]
    pub fn fails(&self, args: &[&str], status: i32, words: &[&str]) {
        let output = self.feed(args, b"");
        let said = printed(&output);

        assert_eq!(output.status.code(), Some(status), "{args:?}: {said}");
        for word in words {
            assert!(said.contains(word), "{args:?}: no {word:?} in {said}");
        }
    }

    pub fn shell(&self, script: &str) {
        let status = self.program("sh").args(["-ec", script]).status().unwrap();
        assert!(status.success(), "{script}");
    }

    /// Starts a daemon for the display `name`, and waits until it runs.
    pub fn serve(&self, name: &str, toml: &str) -> Running {
        let file = format!("{name}.toml");
        self.save(&file, toml);

        let mut command = self.monofb(&["run", &file, "--simulate"]);
        let daemon = Running::new(command.env("RUST_LOG", "off"));

        // A daemon that was killed leaves a status that says "running" too.
        eventually("a running daemon", || {
            let status = self.status_of(name);
            status["state"] == "running" && status["pid"] == daemon.pid()
        });
        daemon
    }

    /// Null while there is none.
    fn status_of(&self, name: &str) -> Value {
        let path = self.path("root").join(name).join("status");
        let json = fs::read(path).unwrap_or_default();
        serde_json::from_slice(&json).unwrap_or_default()
    }

    pub fn status(&self) -> Value {
        self.status_of("lcd0")
    }

    /// What the simulated glass of lcd0 shows. Empty while there is none.
    pub fn glass(&self) -> Bitmap {
        let pbm = fs::read(self.path("root/lcd0/glass.pbm")).unwrap_or_default();
        Bitmap::from_pbm(&pbm).unwrap_or_default()
    }

    /// What `monofb snapshot` says that the display holds now.
    pub fn snapshot(&self) -> Bitmap {
        let output = self.feed(&["snapshot", "-"], b"");
        Bitmap::from_pbm(&output.stdout).unwrap()
    }

    /// Waits until the glass shows this picture.
    #[track_caller]
    pub fn expect(&self, picture: &Bitmap) {
        let start = Instant::now();
        eventually("the picture", || {
            self.glass() == *picture || start.elapsed() > PATIENCE_FOR_A_PICTURE
        });

        assert_eq!(self.glass(), *picture, "{}", self.status());
    }
}
