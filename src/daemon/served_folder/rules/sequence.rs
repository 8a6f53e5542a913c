//! Sequence numbers, which tell which of two things happened first.

/// A position in the one sequence of all events and reads. Later is greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SequenceNumber(u64);

/// The counter that hands out sequence numbers.
#[derive(Clone, Debug, Default)]
pub struct Sequence(SequenceNumber);

impl Sequence {
    pub fn next(&mut self) -> SequenceNumber {
        self.0.0 += 1;
        self.0
    }
}
