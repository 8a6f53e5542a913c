//! Updates of a graphic chip's RAM: which start line, and which spans of which pages.
//!
//! The RAM has 64 lines, and the glass shows them from the start line on, wrapping around. So a frame
//! can be stored in 64 ways. A picture that has scrolled is mostly there already in one of them.

mod scroll_search;

use std::ops::Range;

use scroll_search::ScrollSearch;

const LINES: usize = 64;
const PAGES: usize = 8;

/// What the parts of an update cost on a bus, in any one unit.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// One byte, whether data or a page or start-line command among other commands.
    pub byte: u32,
    /// Moving to another column and going back to data.
    pub address: u32,
    /// What a command costs beyond its byte when nothing goes with it.
    pub lone_command: u32,
}

impl Costs {
    /// The longest run of unchanged bytes that is cheaper to send than to skip. The search counts
    /// gaps up to `i8::MAX`, and needs that to mean "too long".
    fn max_bridge(&self) -> i8 {
        let bytes = self.address.saturating_sub(1) / self.byte;
        bytes.min(i8::MAX as u32 - 1) as i8
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scrolling {
    ByStartLine,
    Never,
}

/// Bytes of one page that are sent in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    pub page: u8,
    /// Whether the page address has to be sent, because the chip is at another page or may be.
    pub sends_page_address: bool,
    pub columns: Range<usize>,
}

/// A shadow copy of the chip's RAM and addresses.
struct ShadowRam {
    /// The RAM, with a word for each column.
    columns: Vec<u64>,
    /// The bits of a frame's column that the glass has rows for.
    visible_rows: u64,
    /// The RAM line that holds the glass's top row.
    scroll: u8,
    page: Option<u8>,
}

impl ShadowRam {
    fn has_hidden_lines(&self) -> bool {
        self.visible_rows != u64::MAX
    }

    /// The visible bits of a RAM column that differ from the frame.
    fn dirty_bits(&self, x: usize, wanted: u64) -> u64 {
        let scroll = self.scroll.into();
        (self.columns[x] ^ wanted.rotate_left(scroll)) & self.visible_rows.rotate_left(scroll)
    }

    fn shows(&self, frame: &[u64]) -> bool {
        frame
            .iter()
            .enumerate()
            .all(|(x, &wanted)| self.dirty_bits(x, wanted) == 0)
    }

    /// The lines that are out of sight keep what they hold.
    fn store(&mut self, frame: &[u64]) {
        for (x, &wanted) in frame.iter().enumerate() {
            self.columns[x] ^= self.dirty_bits(x, wanted);
        }
    }
}

/// A copy of a chip's RAM, and the plan that last changed it. Planning does not allocate.
///
/// A frame is a word for each column, as in `frame::Columns`.
pub struct Ram {
    shadow: ShadowRam,
    costs: Costs,
    /// The search for the cheapest start line, or `None` if the start line never moves.
    search: Option<ScrollSearch>,
    spans: Vec<Span>,
}

impl Ram {
    pub fn new(width: usize, height: usize, costs: Costs, scrolling: Scrolling) -> Self {
        let shadow = ShadowRam {
            columns: vec![0; width],
            visible_rows: u64::MAX >> (LINES - height),
            scroll: 0,
            page: None,
        };

        Self {
            shadow,
            costs,
            search: (scrolling == Scrolling::ByStartLine).then(|| ScrollSearch::new(width)),
            // At worst, every other byte of every page is a span.
            spans: Vec::with_capacity(PAGES * width.div_ceil(2)),
        }
    }

    /// The RAM line that holds the glass's top row, once the plan has been carried out.
    pub fn scroll(&self) -> u8 {
        self.shadow.scroll
    }

    /// Whether the start line must be sent after the spans. On glass of fewer than 64 rows, a move
    /// uncovers lines that hold an older picture until they are written. Otherwise it goes before them,
    /// where it shares a transfer with the first span's address.
    pub fn sends_start_line_last(&self) -> bool {
        self.shadow.has_hidden_lines()
    }

    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub fn bytes(&self, span: &Span) -> impl Iterator<Item = u8> {
        let page = usize::from(span.page);
        let columns = &self.shadow.columns[span.columns.clone()];
        columns.iter().map(move |column| column.to_le_bytes()[page])
    }

    /// Plans to write all of the RAM that can become visible, whatever the chip holds.
    pub fn plan_repaint(&mut self, frame: &[u64]) {
        let pages = match self.search {
            Some(_) => PAGES as u8,
            None => self.shadow.visible_rows.count_ones() as u8 / 8,
        };

        self.spans.clear();
        self.spans.extend((0..pages).map(|page| Span {
            page,
            sends_page_address: true,
            columns: 0..frame.len(),
        }));

        self.shadow.store(frame);
        self.shadow.page = Some(pages - 1);
    }

    /// Plans the way to `frame`, which may move the start line.
    pub fn plan_update(&mut self, frame: &[u64]) {
        self.spans.clear();
        if self.shadow.shows(frame) {
            return;
        }

        if let Some(search) = &mut self.search {
            let costs = search.costs(&self.shadow, frame, self.costs);
            self.shadow.scroll = choose_start_line(&costs, self.shadow.scroll);
        }

        // Starting at the page in force saves its command.
        let first = self.shadow.page.unwrap_or(0);
        for page in (first..PAGES as u8).chain(0..first) {
            self.plan_page(frame, page);
        }
        self.shadow.store(frame);
    }

    fn plan_page(&mut self, frame: &[u64], page: u8) {
        let max_bridge = self.costs.max_bridge() as usize;

        for (x, &wanted) in frame.iter().enumerate() {
            if self.shadow.dirty_bits(x, wanted).to_le_bytes()[usize::from(page)] == 0 {
                continue;
            }

            match self.spans.last_mut() {
                Some(span) if span.page == page && x - span.columns.end <= max_bridge => {
                    span.columns.end = x + 1;
                }
                _ => {
                    self.spans.push(Span {
                        page,
                        sends_page_address: self.shadow.page != Some(page),
                        columns: x..x + 1,
                    });
                    self.shadow.page = Some(page);
                }
            }
        }
    }
}

/// A move makes the whole picture jump until the spans have caught up. So the start line moves only
/// where that at least halves the cost.
fn choose_start_line(costs: &[u64; LINES], current: u8) -> u8 {
    let cost = |line: &u8| costs[usize::from(*line)];

    (0..LINES as u8)
        .min_by_key(cost)
        .filter(|cheapest| 2 * cost(cheapest) <= cost(&current))
        .unwrap_or(current)
}
