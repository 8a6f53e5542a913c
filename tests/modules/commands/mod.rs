//! The work of the commands, apart from their options and printing.

mod console;
mod dashboard;
mod demo;
mod log;
mod picture;
mod selftest;
mod setup;
