//! A panel on the simulator, with no daemon.

use monofb::internals::config::Config;
use monofb::internals::daemon::{Content, Panel};
use monofb::internals::frame::{Bitmap, Screen};
use monofb::internals::hardware::bus::Traffic;
use monofb::internals::hardware::port::{Kernel, Nanos};
use monofb::internals::hardware::sim::{Options, Received, Simulator};

/// Long enough for a chip to finish whatever it was last told.
const SETTLING_TIME: Nanos = 10_000_000;

pub struct Bench {
    pub config: Config,
    pub sim: Simulator,
    pub panel: Panel,
    pub content: Content,
}

/// What the glass should show for a text. The cells' own rules have tests of their own.
pub fn text_picture(config: &Config, text: &str) -> Bitmap {
    config.typesetter().render(text)
}

impl Bench {
    pub fn new(config: Config, options: Options) -> Self {
        Self::on(config.simulator(options), config)
    }

    /// Starts a panel as `config` has it, on a module that may be another.
    pub fn on(sim: Simulator, config: Config) -> Self {
        let port = sim.open(&config.port_request()).unwrap();
        let mut panel = Panel::new(port, &config);

        let mut content = Content::new(config.typesetter(), config.display.rotate);
        content.scene_mut().power = true;
        content.scene_mut().contrast = config.contrast().unwrap_or(0);

        // The start's traffic is dropped, so that the first update reports only its own.
        panel.start(content.scene()).unwrap();
        panel.take_traffic();

        Self {
            config,
            sim,
            panel,
            content,
        }
    }

    pub fn update(&mut self) -> Traffic {
        self.panel.update(self.content.scene()).unwrap();
        self.panel.take_traffic()
    }

    pub fn refresh(&mut self) {
        self.panel.refresh(self.content.scene()).unwrap();
        self.panel.take_traffic();
    }

    pub fn show(&mut self, picture: &Bitmap) -> Traffic {
        let geometry = self.config.screen().geometry().unwrap();
        self.content.show(&geometry.encode(picture));
        self.update()
    }

    pub fn write(&mut self, text: &str) -> Traffic {
        self.content.show_text(text);
        self.update()
    }

    /// Changes every dot or every cell of a blank panel.
    pub fn fill(&mut self) -> Traffic {
        match self.config.screen() {
            Screen::Dots { geometry, .. } => self.show(&geometry.bitmap().inverted()),
            Screen::Cells(grid) => {
                let row = "x".repeat(grid.columns) + "\n";
                self.write(&row.repeat(grid.rows))
            }
        }
    }

    /// Expects this picture on the glass, and that none of the chip's rules was broken.
    #[track_caller]
    pub fn expect(&self, picture: &Bitmap) {
        let panel = &self.config.profile.name;
        let bus = self.config.wiring.bus;
        let rotation = self.config.display.rotate;
        let case = format!("{panel}, {bus:?}, {rotation:?}");

        assert_eq!(self.sim.take_violations(), [""; 0], "{case}");
        assert_eq!(self.sim.picture(), *picture, "{case}");
    }

    /// The bytes that the chip latches while `act` runs: commands in hex, and runs of data as a count.
    pub fn listen(sim: &Simulator, act: impl FnOnce()) -> String {
        sim.history(|history| history.received = Some(Vec::new()));
        act();
        let received = sim.history(|history| history.received.take()).unwrap();

        let is_data = |byte: &Received| matches!(byte, Received::Data(_));
        let words: Vec<_> = received
            .chunk_by(|first, second| is_data(first) && is_data(second))
            .map(|run| match run[0] {
                Received::Data(_) => format!("[{}]", run.len()),
                Received::Command(byte) => format!("{byte:02X}"),
            })
            .collect();
        words.join(" ")
    }

    /// The simulated time that `act` takes, from an idle panel.
    pub fn time(&mut self, act: impl FnOnce(&mut Self) -> Traffic) -> Nanos {
        self.sim.pass(SETTLING_TIME);

        let start = self.sim.now();
        act(self);
        self.sim.now() - start
    }
}
