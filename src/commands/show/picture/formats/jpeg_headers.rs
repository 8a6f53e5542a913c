//! Reads a JPEG's headers without decoding it. The names are those of ITU-T T.81.

use super::Error;

/// A marker is this byte, followed by the marker's code.
const PREFIX: u8 = 0xff;
pub const MARKER_LEN: usize = 2;

/// This code is not a marker: it says that the prefix was a byte of compressed data.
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

const SUPPORTED_PRECISION: u8 = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    Sequential,
    Progressive,
}

/// A component's sampling factors: how many samples it has each way, relative to the others.
#[derive(Clone, Copy, PartialEq)]
pub struct Sampling {
    horizontal: u8,
    vertical: u8,
}

pub struct Headers {
    pub width: u16,
    pub height: u16,
    pub coding: Coding,
    /// The factors of each component. There is at least one.
    pub sampling: Vec<Sampling>,
    pub has_huffman_tables: bool,
    scans: usize,
}

impl Headers {
    pub fn of(bytes: &[u8]) -> Result<Self, Error> {
        let mut headers = None;
        let mut has_huffman_tables = false;
        let mut scans = 0;
        let mut rest = bytes;

        loop {
            // A decoder silently fills a truncated picture with grey, so the end marker is
            // required.
            let segment = next_segment(&mut rest);
            let segment = segment.ok_or_else(|| Error::damaged("it has no end marker"))?;

            match segment.marker {
                END_OF_IMAGE => break,
                HUFFMAN_TABLES => has_huffman_tables = true,
                START_OF_SCAN => scans += 1,
                BASELINE_FRAME..=PROGRESSIVE_FRAME if headers.is_some() => {
                    return Err(Error::damaged("it has two frame headers"));
                }
                BASELINE_FRAME | EXTENDED_FRAME => {
                    headers = Some(Self::of_frame(segment.contents, Coding::Sequential)?);
                }
                PROGRESSIVE_FRAME => {
                    headers = Some(Self::of_frame(segment.contents, Coding::Progressive)?);
                }
                LOSSLESS_FRAME | FIRST_HIERARCHICAL_FRAME..=LAST_HIERARCHICAL_FRAME => {
                    return Err(Error::Unsupported("lossless or hierarchical JPEG".into()));
                }
                FIRST_ARITHMETIC_FRAME..=LAST_ARITHMETIC_FRAME => {
                    return Err(Error::NeedsConversion {
                        what: "a JPEG with arithmetic coding",
                        command: "jpegtran -outfile out.jpg FILE",
                    });
                }
                _ => {}
            }
        }

        let mut headers = headers.ok_or_else(|| Error::damaged("it has no frame header"))?;
        headers.has_huffman_tables = has_huffman_tables;
        headers.scans = scans;
        Ok(headers)
    }

    fn of_frame(header: &[u8], coding: Coding) -> Result<Self, Error> {
        let invalid = || Error::damaged("its frame header is wrong");

        let (fixed, components) = header.split_first_chunk().ok_or_else(invalid)?;
        let [precision, height_high, height_low, width_high, width_low, _] = *fixed;
        if precision != SUPPORTED_PRECISION {
            return Err(Error::Unsupported(format!("{precision} bits a sample")));
        }

        let (components, _) = components.as_chunks();
        let sampling_of = |&[_name, factors, _table]: &[u8; 3]| Sampling {
            horizontal: factors >> 4,
            vertical: factors & 0x0f,
        };
        let sampling: Vec<_> = components.iter().map(sampling_of).collect();

        let is_allowed = |component: &Sampling| {
            matches!((component.horizontal, component.vertical), (1..=4, 1..=4))
        };
        if !(1..=4).contains(&sampling.len()) || !sampling.iter().all(is_allowed) {
            return Err(invalid());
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

    /// Whether the file is laid out as cameras and editors write it: there is one scan unless it is
    /// progressive, and chroma has full or half resolution each way.
    pub fn has_common_layout(&self) -> bool {
        const SINGLE: Sampling = Sampling {
            horizontal: 1,
            vertical: 1,
        };

        let luma = self.sampling[0];
        let has_common_sampling = luma.horizontal <= 2
            && luma.vertical <= 2
            && self.sampling[1..].iter().all(|&chroma| chroma == SINGLE);

        has_common_sampling && (self.coding == Coding::Progressive || self.scans == 1)
    }

    /// The number of samples in all components together.
    pub fn samples(&self) -> u64 {
        let blocks_of = |component: &Sampling| u64::from(component.horizontal * component.vertical);
        let total_blocks: u64 = self.sampling.iter().map(blocks_of).sum();
        let max_blocks = self.sampling.iter().map(blocks_of).max().unwrap_or(1);

        u64::from(self.width) * u64::from(self.height) * total_blocks / max_blocks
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
            // These markers have no segment.
            [STUFFING | TEMPORARY | START_OF_IMAGE | PREFIX, ..] => {}
            [FIRST_RESTART..=LAST_RESTART, ..] => {}
            // A segment is skipped by its length, as it may hold a thumbnail with its own end
            // marker.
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
