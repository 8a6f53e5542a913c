//! The voltage regulator, which sets the contrast: conversions between volts and its two registers.
//!
//! ```text
//! V0 = (3 + ratio / 2) × (1 − (63 − volume) / 162) × 2.1 V
//! ```
//!
//! The formula, the ratios and the drift are in section 7 of the G126C's datasheet. They are not known
//! for the ST7567 and the UC1701, whose profiles give the register values directly.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::{Variant, booster};
use crate::document::value::{Units, VOLTS};
use crate::document::{Error, Item, Key, Reader, Result, Table};
use crate::hardware::chips::{Contrast, ModuleConfig};

const MAX_RATIO: u8 = 7;
const MAX_VOLUME: u8 = 63;
const REFERENCE_VOLTS: f64 = 2.1;
const VOLUME_DIVISOR: f64 = 162.0;

/// Profiles give their volts for this temperature.
const ROOM_CELSIUS: f64 = 25.0;
/// The regulator's own change for each degree above that: the datasheets' "thermal gradient".
const DRIFT_PER_DEGREE: f64 = -0.0005;

/// The nearest volume to a rated voltage may pass it by this much.
const RATING_SLACK_VOLTS: f64 = 0.02;
/// A sweep goes this far above the rating.
const SWEEP_MARGIN_VOLTS: f64 = 0.5;
/// The accepted range of `max_volts`, which covers every module's absolute maximum.
const LIMIT_VOLTS: RangeInclusive<f64> = 4.0..=20.0;

fn volts_at(ratio: u8, volume: u8) -> f64 {
    let gain = 3.0 + f64::from(ratio) / 2.0;
    let share = 1.0 - f64::from(MAX_VOLUME - volume) / VOLUME_DIVISOR;
    gain * share * REFERENCE_VOLTS
}

/// The inverse of `volts_at`. It may be a fraction, or out of the register's range.
fn volume_for(ratio: u8, volts: f64) -> f64 {
    let share = volts / volts_at(ratio, MAX_VOLUME);
    f64::from(MAX_VOLUME) - VOLUME_DIVISOR * (1.0 - share)
}

/// The ratio that gives these volts with the volume nearest its middle, which leaves room to adjust
/// the contrast either way.
fn best_ratio(volts: f64) -> u8 {
    let off_centre = |ratio: u8| (volume_for(ratio, volts) - 32.0).abs();
    let best = (0..=MAX_RATIO).min_by(|&a, &b| off_centre(a).total_cmp(&off_centre(b)));
    best.unwrap_or(0)
}

/// The LCD voltage that the glass needs at one temperature.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(into = "[f64; 2]")]
pub struct CurvePoint {
    celsius: f64,
    volts: f64,
}

impl From<CurvePoint> for [f64; 2] {
    fn from(point: CurvePoint) -> Self {
        [point.celsius, point.volts]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Regulator {
    pub ratio: u8,
    pub volume: u8,
    /// The highest volume that stays within the module's absolute maximum.
    pub max_volume: u8,
    /// The LCD voltage at 25 °C, if the chip's formula is known.
    pub volts: Option<f64>,
    pub max_volts: f64,
    /// The range of LCD voltages that the module is rated for.
    rated_volts: Option<[f64; 2]>,
    /// The LCD voltage without the user's overrides. It is used in place of an unknown rating.
    profile_volts: Option<f64>,
    /// The compensation curve, sorted by ascending temperature.
    volts_by_celsius: Vec<CurvePoint>,
    /// How many times the booster multiplies the supply, where the profile or the user says so.
    pub booster: Option<u8>,
}

/// The regulator's keys in `[glass]`.
pub struct Keys<'a> {
    volts: Key<'a>,
    ratio: Key<'a>,
    volume: Key<'a>,
    max_volts: Key<'a>,
    rated_volts: Key<'a>,
    volts_by_celsius: Key<'a>,
    booster: Key<'a>,
}

impl<'a> Keys<'a> {
    pub fn ask(variant: Variant, glass: &'a Reader) -> Self {
        Self {
            volts: glass.key("volts").applies_if(has_formula(variant)),
            ratio: glass.key("ratio"),
            volume: glass.key("volume"),
            max_volts: glass.key("max_volts"),
            rated_volts: glass.key("rated_volts"),
            volts_by_celsius: glass.key("volts_by_celsius"),
            booster: glass
                .key("booster")
                .applies_if(variant.has_booster_command()),
        }
    }
}

/// The two registers, as a configuration asks for them.
struct Registers {
    ratio: u8,
    volume: u8,
    /// The volume was worked out from volts, and may have been rounded past the maximum.
    is_derived: bool,
}

fn has_formula(variant: Variant) -> bool {
    match variant {
        Variant::R | Variant::S | Variant::P => true,
        Variant::St7567 | Variant::Uc1701 => false,
    }
}

fn over_maximum(item: &Item, volts: f64, max_volts: f64) -> Error {
    item.error(format!(
        "{volts:.2} V is over the module's absolute maximum of {max_volts} V. Use less."
    ))
}

impl Registers {
    /// The user's volts replace the profile's registers, and the user's registers its volts.
    fn read(
        variant: Variant,
        keys: &Keys,
        glass: &Table,
        user_glass: Option<&Table>,
        max_volts: f64,
    ) -> Result<Self> {
        let users_volts = user_glass.filter(|own| own.has(keys.volts.name()));
        let user_gives_volts = users_volts.is_some();
        let stated = users_volts.unwrap_or(glass);
        let ratio = stated.read(keys.ratio.name(), |item| item.integer(0..=MAX_RATIO.into()))?;
        let volume = stated.read(keys.volume.name(), |item| {
            item.integer(0..=MAX_VOLUME.into())
        })?;

        let Some(item) = glass.get(keys.volts.name()) else {
            return Ok(Self {
                ratio: ratio.ok_or_else(|| {
                    glass.missing(keys.volts.name(), "Add it, or ratio and volume.")
                })?,
                volume: volume
                    .ok_or_else(|| glass.missing(keys.volume.name(), "Add it, or volts."))?,
                is_derived: false,
            });
        };

        if !has_formula(variant) {
            let chip = variant.name();
            return Err(item.error(format!(
                "the {chip}'s formula for volts is not known. Set ratio and volume."
            )));
        }
        if user_gives_volts && volume.is_some() {
            return Err(item.error("volts and volume set the same thing. Keep one of the two."));
        }

        let volts = item.number(0.0..=1000.0, VOLTS)?;
        if volts > max_volts {
            return Err(over_maximum(item, volts, max_volts));
        }

        let ratio = ratio.unwrap_or_else(|| best_ratio(volts));
        Ok(Self {
            ratio,
            volume: volume.map_or_else(|| derive_volume(item, ratio, volts), Ok)?,
            is_derived: volume.is_none(),
        })
    }
}

fn derive_volume(item: &Item, ratio: u8, volts: f64) -> Result<u8> {
    let volume = volume_for(ratio, volts).round();
    if (0.0..=f64::from(MAX_VOLUME)).contains(&volume) {
        return Ok(volume as u8);
    }

    let least = volts_at(ratio, 0);
    let most = volts_at(ratio, MAX_VOLUME);
    Err(item.error(format!(
        "at ratio {ratio} the regulator gives {least:.2} to {most:.2} V. Stay within that."
    )))
}

impl Regulator {
    pub fn read(variant: Variant, keys: &Keys, config: &ModuleConfig) -> Result<Self> {
        let glass = config.glass.table();

        // A user may lower the profile's limit, but not raise it.
        let profile_limit = config
            .profile_glass
            .require(keys.max_volts.name())?
            .number(LIMIT_VOLTS, VOLTS)?;
        let max_volts_item = keys.max_volts.require()?;
        let max_volts = max_volts_item.number(*LIMIT_VOLTS.start()..=profile_limit, VOLTS)?;

        let Registers {
            ratio,
            mut volume,
            is_derived,
        } = Registers::read(variant, keys, glass, Some(config.user_glass), max_volts)?;
        let is_safe = |volume: u8| !has_formula(variant) || volts_at(ratio, volume) <= max_volts;
        let max_volume = (0..=MAX_VOLUME)
            .rfind(|&volume| is_safe(volume))
            .unwrap_or(0);
        if is_derived {
            volume = volume.min(max_volume);
        }

        if !is_safe(volume) {
            let own = config.user_glass;
            let blamed = own
                .get(keys.volume.name())
                .or(own.get(keys.ratio.name()))
                .unwrap_or(max_volts_item);
            return Err(over_maximum(blamed, volts_at(ratio, volume), max_volts));
        }

        let profile_volts =
            Registers::read(variant, keys, config.profile_glass, None, profile_limit)
                .ok()
                .filter(|_| has_formula(variant))
                .map(|registers| volts_at(registers.ratio, registers.volume));

        let rounded_volts = (volts_at(ratio, volume) * 100.0).round() / 100.0;
        let read_booster = |item| booster::read(item, variant, config.supply_volts, profile_limit);
        Ok(Self {
            ratio: keys.ratio.set(ratio),
            volume: keys.volume.set(volume),
            max_volume: config.glass.derived("max_volume", max_volume),
            volts: keys
                .volts
                .set(has_formula(variant).then_some(rounded_volts)),
            max_volts: keys.max_volts.set(max_volts),
            volts_by_celsius: keys.volts_by_celsius.or(Vec::new(), read_curve),
            rated_volts: keys.rated_volts.optional(|item| read_pair(item, VOLTS)),
            profile_volts,
            booster: keys.booster.optional(read_booster),
        })
    }

    /// The LCD voltage for a volume at 25 °C, if the chip's formula is known.
    pub fn volts_for(&self, volume: u8) -> Option<f64> {
        self.volts.map(|_| volts_at(self.ratio, volume))
    }

    /// The LCD voltage that the glass needs, interpolated linearly and clamped at the ends of the curve.
    fn target_volts(&self, celsius: f64) -> Option<f64> {
        let curve = &self.volts_by_celsius;
        let celsius = celsius.clamp(curve.first()?.celsius, curve.last()?.celsius);

        let Some([colder, warmer]) = curve.windows(2).find(|pair| celsius <= pair[1].celsius)
        else {
            return Some(curve.last()?.volts);
        };
        let rise = warmer.volts - colder.volts;
        Some(colder.volts + rise * (celsius - colder.celsius) / (warmer.celsius - colder.celsius))
    }
}

impl Contrast for Regulator {
    fn default_value(&self) -> u8 {
        self.volume
    }

    fn register_max(&self) -> u8 {
        MAX_VOLUME
    }

    fn safe_max(&self) -> u8 {
        self.max_volume
    }

    fn sweep_max(&self) -> u8 {
        let Some(usual_volts) = self.profile_volts.or(self.volts) else {
            return self.max_volume;
        };

        let rated = self.rated_volts.map_or(usual_volts, |[_, most]| most);
        let volume = volume_for(self.ratio, rated + SWEEP_MARGIN_VOLTS).floor();
        (volume as u8).min(self.max_volume)
    }

    fn max_volts(&self) -> f64 {
        self.max_volts
    }

    fn above_rating(&self, volume: u8) -> Option<String> {
        let volts = volts_at(self.ratio, volume);
        let gives = format!("contrast {volume} gives {volts:.2} V");

        if let Some([_, rated]) = self.rated_volts {
            let is_above = volts > rated + RATING_SLACK_VOLTS;
            return is_above.then(|| format!("{gives}, above the module's rated {rated} V"));
        }

        let usual = self.profile_volts?;
        (volts > usual + SWEEP_MARGIN_VOLTS).then(|| {
            format!("{gives}, well above its profile's {usual:.2} V. Use less, or set glass.rated_volts if the module is rated for it")
        })
    }

    fn can_compensate(&self) -> bool {
        self.volts_by_celsius.len() > 1 && self.volts.is_some()
    }

    fn compensate(&self, volume: u8, celsius: f64) -> u8 {
        let (Some(wanted_now), Some(wanted_in_a_room)) =
            (self.target_volts(celsius), self.target_volts(ROOM_CELSIUS))
        else {
            return volume;
        };

        // The regulator's own drift does a part of the work, and counts towards the limit too.
        let drift = 1.0 + DRIFT_PER_DEGREE * (celsius - ROOM_CELSIUS);
        let needed_volts = volts_at(self.ratio, volume) * wanted_now / wanted_in_a_room / drift;
        let needed = volume_for(self.ratio, needed_volts).round();
        let most = volume_for(self.ratio, self.max_volts / drift).floor();

        (needed.min(most) as u8).min(self.max_volume)
    }
}

/// Reads `[celsius, volts]` or `[volts, volts]`.
fn read_pair(item: &Item, first_units: Units) -> Result<[f64; 2]> {
    let [first, second] = item.list()? else {
        return Err(item.error("two numbers belong here."));
    };
    Ok([
        first.number(-60.0..=125.0, first_units)?,
        second.number(1.0..=20.0, VOLTS)?,
    ])
}

fn read_curve(list: &Item) -> Result<Vec<CurvePoint>> {
    let mut curve = list.list_of(|item| {
        let [celsius, volts] = read_pair(item, &[])?;
        Ok(CurvePoint { celsius, volts })
    })?;

    curve.sort_unstable_by(|a, b| a.celsius.total_cmp(&b.celsius));
    curve.dedup_by_key(|point| point.celsius);
    Ok(curve)
}

#[test]
fn the_datasheets_worked_example_holds() {
    assert_eq!(volume_for(2, 7.0).round(), 36.0);
    assert!((volts_at(2, 37) - 7.0).abs() < 0.06);
}
