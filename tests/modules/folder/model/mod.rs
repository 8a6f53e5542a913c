//! The folder's rules under every ordering of what two writers, a reader and the daemon can do.
//!
//! Three things must hold. The glass never shows a picture that nobody wrote, it ends on the last
//! write, and the daemon comes to rest. The orderings run on a modelled kernel, which is quick and can
//! interrupt the daemon between any two calls, and on the real one, which keeps the model honest.
//!
//! MONOFB_MODEL_DEPTH adds to the length of the orderings that are tried in full.

mod apps;
mod history;
mod layers;
mod modelled;
mod real;

use monofb::internals::config::Config;
use monofb::internals::daemon::served_folder::FileId;

use crate::support::{G126C, SPI, config};
use apps::{AppOp, Apps, Kernel};
use modelled::Modelled;
use real::Real;

/// Less than a period of `max_fps`, and than the debounce time.
const MOMENT_MILLIS: u64 = 10;
/// More than any of the daemon's waits, and than a tick.
const WHILE_MILLIS: u64 = 1200;

/// Small glass keeps the simulator quick.
fn panel() -> Config {
    let more =
        "max_fps = 10\nrefresh_seconds = 0\non_exit = 'keep'\n[glass]\nwidth = 32\nheight = 16";
    config(G126C, SPI, more)
}

/// A kernel with a daemon on it.
trait World {
    fn kernel(&mut self) -> &mut dyn Kernel;

    /// Lets the daemon run. Returns how often it woke from a sleep.
    fn pass(&mut self, millis: u64, apps: &mut Apps) -> usize;

    fn reload(&mut self);

    fn stop(&mut self);

    /// The frames that the glass has shown since this was last asked, ending with the present one.
    fn take_shown(&mut self) -> Vec<Vec<u8>>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Op {
    App(AppOp),
    PassAMoment,
    PassAWhile,
    Reload,
    Stop,
}

struct Run<W> {
    world: W,
    apps: Apps,
    glass: Vec<u8>,
    stopped: bool,
}

impl<W: World> Run<W> {
    fn new(mut world: W, config: &Config) -> Self {
        Self {
            glass: world.take_shown().pop().unwrap(),
            apps: Apps::new(config.screen()),
            world,
            stopped: false,
        }
    }

    fn possible_ops(&mut self) -> Vec<Op> {
        if self.stopped {
            return Vec::new();
        }

        let by_apps = self.apps.possible_ops(self.world.kernel());
        let by_daemon = [Op::PassAMoment, Op::PassAWhile, Op::Reload, Op::Stop];
        by_apps.into_iter().map(Op::App).chain(by_daemon).collect()
    }

    fn apply(&mut self, op: Op) {
        if !matches!(op, Op::App(_)) {
            self.apps.log(op);
        }

        match op {
            Op::App(op) => self.apps.apply(op, self.world.kernel()),
            Op::PassAMoment => self.pass(MOMENT_MILLIS),
            Op::PassAWhile => self.pass(WHILE_MILLIS),
            Op::Reload => self.world.reload(),
            Op::Stop => {
                self.apps.daemon_stops();
                self.world.stop();
                self.stopped = true;
            }
        }
        self.check_what_was_shown();
    }

    fn pass(&mut self, millis: u64) {
        let ops_before = self.apps.op_count();
        self.world.pass(millis, &mut self.apps);

        // Where apps interrupted it, the daemon may not have caught up.
        if self.apps.op_count() == ops_before {
            self.apps.daemon_ran(millis == WHILE_MILLIS);
        }
    }

    fn check_what_was_shown(&mut self) {
        for frame in self.world.take_shown() {
            self.apps.expect_written(&frame);
            self.glass = frame;
        }
    }

    fn finish(mut self) {
        if self.stopped {
            return self.apps.expect_last_write(&self.glass);
        }

        self.apps.close_everything(self.world.kernel());
        self.pass(WHILE_MILLIS);
        self.check_what_was_shown();
        self.apps.expect_last_write(&self.glass);

        let trace = self.apps.trace();
        assert_eq!(
            self.world.kernel().contents(FileId::Fb),
            Some(self.glass),
            "fb after {trace}"
        );
        assert!(
            self.world.kernel().contents(FileId::Text).is_some(),
            "no text after {trace}"
        );

        // An idle daemon wakes for its tick, and for nothing else.
        let wake_ups = self.world.pass(800, &mut self.apps);
        assert_eq!(wake_ups, 1, "no rest after {}", self.apps.trace());
    }
}

/// Runs `ops` and all that can follow it, up to `depth` in all. Returns how many orderings that was.
fn explore<W: World>(start: &impl Fn() -> Run<W>, ops: &mut Vec<Op>, depth: usize) -> u64 {
    let mut run = start();
    for &op in ops.iter() {
        run.apply(op);
    }
    let next_ops = if ops.len() < depth {
        run.possible_ops()
    } else {
        Vec::new()
    };
    run.finish();

    let mut orderings = 1;
    for op in next_ops {
        ops.push(op);
        orderings += explore(start, ops, depth);
        ops.pop();
    }
    orderings
}

fn run_random_ops<W: World>(mut run: Run<W>, random: &mut fastrand::Rng, length: usize) {
    for _ in 0..length {
        let op = match random.u8(..8) {
            0 | 1 => Op::PassAMoment,
            _ => random.choice(run.possible_ops()).unwrap(),
        };
        if op != Op::Stop {
            run.apply(op);
        }
    }

    if random.u8(..4) == 0 {
        run.apply(Op::Stop);
    }
    run.finish();
}

fn extra_depth() -> usize {
    std::env::var("MONOFB_MODEL_DEPTH").map_or(0, |depth| depth.parse().expect("a number"))
}

#[test]
fn every_short_ordering_on_a_modelled_kernel() {
    let config = panel();
    let model = Modelled::new(&config);

    let start = || Run::new(model.clone(), &config);
    let orderings = explore(&start, &mut Vec::new(), 4 + extra_depth());

    println!("{orderings} orderings");
    assert!(orderings > 100_000);
}

#[test]
fn seeded_long_orderings_on_a_modelled_kernel_that_interrupts_the_daemon() {
    let config = panel();
    let model = Modelled::new(&config);

    for seed in 0..10_000 * 30_u64.pow(extra_depth() as u32) {
        let mut random = fastrand::Rng::with_seed(seed);
        let world = model.clone().interrupted(random.u32(..4), random.fork());
        let length = random.usize(4..60);
        run_random_ops(Run::new(world, &config), &mut random, length);
    }
}

#[test]
fn every_very_short_ordering_on_the_real_kernel() {
    let config = panel();

    let start = || Run::new(Real::new(&config), &config);
    let orderings = explore(&start, &mut Vec::new(), 2 + extra_depth());

    println!("{orderings} orderings");
    assert!(orderings > 300);
}

#[test]
fn seeded_long_orderings_on_the_real_kernel() {
    let config = panel();

    for seed in 0..40 * 10_u64.pow(extra_depth() as u32) {
        let mut random = fastrand::Rng::with_seed(seed);
        let length = random.usize(4..60);
        run_random_ops(Run::new(Real::new(&config), &config), &mut random, length);
    }
}
