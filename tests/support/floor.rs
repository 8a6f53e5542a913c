//! The cost model, and the least that an update of pages can cost in it, found the slow and plain way.

use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::port::Nanos;
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::BusKind;

use super::bench::Bench;
use super::{G126C, config};

/// The model of a Pi 4 that docs/performance.md gives.
const GPIO_CALL: Nanos = 1_700;
const SPI_CALL: Nanos = 15_000;
const SPI_BYTE: Nanos = 1_000;

const COLUMNS: usize = 128;
const ROWS: u32 = 64;
const ROWS_PER_PAGE: u32 = 8;

/// The modelled microseconds that a frame takes, on average over the changes of a scene.
pub fn modelled(sim: &Simulator, frames: &[Bitmap], mut show: impl FnMut(&Bitmap)) -> f64 {
    show(&frames[0]);
    let before = time_so_far(sim);

    for frame in &frames[1..] {
        show(frame);
        assert_eq!(sim.picture(), *frame);
    }
    assert_eq!(sim.take_violations(), [""; 0]);

    micros_per_change(time_so_far(sim) - before, frames)
}

/// That average for monofb.
pub fn ours(bus: BusKind, frames: &[Bitmap]) -> f64 {
    let mut bench = Bench::new(config(G126C, bus, ""), Options::FREE);
    let sim = bench.sim.clone();

    modelled(&sim, frames, |frame| {
        bench.show(frame);
    })
}

/// That average for the best of the 64 start lines, with gaps bridged where that is cheaper. A move of
/// the start line counts only where it at least halves the cost.
pub fn floor(frames: &[Bitmap], spi: bool) -> f64 {
    let costs = if spi { Costs::SPI } else { Costs::PARALLEL };
    micros_per_change(least_total(frames, &costs), frames)
}

/// The same for an OLED in page mode, in bytes on the I²C wire.
pub fn i2c_floor(frames: &[Bitmap]) -> f64 {
    least_total(frames, &Costs::I2C) as f64 / (frames.len() - 1) as f64
}

fn least_total(frames: &[Bitmap], costs: &Costs) -> u64 {
    let mut ram = Ram::showing(&columns(&frames[0]), 0);
    let mut total = 0;

    for frame in &frames[1..] {
        let picture = columns(frame);

        let unmoved = Ram::showing(&picture, ram.start_line);
        let cheapest = (0..ROWS)
            .map(|start_line| Ram::showing(&picture, start_line))
            .min_by_key(|next| costs.update(&ram, next))
            .filter(|next| 2 * costs.update(&ram, next) <= costs.update(&ram, &unmoved))
            .unwrap_or(unmoved);

        total += costs.update(&ram, &cheapest);
        ram = cheapest;
    }
    total
}

fn time_so_far(sim: &Simulator) -> Nanos {
    sim.history(|seen| {
        seen.gpio_calls * GPIO_CALL + seen.link_calls * SPI_CALL + seen.link_bytes * SPI_BYTE
    })
}

fn micros_per_change(total: Nanos, frames: &[Bitmap]) -> f64 {
    let changes = frames.len() - 1;
    total as f64 / 1000.0 / changes as f64
}

/// Each column of a picture as a word, with the top row in the lowest bit.
fn columns(frame: &Bitmap) -> [u64; COLUMNS] {
    std::array::from_fn(|x| {
        (0..ROWS)
            .map(|y| u64::from(frame.get(x, y as usize)) << y)
            .sum()
    })
}

/// The chip's memory, and the line of it that is shown in the top row.
struct Ram {
    columns: [u64; COLUMNS],
    start_line: u32,
}

impl Ram {
    fn showing(picture: &[u64; COLUMNS], start_line: u32) -> Self {
        Self {
            columns: picture.map(|column| column.rotate_left(start_line)),
            start_line,
        }
    }

    fn byte(&self, page: u32, column: usize) -> u8 {
        (self.columns[column] >> (ROWS_PER_PAGE * page)) as u8
    }
}

struct Costs {
    byte: Nanos,
    /// What going from commands to data costs, or back.
    switch: Nanos,
}

impl Costs {
    const SPI: Self = Self {
        byte: SPI_BYTE,
        switch: SPI_CALL + GPIO_CALL,
    };

    /// A byte takes a call for each edge of its strobe.
    const PARALLEL: Self = Self {
        byte: 2 * GPIO_CALL,
        switch: GPIO_CALL,
    };

    /// A message takes an address and a control byte.
    const I2C: Self = Self { byte: 1, switch: 2 };

    /// Moving to another column: two command bytes, with a switch before them and after.
    fn address(&self) -> Nanos {
        2 * (self.byte + self.switch)
    }

    fn update(&self, from: &Ram, to: &Ram) -> Nanos {
        let mut total = 0;

        for page in 0..ROWS / ROWS_PER_PAGE {
            let changed: Vec<_> = (0..COLUMNS)
                .filter(|&column| from.byte(page, column) != to.byte(page, column))
                .collect();
            total += self.page(&changed);
        }

        if to.start_line != from.start_line {
            total += self.byte;
        }
        total
    }

    /// The cheapest way to cover a page's changed columns.
    fn page(&self, changed: &[usize]) -> Nanos {
        if changed.is_empty() {
            return 0;
        }

        let page_command = self.byte;
        let data = changed.len() as u64 * self.byte;
        let mut total = page_command + self.address() + data;

        // A gap is either sent again or jumped over.
        for pair in changed.windows(2) {
            let unchanged = (pair[1] - pair[0] - 1) as u64;
            total += self.address().min(unchanged * self.byte);
        }
        total
    }
}
