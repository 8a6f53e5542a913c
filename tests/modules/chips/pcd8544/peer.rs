//! The `pcd8544` crate, which we did not write, draws on the simulator.

use std::fmt::Write;

use monofb::internals::frame::Bitmap;
use monofb::internals::hardware::sim::{Options, Simulator};
use monofb::internals::hardware::wiring::Pin;
use pcd8544::{DisplayMode, PCD8544};

use crate::support::peer::Wire;
use crate::support::*;

type Peer = PCD8544<Wire, Wire, Wire, Wire, Wire, Wire>;

fn started_peer() -> (Simulator, Peer) {
    let (sim, wire) = Wire::board(config(NOKIA, SERIAL, ""), Options::PI4);
    let pins = [Pin::Scl, Pin::Si, Pin::A0, Pin::Cs, Pin::Reset];
    let [clk, din, dc, ce, rst] = pins.map(|pin| wire.to(&[pin]));
    let no_light = wire.to(&[]);

    let mut peer = PCD8544::new(clk, din, dc, ce, rst, no_light).unwrap();
    peer.init().unwrap();
    (sim, peer)
}

fn byte_of(picture: &Bitmap, x: usize, bank: usize) -> u8 {
    let bits = (0..8).map(|bit| u8::from(picture.get(x, 8 * bank + bit)) << bit);
    bits.sum()
}

#[test]
fn its_letter_is_upright_and_in_its_place() {
    let letter = [
        "#####", "#....", "#....", "####.", "#....", "#....", "#....",
    ];
    let (sim, mut peer) = started_peer();

    peer.set_x_position(30).unwrap();
    peer.set_y_position(2).unwrap();
    peer.write_str("F").unwrap();

    let mut expected = Bitmap::new(84, 48);
    for (y, row) in letter.iter().enumerate() {
        for (x, dot) in row.chars().enumerate() {
            expected.set(30 + x, 16 + y, dot == '#');
        }
    }
    assert_eq!(sim.picture(), expected);
    assert_eq!(sim.take_violations(), [""; 0]);
}

#[test]
fn it_fills_the_glass_across_and_downwards() {
    let (sim, mut peer) = started_peer();

    let across = noise(84, 48, 1);
    for index in 0..504 {
        peer.write_data(byte_of(&across, index % 84, index / 84))
            .unwrap();
    }
    assert_eq!(sim.picture(), across);

    let downwards = noise(84, 48, 2);
    peer.set_entry_mode(true).unwrap();
    for index in 0..504 {
        peer.write_data(byte_of(&downwards, index / 6, index % 6))
            .unwrap();
    }
    assert_eq!(sim.picture(), downwards);
    assert_eq!(sim.take_violations(), [""; 0]);
}

#[test]
fn its_display_modes_and_its_power_down_show() {
    let (sim, mut peer) = started_peer();
    peer.write_str("Hello").unwrap();
    let words = sim.picture();
    let blank = Bitmap::new(84, 48);
    assert_ne!(words, blank);

    for (mode, expected) in [
        (DisplayMode::DisplayBlank, blank.clone()),
        (DisplayMode::AllSegmentsOn, blank.inverted()),
        (DisplayMode::InverseVideoMode, words.inverted()),
        (DisplayMode::NormalMode, words),
    ] {
        peer.set_display_mode(mode).unwrap();
        assert_eq!(sim.picture(), expected);
    }

    peer.set_power_down(true).unwrap();
    assert_eq!(sim.picture(), blank);
}
