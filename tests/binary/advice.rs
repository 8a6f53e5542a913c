//! Advice that depends on the machine: its board, its devices, and who else uses them.
//!
//! A script runs in a user and a mount namespace, where /dev, /run and /sys/firmware are its own.
//! Plain files stand for the devices, and `tests/programs/board.c` answers their ioctls.

use crate::support::process::{CARGO_BINARY, Place, printed};
use crate::support::*;

const BOARD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/board.c");

/// Makes a machine that is no Pi and has no devices. `says PATTERN...` and `omits PATTERN` are about
/// what the last `ask` printed. `serve NAME` starts a daemon, and waits until it runs.
const PRELUDE: &str = r#"
    cc -shared -fPIC -o "$LIBRARY" "$BOARD"
    mkdir dev dev/shm
    touch dev/null cpuinfo
    mount --bind /dev/null dev/null
    mount --rbind /dev/shm dev/shm
    mount --rbind dev /dev
    mount --bind cpuinfo /proc/cpuinfo
    mount -t tmpfs none /run
    mount -t tmpfs none /sys/firmware

    monofb="env LD_PRELOAD=$LIBRARY $BINARY"
    ask() { timeout 30 $monofb "$@" > said 2>&1 && status=0 || status=$?; }
    says() { for pattern; do grep -q -e "$pattern" said; done; }
    omits() { ! grep -E "$1" said; }
    eventually() { for _ in $(seq 600); do "$@" && return; sleep 0.05; done; false; }
    serve() {
        $monofb run $1.toml 2> log &
        daemons="$daemons $!"
        eventually grep -qs "\"running\".*\"pid\":$![,}]" root/$1/status
    }
    trap 'status=$?; cat said log || true; kill $daemons || true; exit $status' EXIT
"#;

/// The script finds `oled.toml`, for I²C with no lines, and `lcd.toml`, for SPI with lines.
#[track_caller]
fn run_on_a_bare_board(script: &str) {
    let place = Place::new();
    place.save("oled.toml", toml(SSD1306, I2C, ""));
    place.save("lcd.toml", toml(G126C, SPI, ""));

    // The working folder may be in /dev/shm, from which no library can be loaded.
    let libraries = tempfile::tempdir().unwrap();

    // Only a dynamic binary obeys a preloaded library.
    let output = place
        .program("unshare")
        .args(["--map-root-user", "--mount", "sh", "-exc"])
        .arg([PRELUDE, script].concat())
        .env("BOARD", BOARD)
        .env("BINARY", CARGO_BINARY)
        .env("LIBRARY", libraries.path().join("board.so"))
        .output()
        .unwrap();

    assert!(output.status.success(), "{}", printed(&output));
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_pin_with_another_function_is_not_taken_for_an_old_kernel() {
    run_on_a_bare_board(
        r#"
        touch /dev/gpiochip0 /dev/spidev0.0
        sed -i 's/^a0 = 24/a0 = 9/' lcd.toml

        # The other function may be switched off, so the daemon waits.
        $monofb run lcd.toml 2> said &
        daemons=$!
        eventually grep -qs '"waiting".*refuses one of' root/lcd/status
        eventually grep -q 'refuses one of' said
        says 'refuses one of .*GPIO9 (a0).*another function, such as SPI'
        omits ABI"#,
    );
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn another_board_gets_its_own_devices_and_none_of_a_pis_advice() {
    run_on_a_bare_board(
        r#"
        touch /dev/i2c-0 /dev/i2c-2 /dev/spidev1.0 /dev/gpiochip3
        sed -i 's|"auto"|"/dev/gpiochip3"|' lcd.toml
        of_a_pi='dtparam|dtoverlay|config.txt|HEADER PIN|GPIO2 |GPIO10'

        for command in doctor check; do
            ask $command oled.toml
            says 'has /dev/i2c-0, /dev/i2c-2'
            omits "$of_a_pi|spidev"

            ask $command lcd.toml
            says 'has /dev/spidev1.0' /dev/gpiochip3
            omits "$of_a_pi|i2c-"
        done
        says 'MOSI of /dev/spidev0.0'"#,
    );
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_pis_advice_is_given_on_a_pi_or_for_its_header() {
    run_on_a_bare_board(
        r#"
        touch /dev/i2c-20
        ask doctor lcd.toml
        says dtparam=spi=on
        ask check lcd.toml
        says 'GPIO10 (MOSI) *19'

        expect_a_pi() {
            ask doctor oled.toml
            says 'has /dev/i2c-20.*dtparam=i2c_arm=on'
            ask check oled.toml
            says 'GPIO2 (SDA) *3'
        }
        printf 'Model\t\t: Raspberry Pi 4 Model B Rev 1.4\n' > cpuinfo
        expect_a_pi

        : > cpuinfo
        mkdir -p /sys/firmware/devicetree/base
        printf 'Raspberry Pi Zero W Rev 1.1\0' > /sys/firmware/devicetree/base/model
        expect_a_pi"#,
    );
}

#[test]
fn a_picture_that_is_kept_off_a_pi_needs_reset_pulled_up() {
    let place = Place::new();
    let asks_for_a_pull_up = |toml: &str| {
        place.save("lcd0.toml", toml);
        let wiring = place.ok(&["check", "lcd0.toml"]);
        wiring.contains("pull the reset line up")
    };

    for (on_exit, is_kept) in [
        ("'keep'", true),
        ("{ text = 'Bye' }", true),
        ("'off'", false),
    ] {
        let on_a_pi = toml(G126C, SPI, &format!("on_exit = {on_exit}"));
        let elsewhere = on_a_pi.replace("\"auto\"", "'300b000.pinctrl'");

        assert_eq!(asks_for_a_pull_up(&elsewhere), is_kept, "{on_exit}");
        assert!(!asks_for_a_pull_up(&elsewhere.replace("\nreset", "\n#")));
        assert!(!asks_for_a_pull_up(&on_a_pi));
    }
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_second_display_at_one_address_is_refused_and_told_of_the_first() {
    run_on_a_bare_board(
        r#"
        export ANSWERING='3c 3d'
        touch /dev/i2c-1
        ln -s i2c-1 /dev/alias
        sed 's|/dev/i2c-1|/dev/alias|' oled.toml > second.toml
        serve oled
        first=$!

        for command in doctor run; do
            ask $command second.toml
            [ $status = 1 ]
            says "0x3c on /dev/alias is held by process $first (.*monofb run oled.toml"
        done

        # The bus's other address is free, and a reload cannot move to the one that is held.
        sed -i 's/^address = 0x3c/address = 0x3d/' second.toml
        serve second
        cp oled.toml second.toml
        kill -HUP $!
        eventually grep -q '"running".*not reloaded.*run oled.toml' root/second/status

        # A daemon's own claim does not hinder its reload, and ends however the daemon does.
        echo 'contrast = 17' >> oled.toml
        kill -HUP $first
        eventually grep -q '"contrast":17' root/oled/status
        kill -KILL $first
        wait $first || true
        serve oled"#,
    );
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_second_display_on_one_spidev_device_is_refused() {
    run_on_a_bare_board(
        r#"
        touch /dev/gpiochip0 /dev/spidev0.0 /dev/spidev0.1
        sed 's/= 24/= 5/; s/= 25/= 6/' lcd.toml > second.toml
        serve lcd

        ask run second.toml
        [ $status = 1 ]
        says 'spidev0.0 is held by process .*monofb run lcd.toml'

        sed -i 's/spidev0.0/spidev0.1/' second.toml
        serve second"#,
    );
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_container_is_told_which_device_to_pass_in() {
    run_on_a_bare_board(
        r#"
        touch /run/.containerenv
        ask doctor lcd.toml
        says '--device /dev/spidev0.0' '--device /dev/gpiochip'

        ln -s null /dev/i2c-1
        export FORBIDDEN=/dev/i2c-1
        for command in doctor run; do
            ask $command oled.toml
            says 'permission denied.*--device /dev/i2c-1'
            omits systemctl
        done"#,
    );
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn a_silent_panel_may_be_behind_a_multiplexer_or_on_another_bus() {
    run_on_a_bare_board(
        r#"
        touch /dev/i2c-1
        ask doctor oled.toml
        says 'nothing answers at 0x3c.*SDA and SCL'
        omits 'multiplexer|other buses'

        export ANSWERING=72
        ask doctor oled.toml
        says '0x72 may be a multiplexer.*"pca9548 0x72"'
        omits dtoverlay

        echo 'Model : Raspberry Pi 5 Model B Rev 1.0' > cpuinfo
        ask doctor oled.toml
        says 'dtoverlay=i2c-mux,pca9548,addr=0x72'

        export BOUND=72
        touch /dev/i2c-22
        ask doctor oled.toml
        says '0x72 is held by .*each channel is a bus.*are /dev/i2c-22'
        omits dtoverlay"#,
    );
}

#[test]
#[ignore = "needs user namespaces and a C compiler"]
fn only_a_pi_is_told_to_remove_a_drivers_overlay() {
    run_on_a_bare_board(
        r#"
        touch /dev/i2c-1
        export BOUND=3c
        ask doctor oled.toml
        says '0x3c is held by .*device tree'
        omits config.txt

        echo 'Model : Raspberry Pi 5 Model B Rev 1.0' > cpuinfo
        ask doctor oled.toml
        says '0x3c is held by .*dtoverlay line'"#,
    );
}
