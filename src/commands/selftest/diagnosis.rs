//! Finding which wire is wrong. The bytes that are read back from the panel are compared with the
//! simulator's, first with sound wiring and then with each single fault in turn.

use crate::config::{self, Config};
use crate::hardware::chips::{Answers, Probe};
use crate::hardware::port::{Access, Kernel, Nanos, PortRequest, Result};
use crate::hardware::sim::{Fault, Options};
use crate::hardware::wiring::{BusKind, Pin};

/// Each hypothesis is simulated this many times, with different RAM and speeds. A bit on which the
/// runs disagree is ignored.
const RUNS: u64 = 24;
/// What a GPIO call takes on a Pi 5, a Pi 4 and a Pi Zero.
const CALL_TIMES: [Nanos; 3] = [400, 1_700, 20_000];

/// A bit that a hypothesis gets wrong outweighs this many that it gets right.
const WRONG_BIT_WEIGHT: i64 = 4;
/// A hypothesis that gets more than one bit in so many wrong is ruled out.
const BITS_FOR_EACH_WRONG_ONE: i64 = 30;
/// Hypotheses that are this many right bits behind the best still fit.
const MARGIN: i64 = 12;

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Sound {
        reads: usize,
    },
    /// The faults that explain the answers, none better than the others.
    Faults(Vec<Fault>),
    /// No single fault explains the answers. These data lines were read wrong.
    Unexplained(Vec<Pin>),
}

/// Refuses a configuration whose panel cannot be read back, or not safely.
pub fn check_readable(config: &Config, file: &str) -> std::result::Result<(), config::Error> {
    let wiring = &config.wiring;

    let why = if !wiring.bus.is_parallel() {
        "selftest reads the panel back, which this bus cannot do. Run the daemon, and try \
         `monofb testcard`, with --sweep if monofb sets the panel's contrast."
    } else if wiring.is_five_volts() && !config.level_translator {
        "reading a 5 V panel puts 5 V on the Pi's pins. If a two-way level translator is fitted \
         (a 74HCT245 is not one), say so with bus.level_translator = true."
    } else if wiring.bus == BusKind::Intel && !wiring.pins.has(Pin::Rd) {
        "selftest reads the panel back. Wire /RD to a GPIO line, and name it as pins.rd."
    } else if wiring.bus == BusKind::Motorola && !wiring.pins.has(Pin::Rw) {
        "selftest reads the panel back. Wire R/W to a GPIO line, and name it as pins.rw."
    } else {
        return Ok(());
    };
    Err(config::Error::new(file, why))
}

/// Every single fault that reading could show.
pub fn faults(config: &Config) -> Vec<Fault> {
    let wired = config.wiring.pins.lines.keys().copied();
    let pins: Vec<Pin> = wired.filter(|&pin| pin != Pin::Backlight).collect();

    let mut faults = vec![Fault::Dead];
    for (index, &pin) in pins.iter().enumerate() {
        faults.extend([false, true].map(|high| Fault::Stuck { pin, high }));
        faults.extend([false, true].map(|high| Fault::Open { pin, high }));
        faults.extend(
            pins[index + 1..]
                .iter()
                .map(|&other| Fault::Swapped(pin, other)),
        );
    }
    faults
}

fn read_back(kernel: &dyn Kernel, config: &Config) -> Result<Answers> {
    // Changing a line's direction restores the level that the kernel last set, so the self-test
    // never writes the GPIO registers.
    let request = PortRequest {
        access: Access::Calls,
        bidirectional: config.wiring.pins.data_mask(),
        ..config.port_request()
    };

    let mut probe = Probe::new(config.bus_on(kernel.open(&request)?));
    config.module.read_back(&mut probe)?;
    probe.finish()
}

struct PredictedByte {
    value: u8,
    /// The bits on which all runs agree.
    sure_bits: u8,
}

/// What the answers would be, were one hypothesis true.
struct Prediction(Vec<PredictedByte>);

impl Prediction {
    fn new(config: &Config, fault: Option<Fault>) -> Result<Self> {
        let run = |seed: u64| -> Result<Vec<u8>> {
            let options = Options {
                seed,
                fault,
                gpio_call: CALL_TIMES[seed as usize % CALL_TIMES.len()],
                ..Options::FREE
            };
            Ok(read_back(&config.simulator(options), config)?.bytes)
        };

        let all_sure = |value| PredictedByte {
            value,
            sure_bits: 0xff,
        };
        let mut bytes: Vec<_> = run(0)?.into_iter().map(all_sure).collect();
        for seed in 1..RUNS {
            for (byte, other) in bytes.iter_mut().zip(run(seed)?) {
                byte.sure_bits &= !(byte.value ^ other);
            }
        }
        Ok(Self(bytes))
    }

    /// The bits of each answer that contradict the prediction.
    fn wrong_bits(&self, answers: &Answers) -> impl Iterator<Item = u8> {
        let pairs = self.0.iter().zip(&answers.bytes);
        pairs.map(|(predicted, answer)| (predicted.value ^ answer) & predicted.sure_bits)
    }

    fn fits_exactly(&self, answers: &Answers) -> bool {
        self.wrong_bits(answers).all(|bits| bits == 0)
    }

    /// Roughly how many bits of evidence support the prediction. `None` if it is contradicted too
    /// often to be the fault.
    fn score(&self, answers: &Answers) -> Option<i64> {
        let count = |bits: u8| i64::from(bits.count_ones());
        let sure: i64 = self.0.iter().map(|byte| count(byte.sure_bits)).sum();
        let wrong: i64 = self.wrong_bits(answers).map(count).sum();

        let right = sure - wrong;
        (wrong * BITS_FOR_EACH_WRONG_ONE <= sure).then_some(right - WRONG_BIT_WEIGHT * wrong)
    }
}

/// Whether no chip answered. Behind a level translator, or without the kernel's pulls, that reads
/// as one constant level.
fn is_silence(answers: &Answers) -> bool {
    let differences = answers.bytes.windows(2).map(|pair| pair[0] ^ pair[1]);
    differences.fold(0, |all, bits| all | bits) & answers.common_bits == 0
}

/// The simulator's answers with sound wiring, and with each fault.
pub struct Expectations {
    sound: Prediction,
    faulty: Vec<(Fault, Prediction)>,
}

impl Expectations {
    pub fn new(config: &Config) -> Result<Self> {
        let sound = Prediction::new(config, None)?;

        let mut faulty = Vec::new();
        for fault in faults(config) {
            faulty.push((fault, Prediction::new(config, Some(fault))?));
        }
        Ok(Self { sound, faulty })
    }

    pub fn test(&self, kernel: &dyn Kernel, config: &Config) -> Result<Verdict> {
        let answers = read_back(kernel, config)?;

        Ok(if self.sound.fits_exactly(&answers) {
            Verdict::Sound {
                reads: answers.bytes.len(),
            }
        } else if is_silence(&answers) {
            Verdict::Faults(self.causes_of_silence(&answers))
        } else if let Some(faults) = self.likeliest_faults(&answers) {
            Verdict::Faults(faults)
        } else {
            Verdict::Unexplained(self.lines_read_wrong(&answers, config))
        })
    }

    fn causes_of_silence(&self, answers: &Answers) -> Vec<Fault> {
        let fitting = self
            .faulty
            .iter()
            .filter(|(_, prediction)| prediction.fits_exactly(answers));

        let mut faults = vec![Fault::Dead];
        faults.extend(fitting.map(|(fault, _)| *fault));
        faults
    }

    fn likeliest_faults(&self, answers: &Answers) -> Option<Vec<Fault>> {
        let mut scored = Vec::new();
        for (fault, prediction) in &self.faulty {
            scored.extend(prediction.score(answers).map(|score| (*fault, score)));
        }

        // A fault has to explain more than sound wiring with a few bad bits does.
        let best = scored.iter().map(|&(_, score)| score).max()?;
        if self.sound.score(answers).is_some_and(|sound| sound >= best) {
            return None;
        }

        scored.retain(|&(_, score)| score + MARGIN >= best);
        Some(scored.into_iter().map(|(fault, _)| fault).collect())
    }

    fn lines_read_wrong(&self, answers: &Answers, config: &Config) -> Vec<Pin> {
        let mut wrong = self
            .sound
            .wrong_bits(answers)
            .fold(0, |all, bits| all | bits);

        // On four lines, both halves of a byte come over D4 to D7.
        if !config.wiring.pins.has_eight_data_lines() {
            wrong = (wrong | (wrong << 4)) & 0xf0;
        }
        (0..8)
            .filter(|bit| (wrong >> bit) & 1 != 0)
            .map(Pin::Data)
            .collect()
    }
}
