//! What a process uses.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

/// How long a process is left to settle before it is measured.
const SETTLING_TIME: Duration = Duration::from_secs(1);
/// How long a process is measured for.
const WINDOW: Duration = Duration::from_secs(10);

/// The kilobytes of heap and stack that are resident.
pub fn private_kilobytes(pid: u32) -> u64 {
    proc_number(pid, "status", "RssAnon:")
}

/// The number after `label` in one of a process's files in /proc.
fn proc_number(pid: u32, file: &str, label: &str) -> u64 {
    let text = fs::read_to_string(format!("/proc/{pid}/{file}")).unwrap();

    let rest_of_line = text.lines().find_map(|line| line.strip_prefix(label));
    let number = rest_of_line.unwrap().split_whitespace().next().unwrap();
    number.parse().unwrap()
}

/// The sum of `proc_number` over a process's threads.
fn sum_of_threads(pid: u32, file: &str, label: &str) -> u64 {
    let threads = fs::read_dir(format!("/proc/{pid}/task")).unwrap();

    threads
        .map(|thread| format!("task/{}/{file}", thread.unwrap().file_name().display()))
        .map(|file| proc_number(pid, &file, label))
        .sum()
}

/// What a process has used since it started.
struct Counters {
    wake_ups: u64,
    nanos_running: u64,
}

impl Counters {
    fn read(pid: u32) -> Self {
        Self {
            wake_ups: sum_of_threads(pid, "status", "voluntary_ctxt_switches:"),
            nanos_running: sum_of_threads(pid, "schedstat", ""),
        }
    }
}

pub struct Load {
    pub wake_ups_a_second: f64,
    pub percent_of_core: f64,
}

impl Load {
    pub fn measure(pid: u32) -> Self {
        sleep(SETTLING_TIME);
        Self::over(WINDOW, pid)
    }

    pub fn over(window: Duration, pid: u32) -> Self {
        let before = Counters::read(pid);
        sleep(window);
        let after = Counters::read(pid);

        let wake_ups = after.wake_ups - before.wake_ups;
        let nanos_running = after.nanos_running - before.nanos_running;
        Self {
            wake_ups_a_second: wake_ups as f64 / window.as_secs_f64(),
            percent_of_core: nanos_running as f64 * 100.0 / window.as_nanos() as f64,
        }
    }
}
