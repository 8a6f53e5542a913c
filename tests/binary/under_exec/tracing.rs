//! What ptrace is for, and how `exec` does without it.

use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::errno::Errno;
use nix::libc::{self, sock_filter, sock_fprog};
use nix::sys::prctl;

use super::*;

const PRINT_TRACER: &str = "sed -n 's/^TracerPid:.//p' /proc/$$/status";

#[test]
fn the_ends_of_a_shells_children_fail_none_of_its_calls() {
    let (place, _daemon) = display("");

    // dash catches SIGCHLD without SA_RESTART.
    let script = r#"
        for i in $(seq 400); do
            sleep 0.01 &
            for j in 1 2 3 4; do
                [ -e /etc/passwd ] || echo "no file"
                [ -c /dev/fb0 ] || echo "no device"
            done
        done"#;
    assert_eq!(exec(&place, "", script), "");
}

#[test]
#[ignore = "needs Python"]
fn a_timer_fails_none_of_pythons_calls() {
    let (place, _daemon) = display("");

    let script = "
import os, signal
signal.signal(signal.SIGALRM, lambda *_: None)
signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
for path in '/etc/passwd', '/dev/fb0':
    print(sum(not os.path.exists(path) for _ in range(10000)))
signal.setitimer(signal.ITIMER_REAL, 0)";
    assert_eq!(place.ok(&["exec", PYTHON, "-c", script]), "0\n0\n");
}

#[test]
#[ignore = "needs a C compiler with a static library"]
fn a_static_program_gets_right_answers_in_a_storm_of_signals() {
    let (place, _daemon) = display("");
    programs::build_static("storm", "cc", &place.path("storm"));

    place.ok(&["exec", "./storm"]);
}

#[test]
fn a_real_time_signal_and_sigtrap_reach_the_program() {
    let (place, _daemon) = display("");

    let script = "for signal in 40 5; do trap 'echo $signal' $signal; kill -$signal $$; done";
    assert_eq!(exec(&place, "", script), "40\n5\n");
}

#[test]
fn no_trace_leaves_ptrace_to_others() {
    let (place, _daemon) = display("");
    assert_ne!(exec(&place, "", PRINT_TRACER), "0\n");

    let output = place.feed(&exec_args("--no-trace", &["sh", "-c", PRINT_TRACER]), b"");
    assert_eq!(printed(&output), "0\n");
}

/// Puts the command under a seccomp filter that meets ptrace with this action.
fn forbid_ptrace(command: &mut Command, action: u32) {
    let instruction = |code: u32, k, jf| sock_filter {
        code: code as u16,
        jt: 0,
        jf,
        k,
    };
    let mut instructions = [
        // The call's number comes first in `struct seccomp_data`.
        instruction(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
        instruction(libc::BPF_JMP | libc::BPF_JEQ, libc::SYS_ptrace as u32, 1),
        instruction(libc::BPF_RET, action, 0),
        instruction(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];

    let install = move || {
        let program = sock_fprog {
            len: instructions.len() as u16,
            filter: instructions.as_mut_ptr(),
        };
        let operation = libc::SECCOMP_SET_MODE_FILTER;
        prctl::set_no_new_privs()?;

        // SAFETY: the program and its instructions outlive the call, which only reads them.
        Errno::result(unsafe { libc::syscall(libc::SYS_seccomp, operation, 0, &program) })?;
        Ok(())
    };

    // SAFETY: the closure makes two system calls, and neither allocates nor takes a lock.
    unsafe { command.pre_exec(install) };
}

#[test]
fn where_ptrace_is_refused_the_program_draws_after_a_warning() {
    let (place, _daemon) = display("");

    // A container's filter fails the call, and systemd's kills the caller.
    let fail = libc::SECCOMP_RET_ERRNO | libc::EPERM as u32;
    for (seed, action) in [(1, fail), (2, libc::SECCOMP_RET_KILL_PROCESS)] {
        place.save("raw", pixels(&frame(seed), Format::Xrgb8888));

        let mut command = place.monofb(&["exec", "cp", "raw", "/dev/fb0"]);
        forbid_ptrace(&mut command, action);
        let output = command.output().unwrap();

        let said = printed(&output);
        assert!(output.status.success(), "{said}");
        assert!(
            said.contains("EINTR") && said.contains("--no-trace"),
            "{said}"
        );
        assert_eq!(place.snapshot(), frame(seed));
    }
}
