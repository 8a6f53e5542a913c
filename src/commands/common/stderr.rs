//! Standard error, for the log and for a command's last message.
//!
//! A write there blocks for as long as a pipe is not read, or a terminal is paused. The daemon must
//! not wait for that, so it puts its lines in a queue, and a thread writes them.

use std::io::{self, Write};
use std::mem;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

/// The most lines that wait in the queue. Any more are dropped, and counted.
const MAX_LINES: usize = 256;
/// How long the lines that are still in the queue may delay the end of the process.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);
const STACK_BYTES: usize = 64 << 10;

static QUEUE: OnceLock<Arc<Queue>> = OnceLock::new();

/// Standard error, or the queue once that has been started. Each write has to be a whole line.
pub struct Stderr;

impl Write for Stderr {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        match QUEUE.get() {
            Some(queue) => queue.push(line),
            None => io::stderr().write_all(line)?,
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Makes every later write to [`Stderr`] return at once.
pub fn start_queue() {
    match Queue::start(io::stderr()) {
        Ok(queue) => _ = QUEUE.set(queue),
        Err(error) => {
            log::warn!("the log has no thread, so its reader can hold the daemon up: {error}")
        }
    }
}

/// Gives the lines in the queue time to be written, before the process ends.
pub fn drain_queue() {
    if let Some(queue) = QUEUE.get() {
        queue.drain(DRAIN_TIMEOUT);
    }
}

#[derive(Default)]
struct Queue {
    backlog: Mutex<Backlog>,
    changed: Condvar,
}

#[derive(Default)]
struct Backlog {
    lines: Vec<Vec<u8>>,
    /// How many lines came after `lines`, and found no room.
    dropped: u64,
    /// The thread has taken lines, and has yet to write them all.
    is_writing: bool,
}

impl Queue {
    fn start(sink: impl Write + Send + 'static) -> io::Result<Arc<Self>> {
        let queue = Arc::new(Self::default());
        let threads_queue = queue.clone();

        std::thread::Builder::new()
            .name("log".into())
            .stack_size(STACK_BYTES)
            .spawn(move || threads_queue.write_forever(sink))?;
        Ok(queue)
    }

    fn lock(&self) -> MutexGuard<'_, Backlog> {
        self.backlog.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn push(&self, line: &[u8]) {
        let mut backlog = self.lock();

        if backlog.lines.len() < MAX_LINES {
            backlog.lines.push(line.to_vec());
        } else {
            backlog.dropped += 1;
        }
        self.changed.notify_all();
    }

    /// Waits for lines, and takes them all.
    fn take(&self) -> Backlog {
        let mut backlog = self.lock();
        backlog.is_writing = false;
        self.changed.notify_all();

        let waited = self
            .changed
            .wait_while(backlog, |backlog| backlog.lines.is_empty());
        let mut backlog = waited.unwrap_or_else(PoisonError::into_inner);
        let taken = mem::take(&mut *backlog);
        backlog.is_writing = true;
        taken
    }

    fn write_forever(&self, mut sink: impl Write) {
        let mut lost = 0;

        loop {
            let Backlog { lines, dropped, .. } = self.take();
            lost += dropped;

            for line in lines {
                if sink.write_all(&line).is_err() {
                    lost += 1;
                }
            }

            if lost > 0 && sink.write_all(notice_of(lost).as_bytes()).is_ok() {
                lost = 0;
            }
        }
    }

    /// Waits until every line has been written, or until the timeout.
    fn drain(&self, timeout: Duration) {
        let is_busy = |backlog: &mut Backlog| backlog.is_writing || !backlog.lines.is_empty();
        drop(
            self.changed
                .wait_timeout_while(self.lock(), timeout, is_busy),
        );
    }
}

fn notice_of(lost: u64) -> String {
    format!("warn: standard error took no more, so lines of this log were dropped: {lost}\n")
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Receiver, Sender, channel};

    use super::*;

    const PATIENCE: Duration = Duration::from_secs(30);

    /// A sink that shows the test each line, and then blocks until it is told the write's result.
    /// Once the test has dropped its sender, every write succeeds.
    struct Gate {
        lines: Sender<String>,
        results: Receiver<io::Result<()>>,
    }

    impl Write for Gate {
        fn write(&mut self, line: &[u8]) -> io::Result<usize> {
            _ = self.lines.send(String::from_utf8_lossy(line).into());
            self.results.recv().unwrap_or(Ok(()))?;
            Ok(line.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    fn gated_queue() -> (Arc<Queue>, Receiver<String>, Sender<io::Result<()>>) {
        let (lines, written) = channel();
        let (gate, results) = channel();
        (
            Queue::start(Gate { lines, results }).unwrap(),
            written,
            gate,
        )
    }

    #[test]
    fn lines_that_find_no_room_are_counted_where_they_are_missing() {
        let (queue, written, gate) = gated_queue();
        queue.push(b"first");
        assert_eq!(written.recv_timeout(PATIENCE).unwrap(), "first");

        let lines: Vec<_> = (0..MAX_LINES + 7)
            .map(|number| number.to_string())
            .collect();
        for line in &lines {
            queue.push(line.as_bytes());
        }
        drop(gate);
        queue.drain(PATIENCE);
        queue.push(b"last");
        queue.drain(PATIENCE);

        let expected = [&lines[..MAX_LINES], &[notice_of(7), "last".into()]].concat();
        assert_eq!(written.try_iter().collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_line_whose_write_fails_is_counted_once_a_write_works() {
        let (queue, written, gate) = gated_queue();
        for _line_and_notice in 0..2 {
            gate.send(Err(io::ErrorKind::WouldBlock.into())).unwrap();
        }
        drop(gate);

        for line in ["refused", "taken"] {
            queue.push(line.as_bytes());
            queue.drain(PATIENCE);
        }

        let tried: Vec<_> = written.try_iter().collect();
        assert_eq!(tried, ["refused", &notice_of(1), "taken", &notice_of(1)]);
    }
}
