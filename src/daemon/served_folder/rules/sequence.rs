//! Which of two things happened first.

/// A place in the one sequence of all events and looks. Later is greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct SequenceNumber(u64);

/// Hands out places.
#[derive(Clone, Debug, Default)]
pub struct Sequence(SequenceNumber);

impl Sequence {
    pub fn next(&mut self) -> SequenceNumber {
        self.0.0 += 1;
        self.0
    }
}
