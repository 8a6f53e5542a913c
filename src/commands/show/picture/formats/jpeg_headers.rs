//! What a JPEG's segments say of it, read without decoding it. The names are those of ITU-T T.81.

use super::Error;

/// A marker is this byte, and one that says which marker it is.
const PREFIX: u8 = 0xff;
pub const MARKER_LEN: usize = 2;

/// No marker: the prefix was a byte of compressed data.
const STUFFING: u8 = 0x00;
const TEMPORARY: u8 = 0x01;
const BASELINE_FRAME: u8 = 0xc0;
const EXTENDED_FRAME: u8 = 0xc1;
const PROGRESSIVE_FRAME: u8 = 0xc2;
const LOSSLESS_FRAME: u8 = 0xc3;
const HUFFMAN_TABLES: u8 = 0xc4;
const FIRST_HIERARCHICAL_FRAME: u8 = 0xc5;
const LAST_HIERARCHICAL_FRAME: u8 = 0xc7;
const FIRST_ARITHMETIC_FRAME: u8 = 0xc9;
const LAST_ARITHMETIC_FRAME: u8 = 0xcf;
const FIRST_RESTART: u8 = 0xd0;
const LAST_RESTART: u8 = 0xd7;
const START_OF_IMAGE: u8 = 0xd8;
const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;

const USUAL_PRECISION: u8 = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    Sequential,
    Progressive,
}

/// How many samples a component has each way, relative to the others.
#[derive(Clone, Copy, PartialEq)]
pub struct Sampling {
    across: u8,
    down: u8,
}

pub struct Outline {
    pub width: u16,
    pub height: u16,
    pub coding: Coding,
    /// One for each component, and never none.
    pub sampling: Vec<Sampling>,
    pub has_huffman_tables: bool,
    scans: usize,
}

impl Outline {
    pub fn of(bytes: &[u8]) -> Result<Self, Error> {
        let mut outline = None;
        let mut has_huffman_tables = false;
        let mut scans = 0;
        let mut rest = bytes;

        loop {
            // A decoder paints what is missing grey and says nothing, so the end must be there.
            let segment = next_segment(&mut rest);
            let segment = segment.ok_or_else(|| Error::damaged("it has no end marker"))?;

            match segment.marker {
                END_OF_IMAGE => break,
                HUFFMAN_TABLES => has_huffman_tables = true,
                START_OF_SCAN => scans += 1,
                BASELINE_FRAME..=PROGRESSIVE_FRAME if outline.is_some() => {
                    return Err(Error::damaged("it has two frame headers"));
                }
                BASELINE_FRAME | EXTENDED_FRAME => {
                    outline = Some(Self::of_frame(segment.contents, Coding::Sequential)?);
                }
                PROGRESSIVE_FRAME => {
                    outline = Some(Self::of_frame(segment.contents, Coding::Progressive)?);
                }
                LOSSLESS_FRAME | FIRST_HIERARCHICAL_FRAME..=LAST_HIERARCHICAL_FRAME => {
                    return Err(Error::Unsupported("lossless or hierarchical JPEG".into()));
                }
                FIRST_ARITHMETIC_FRAME..=LAST_ARITHMETIC_FRAME => {
                    return Err(Error::Foreign {
                        what: "a JPEG with arithmetic coding",
                        command: "jpegtran -outfile out.jpg FILE",
                    });
                }
                _ => {}
            }
        }

        let mut outline = outline.ok_or_else(|| Error::damaged("it has no frame header"))?;
        outline.has_huffman_tables = has_huffman_tables;
        outline.scans = scans;
        Ok(outline)
    }

    fn of_frame(header: &[u8], coding: Coding) -> Result<Self, Error> {
        let wrong = || Error::damaged("its frame header is wrong");

        let (fixed, components) = header.split_first_chunk().ok_or_else(wrong)?;
        let [precision, height_high, height_low, width_high, width_low, _] = *fixed;
        if precision != USUAL_PRECISION {
            return Err(Error::Unsupported(format!("{precision} bits a sample")));
        }

        let (components, _) = components.as_chunks();
        let sampling_of = |&[_name, factors, _table]: &[u8; 3]| Sampling {
            across: factors >> 4,
            down: factors & 0x0f,
        };
        let sampling: Vec<_> = components.iter().map(sampling_of).collect();

        let is_allowed = |one: &Sampling| matches!((one.across, one.down), (1..=4, 1..=4));
        if !(1..=4).contains(&sampling.len()) || !sampling.iter().all(is_allowed) {
            return Err(wrong());
        }

        Ok(Self {
            width: u16::from_be_bytes([width_high, width_low]),
            height: u16::from_be_bytes([height_high, height_low]),
            coding,
            sampling,
            has_huffman_tables: false,
            scans: 0,
        })
    }

    /// Whether it is laid out as cameras and editors do: the components share a scan unless it is
    /// progressive, and colour has all or half of the samples of brightness each way.
    pub fn is_usual(&self) -> bool {
        const SINGLE: Sampling = Sampling { across: 1, down: 1 };

        let brightness = self.sampling[0];
        let is_usually_sampled = brightness.across <= 2
            && brightness.down <= 2
            && self.sampling[1..].iter().all(|&colour| colour == SINGLE);

        is_usually_sampled && (self.coding == Coding::Progressive || self.scans == 1)
    }

    /// The samples of all components together.
    pub fn samples(&self) -> u64 {
        let share_of = |one: &Sampling| u64::from(one.across * one.down);
        let all_shares: u64 = self.sampling.iter().map(share_of).sum();
        let full_share = self.sampling.iter().map(share_of).max().unwrap_or(1);

        u64::from(self.width) * u64::from(self.height) * all_shares / full_share
    }
}

struct Segment<'a> {
    marker: u8,
    contents: &'a [u8],
}

/// Moves `rest` past any compressed data and the next segment. `None` if the file ends first.
fn next_segment<'a>(rest: &mut &'a [u8]) -> Option<Segment<'a>> {
    const LENGTH_LEN: usize = 2;

    loop {
        let prefix_at = rest.iter().position(|&byte| byte == PREFIX)?;
        *rest = &rest[prefix_at + 1..];

        match **rest {
            [END_OF_IMAGE, ..] => {
                return Some(Segment {
                    marker: END_OF_IMAGE,
                    contents: &[],
                });
            }
            // No segment follows these.
            [STUFFING | TEMPORARY | START_OF_IMAGE | PREFIX, ..] => {}
            [FIRST_RESTART..=LAST_RESTART, ..] => {}
            // A segment is skipped by its length, as it may hold a thumbnail with an end of its own.
            [marker, high, low, ..] => {
                let length = usize::from(u16::from_be_bytes([high, low]));
                let (segment, after) = rest[1..].split_at_checked(length)?;
                *rest = after;

                let contents = segment.get(LENGTH_LEN..).unwrap_or_default();
                return Some(Segment { marker, contents });
            }
            _ => return None,
        }
    }
}
