//! The requests of ptrace(2) that the tracer makes. nix lacks most of them, and cannot pass a
//! real-time signal on. The names and numbers are those of linux/ptrace.h.

use std::ffi::c_long;

use bytemuck::{Pod, Zeroable, bytes_of_mut};
use nix::errno::Errno;
use nix::libc::{self, iovec};

use super::abi::Abi;
use super::request::Call;

const PTRACE_CONT: c_long = 7;
const PTRACE_SYSCALL: c_long = 24;
const PTRACE_GETREGSET: c_long = 0x4204;
const PTRACE_SETREGSET: c_long = 0x4205;
const PTRACE_SEIZE: c_long = 0x4206;
const PTRACE_LISTEN: c_long = 0x4208;
const PTRACE_GETSIGMASK: c_long = 0x420a;
const PTRACE_SETSIGMASK: c_long = 0x420b;
const PTRACE_GET_SYSCALL_INFO: c_long = 0x420e;

const PTRACE_SYSCALL_INFO_EXIT: u8 = 2;

/// The set of the general registers. The longest, arm64's, has this many bytes.
const NT_PRSTATUS: usize = 1;
const MAX_REGISTERS_LEN: usize = 272;

/// `struct ptrace_syscall_info`, which is the same on every architecture.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct SyscallInfo {
    op: u8,
    padding: [u8; 3],
    arch: u32,
    instruction_pointer: u64,
    stack_pointer: u64,
    /// The call's number at its start, and its result at its end.
    number_or_result: u64,
    arguments: [u64; 6],
}

/// A thread of the program. Only the thread of ours that has seized it may make requests.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Tracee(pub i32);

impl Tracee {
    /// Traces this process and all that it will start. They are killed if we end, since without us
    /// they could open no file.
    pub fn seize(self) -> nix::Result<()> {
        let options = libc::PTRACE_O_TRACESECCOMP
            | libc::PTRACE_O_TRACESYSGOOD
            | libc::PTRACE_O_TRACEFORK
            | libc::PTRACE_O_TRACEVFORK
            | libc::PTRACE_O_TRACECLONE
            | libc::PTRACE_O_TRACEEXEC
            | libc::PTRACE_O_EXITKILL;
        self.control(PTRACE_SEIZE, options)
    }

    /// Lets the thread run, and delivers `signal` unless that is 0.
    pub fn resume(self, signal: i32) -> nix::Result<()> {
        self.control(PTRACE_CONT, signal)
    }

    /// Like `resume`, but the thread stops again at the next start or end of a call.
    pub fn resume_until_syscall(self, signal: i32) -> nix::Result<()> {
        self.control(PTRACE_SYSCALL, signal)
    }

    /// Leaves the thread stopped until SIGCONT comes.
    pub fn listen(self) -> nix::Result<()> {
        self.control(PTRACE_LISTEN, 0)
    }

    /// The call at which the filter has stopped the thread.
    pub fn call(self) -> nix::Result<Call> {
        let info = self.syscall_info()?;

        Ok(Call {
            thread: self.0 as u32,
            arch: info.arch,
            number: info.number_or_result as u32,
            arguments: info.arguments,
        })
    }

    /// What the thread's call returns, or `None` if the call has not ended.
    pub fn result(self) -> nix::Result<Option<i32>> {
        let info = self.syscall_info()?;
        let has_ended = info.op == PTRACE_SYSCALL_INFO_EXIT;

        Ok(has_ended.then_some(info.number_or_result as i32))
    }

    /// Sets the signals that are blocked, one bit for each, and returns those that were.
    pub fn replace_signal_mask(self, mut mask: u64) -> nix::Result<u64> {
        let mut old = 0_u64;

        self.transfer(PTRACE_GETSIGMASK, bytes_of_mut(&mut old))?;
        self.transfer(PTRACE_SETSIGMASK, bytes_of_mut(&mut mask))?;
        Ok(old)
    }

    /// Sets the low 32 bits of the register for a call's sixth argument, and returns what they were.
    pub fn replace_sixth_argument(self, abi: &Abi, value: u32) -> nix::Result<u32> {
        let mut buffer = [0; MAX_REGISTERS_LEN];
        let len = self.transfer_registers(PTRACE_GETREGSET, &mut buffer)?;
        let registers = &mut buffer[..len];

        let offset = abi.sixth_argument_in(len).ok_or(Errno::EINVAL)?;
        let mut bytes = value.to_le_bytes();
        registers[offset..][..bytes.len()].swap_with_slice(&mut bytes);

        self.transfer_registers(PTRACE_SETREGSET, registers)?;
        Ok(u32::from_le_bytes(bytes))
    }

    fn syscall_info(self) -> nix::Result<SyscallInfo> {
        let mut info = SyscallInfo::zeroed();
        self.transfer(PTRACE_GET_SYSCALL_INFO, bytes_of_mut(&mut info))?;
        Ok(info)
    }

    /// Makes a request that takes a number.
    fn control(self, request: c_long, number: i32) -> nix::Result<()> {
        let (thread, number) = (self.0 as c_long, number as c_long);

        // SAFETY: these requests touch none of our memory.
        let result = unsafe { libc::syscall(libc::SYS_ptrace, request, thread, 0_usize, number) };
        Errno::result(result).map(drop)
    }

    /// Makes a request that takes a length and a buffer.
    fn transfer(self, request: c_long, buffer: &mut [u8]) -> nix::Result<()> {
        let thread = self.0 as c_long;
        let (len, start) = (buffer.len(), buffer.as_mut_ptr());

        // SAFETY: these requests read or write at most `len` bytes from `start` on.
        let result = unsafe { libc::syscall(libc::SYS_ptrace, request, thread, len, start) };
        Errno::result(result).map(drop)
    }

    /// Returns how many bytes the registers take.
    fn transfer_registers(self, request: c_long, buffer: &mut [u8]) -> nix::Result<usize> {
        let thread = self.0 as c_long;
        let mut vector = iovec {
            iov_base: buffer.as_mut_ptr().cast(),
            iov_len: buffer.len(),
        };

        // SAFETY: these requests stay within the vector's buffer, and can only lower its length.
        let result =
            unsafe { libc::syscall(libc::SYS_ptrace, request, thread, NT_PRSTATUS, &mut vector) };
        Errno::result(result)?;
        Ok(vector.iov_len)
    }
}
