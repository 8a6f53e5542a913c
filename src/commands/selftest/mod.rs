//! `selftest`: reading a panel back, and saying which wire is wrong.

pub mod diagnosis;

use clap::Args;

use super::common::options::ConfigArgument;
use super::common::output::print;
use super::{Failure, Outcome};
use crate::config::Config;
use crate::hardware::port::{Kernel, Linux};
use crate::hardware::sim::{self, Fault};
use crate::hardware::wiring::Pin;
use diagnosis::{Expectations, Verdict};

/// Find the wrong wire on a parallel bus, by reading the panel back
#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    config: ConfigArgument,

    /// Test a simulated panel
    #[arg(long)]
    simulate: bool,

    /// Give it a fault: dead, low:PIN, high:PIN, open:PIN or swapped:PIN,PIN
    #[arg(long, requires = "simulate")]
    fault: Option<String>,
}

pub fn run(options: Options) -> Outcome {
    let path = options.config.path();
    let config = Config::load(&path)?;
    diagnosis::check_readable(&config, &path.display().to_string())?;

    let fault = options.fault.map(|name| find_fault(&config, &name));
    let fault = fault.transpose()?;
    let kernel: Box<dyn Kernel> = if options.simulate {
        let seed = fastrand::u64(..);
        Box::new(config.simulator(sim::Options {
            fault,
            seed,
            ..sim::Options::PI4
        }))
    } else {
        Box::new(Linux::default())
    };
    let verdict = Expectations::new(&config)?.test(&*kernel, &config)?;

    if options.simulate {
        print("On a simulated panel:\n")?;
    }
    print(explain(&config, &verdict))?;

    match verdict {
        Verdict::Sound { .. } => Ok(()),
        _ => Err(Failure::new(
            "the wiring is at fault. `monofb check` prints where each wire goes.",
        )),
    }
}

/// How `--fault` can name a fault.
fn fault_names(fault: Fault) -> Vec<String> {
    match fault {
        Fault::Dead => vec!["dead".into()],
        Fault::Stuck { pin, high: true } => vec![format!("high:{pin}")],
        Fault::Stuck { pin, high: false } => vec![format!("low:{pin}")],
        Fault::Open { pin, .. } => vec![format!("open:{pin}")],
        Fault::Swapped(one, other) => vec![
            format!("swapped:{one},{other}"),
            format!("swapped:{other},{one}"),
        ],
    }
}

fn find_fault(config: &Config, wanted: &str) -> Outcome<Fault> {
    let is_wanted = |fault: &Fault| {
        fault_names(*fault)
            .iter()
            .any(|name| name.eq_ignore_ascii_case(wanted))
    };

    diagnosis::faults(config).into_iter().find(is_wanted).ok_or_else(|| {
        Failure::usage(
            "no such fault. Use dead, low:PIN, high:PIN, open:PIN or swapped:PIN,PIN, with pins such as a0 and d3.",
        )
    })
}

/// A pin's name, with its line.
fn wire(config: &Config, pin: Pin) -> String {
    match config.wiring.pins.lines.get(&pin) {
        Some(line) => format!("{pin} ({})", line.id),
        None => pin.to_string(),
    }
}

fn explain(config: &Config, verdict: &Verdict) -> String {
    match verdict {
        Verdict::Sound { reads } => format!(
            "The wiring is sound: all {reads} bytes were read back right.\n\
             Reading cannot show the contrast, the orientation or swapped halves: `monofb testcard` does.\n"
        ),
        Verdict::Faults(faults) => explain_faults(config, faults),
        Verdict::Unexplained(pins) => {
            let wires: Vec<_> = pins.iter().map(|&pin| wire(config, pin)).collect();
            format!(
                "No single fault explains the answers. Wrong bits came on {}. Check those, the ground \
                 and the supply.\n",
                wires.join(", ")
            )
        }
    }
}

fn explain_faults(config: &Config, faults: &[Fault]) -> String {
    let suspects = describe_wires(config, faults);
    let list: String = suspects.iter().map(|line| format!("  {line}\n")).collect();

    match &suspects[..] {
        [] => "The chip does not answer. Check its supply, ground, tie-offs, chip select and read strobe.\n".into(),
        _ if faults.contains(&Fault::Dead) => {
            format!("The chip does not answer. Check its supply, ground and tie-offs. It is also silent if:\n{list}")
        }
        [only] => format!("{only}.\n"),
        _ => format!("The answers fit any one of these:\n{list}"),
    }
}

/// One line for each wire that may be faulty, and then one for each pair that may be swapped.
fn describe_wires(config: &Config, faults: &[Fault]) -> Vec<String> {
    let mut lines = Vec::new();

    for &pin in config.wiring.pins.lines.keys() {
        let mut ways = Vec::new();
        if [false, true]
            .iter()
            .any(|&high| faults.contains(&Fault::Open { pin, high }))
        {
            ways.push("open");
        }
        if faults.contains(&Fault::Stuck { pin, high: false }) {
            ways.push("stuck low");
        }
        if faults.contains(&Fault::Stuck { pin, high: true }) {
            ways.push("stuck high");
        }

        if !ways.is_empty() {
            lines.push(format!("{} is {}", wire(config, pin), ways.join(" or ")));
        }
    }

    for fault in faults {
        if let Fault::Swapped(one, other) = *fault {
            lines.push(format!(
                "{} and {} are swapped",
                wire(config, one),
                wire(config, other)
            ));
        }
    }
    lines
}
