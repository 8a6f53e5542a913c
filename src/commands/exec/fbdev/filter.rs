//! The seccomp filter, which selects the system calls that we answer, and the checks that this
//! kernel supports it.

use std::ffi::c_ulong;
use std::mem::offset_of;
use std::os::fd::{FromRawFd, OwnedFd, RawFd};

use nix::errno::Errno;
use nix::libc::{self, seccomp_data, sock_filter, sock_fprog};
use nix::sys::prctl;
use nix::unistd::geteuid;

use super::abi::{ABIS, Abi, Syscall};
use super::caller::Caller;
use super::listener::Listener;
use crate::commands::Failure;

/// The second byte of an ioctl's number names the kind of device that it is for.
const IOCTL_TYPE: u32 = 0xff00;
const FRAMEBUFFER_TYPE: u32 = (b'F' as u32) << 8;

/// The ioctls with which a program takes the real screen over. They succeed, and do nothing.
const CONSOLE_TAKEOVER: [u32; 4] = [
    0x4b3a, // KDSETMODE
    0x5602, // VT_SETMODE
    0x5606, // VT_ACTIVATE
    0x5607, // VT_WAITACTIVE
];

/// The tracer puts this in the sixth argument of a call that is for the listener. Any number would
/// do that a register is unlikely to hold by chance.
pub(super) const HANDED_OVER: u32 = 0x9d3f_b0c5;

const PTRACE_SCOPE: &str = "/proc/sys/kernel/yama/ptrace_scope";

#[derive(Debug, thiserror::Error)]
pub enum Unsupported {
    #[error("only x86 and little-endian ARM are known")]
    Architecture,

    #[error("the kernel refuses a seccomp filter that notifies ({})", .0.desc())]
    Filter(Errno),

    #[error("something else answers this process's calls already, such as another `monofb exec`")]
    AlreadyServed,

    #[error("the kernel is older than Linux 5.9")]
    OldKernel,

    #[error("the kernel does not let a process read its child's memory ({0})")]
    Memory(String),
}

impl From<Unsupported> for Failure {
    fn from(why: Unsupported) -> Self {
        let remedy = match why {
            Unsupported::AlreadyServed => {
                "Under `exec`, run the program by itself. Elsewhere, run it"
            }
            _ => "Run it",
        };

        Self::new(format_args!(
            "cannot give the program a framebuffer: {why}. {remedy} under Xvfb, and follow that \
             with `monofb mirror`: see \"X11\" in docs/programs.md."
        ))
    }
}

/// Installs the filter. Afterwards, some system calls of this thread and of its descendants wait
/// for the tracer, or without one for the listener.
pub fn filter_this_thread(is_traced: bool) -> Result<Listener, Unsupported> {
    let abi = Abi::own().ok_or(Unsupported::Architecture)?;

    // Without no_new_privs, only root may install a filter.
    prctl::set_no_new_privs().map_err(Unsupported::Filter)?;

    // This check opens a file, which nobody would answer once the filter is installed.
    let memory_access = check_memory_access(abi);

    let listener = install(instructions(is_traced)).map_err(|error| match error {
        Errno::EBUSY => Unsupported::AlreadyServed,
        other => Unsupported::Filter(other),
    })?;

    memory_access?;
    Listener::new(listener).ok_or(Unsupported::OldKernel)
}

/// Checks that we may read a child's memory. If we could not read the paths that a program opens,
/// it would get the real device.
fn check_memory_access(abi: &'static Abi) -> Result<(), Unsupported> {
    let scope = std::fs::read_to_string(PTRACE_SCOPE).unwrap_or_default();
    let is_forbidden = match scope.trim() {
        "2" => !geteuid().is_root(),
        other => other == "3",
    };
    if is_forbidden {
        let why = format!("{PTRACE_SCOPE} is {}", scope.trim());
        return Err(Unsupported::Memory(why));
    }

    let sample = [0_u8];
    Caller::new(std::process::id(), abi)
        .read(sample.as_ptr() as u64, &mut [0])
        .map_err(|error| Unsupported::Memory(format!("process_vm_readv: {}", error.desc())))
}

fn install(mut instructions: Vec<sock_filter>) -> nix::Result<OwnedFd> {
    // Some kernels take a filtered process for a sandbox, and slow it down with mitigations against
    // Spectre.
    let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW;

    // Since Linux 5.19, a signal need not interrupt a call that we have begun to answer.
    let killable = libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV;
    match install_with(&mut instructions, flags | killable) {
        Err(Errno::EINVAL) => install_with(&mut instructions, flags),
        result => result,
    }
}

fn install_with(instructions: &mut [sock_filter], flags: c_ulong) -> nix::Result<OwnedFd> {
    let program = sock_fprog {
        len: instructions.len() as u16,
        filter: instructions.as_mut_ptr(),
    };
    let operation = libc::SECCOMP_SET_MODE_FILTER;

    // SAFETY: the program and its instructions outlive the call, which only reads them.
    let result = unsafe { libc::syscall(libc::SYS_seccomp, operation, flags, &program) };
    let listener = Errno::result(result)? as RawFd;

    // SAFETY: with NEW_LISTENER, the call returns a new descriptor that nothing else owns.
    Ok(unsafe { OwnedFd::from_raw_fd(listener) })
}

/// The filter, in classic BPF. Of the crates that compile one, seccompiler has no notification and no
/// 32-bit ARM, and libseccomp is a C library.
fn instructions(is_traced: bool) -> Vec<sock_filter> {
    let stop = stop_rules(is_traced);
    let mut program = vec![load(offset_of!(seccomp_data, arch))];

    for abi in &ABIS {
        program.extend(if_equal(abi.arch, syscall_rules(abi, &stop)));
    }
    program.push(verdict(libc::SECCOMP_RET_ALLOW));
    program
}

/// What becomes of a call that may concern the device.
fn stop_rules(is_traced: bool) -> Vec<sock_filter> {
    let notify = vec![verdict(libc::SECCOMP_RET_USER_NOTIF)];
    if !is_traced {
        return notify;
    }

    let mut rules = vec![load_argument(5)];
    rules.extend(if_equal(HANDED_OVER, notify));
    rules.push(verdict(libc::SECCOMP_RET_TRACE));
    rules
}

fn syscall_rules(abi: &Abi, stop: &[sock_filter]) -> Vec<sock_filter> {
    let mut rules = vec![load(offset_of!(seccomp_data, nr))];

    for &(number, syscall) in abi.syscalls {
        let then = match syscall {
            Syscall::Ioctl => ioctl_rules(stop),
            _ => stop.to_vec(),
        };
        rules.extend(if_equal(number, then));
    }
    rules.push(verdict(libc::SECCOMP_RET_ALLOW));
    rules
}

fn ioctl_rules(stop: &[sock_filter]) -> Vec<sock_filter> {
    let mut rules = vec![load_argument(1)];

    // An error number of 0 makes the call return 0 without being executed.
    let pretend = verdict(libc::SECCOMP_RET_ERRNO);
    for request in CONSOLE_TAKEOVER {
        rules.extend(if_equal(request, vec![pretend]));
    }

    rules.push(statement(libc::BPF_ALU | libc::BPF_AND, IOCTL_TYPE));
    rules.extend(if_equal(FRAMEBUFFER_TYPE, stop.to_vec()));

    rules.push(verdict(libc::SECCOMP_RET_ALLOW));
    rules
}

fn statement(code: u32, operand: u32) -> sock_filter {
    sock_filter {
        code: code as u16,
        jt: 0,
        jf: 0,
        k: operand,
    }
}

fn load(offset: usize) -> sock_filter {
    statement(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, offset as u32)
}

/// Loads the low 32 bits of an argument. The first has the index 0.
fn load_argument(index: usize) -> sock_filter {
    load(offset_of!(seccomp_data, args) + index * size_of::<u64>())
}

fn verdict(action: u32) -> sock_filter {
    statement(libc::BPF_RET, action)
}

/// Runs `then` if the value that was last loaded is this one, and otherwise jumps over it.
fn if_equal(value: u32, mut then: Vec<sock_filter>) -> Vec<sock_filter> {
    let mut test = statement(libc::BPF_JMP | libc::BPF_JEQ, value);
    test.jf = u8::try_from(then.len()).expect("the rules are about a hundred instructions");

    then.insert(0, test);
    then
}
