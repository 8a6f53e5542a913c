//! The Jinja environment: the functions and filters that templates may call, and their limits.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use jiff::fmt::strtime;
use minijinja::value::{Object, Rest, ValueKind};
use minijinja::{
    AutoEscape, Environment, Error, ErrorKind, State, UndefinedBehavior, Value, context, filters,
};

use super::content::{self, Graph, Widget};
use super::figures::Figures;
use crate::daemon::WallClock;
use crate::daemon::served_folder::{Problems, Topic};

/// What stands for a value that cannot be had.
pub const MISSING: &str = "-";

/// The instructions that one template may take. A page of five lines takes about a hundred.
const FUEL: u64 = 20_000;
const MAX_RECURSION: usize = 50;
const MAX_GRAPHS: usize = 32;

const TIME_ZONE: Topic = Topic::new("clock", "zone");

/// What the functions work on while a template is rendered.
#[derive(Default)]
pub struct Scope {
    pub figures: Figures,
    /// The samples of each expression that has been graphed, with the newest last.
    pub histories: BTreeMap<String, VecDeque<Option<f64>>>,
    /// The widgets that the template has made.
    pub widgets: Vec<Widget>,
    /// Whether the template has named a value that cannot be had.
    pub has_met_missing: bool,
    clock: WallClock,
    problems: Problems,
}

#[derive(Default)]
pub struct SharedScope(Mutex<Scope>);

impl SharedScope {
    pub fn lock(&self) -> MutexGuard<'_, Scope> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for SharedScope {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("the dashboard's values")
    }
}

impl Object for SharedScope {
    fn get_value(self: &Arc<Self>, name: &Value) -> Option<Value> {
        let mut scope = self.lock();
        let value = scope.figures.get(name.as_str()?)?;
        Some(scope.noting_if_missing(value))
    }
}

impl Scope {
    pub fn begin_template(&mut self) {
        self.widgets.clear();
        self.has_met_missing = false;
    }

    fn noting_if_missing(&mut self, value: Value) -> Value {
        self.has_met_missing |= value.is_undefined();
        value
    }

    fn bar(&mut self, value: &Value, least: f64, most: f64) -> Result<String, Error> {
        if let Some(name) = value.as_str()
            && self.figures.get(name).is_some()
        {
            return Err(mistake(format!(
                "a bar's value takes no quotes, as in bar({name})"
            )));
        }

        let fraction = number(value).map_or(0.0, |value| content::fraction(value, least, most));
        self.add(Widget::Bar(fraction))
    }

    fn now(&mut self, format: Option<&str>) -> Result<String, Error> {
        self.problems
            .report_result(TIME_ZONE, self.clock.update_zone());

        let time = self.clock.local_time(Instant::now());
        strtime::format(format.unwrap_or("%H:%M"), &time).map_err(invalid)
    }

    fn add(&mut self, widget: Widget) -> Result<String, Error> {
        let marker = content::marker(self.widgets.len())
            .ok_or_else(|| invalid("there are too many bars and graphs"))?;
        self.widgets.push(widget);
        Ok(marker.into())
    }

    /// Without bounds, a percentage is drawn from 0 to 100, a rate from 0, and anything else between its own extremes.
    fn graph(
        &mut self,
        name: &Value,
        least: Option<f64>,
        most: Option<f64>,
    ) -> Result<String, Error> {
        let Some(name) = name.as_str() else {
            return Err(mistake(
                r#"a graph takes a name in quotes, as in graph("cpu")"#,
            ));
        };
        if !self.histories.contains_key(name) && self.histories.len() == MAX_GRAPHS {
            return Err(invalid("too many values are graphed"));
        }

        let is_percentage = matches!(name, "cpu" | "mem" | "disk" | "wifi");
        let starts_at_zero = is_percentage || matches!(name, "rx" | "tx" | "load");
        let samples = self
            .histories
            .entry(name.into())
            .or_default()
            .iter()
            .copied()
            .collect();

        self.add(Widget::Graph(Graph {
            samples,
            least: least.or(starts_at_zero.then_some(0.0)),
            most: most.or(is_percentage.then_some(100.0)),
        }))
    }
}

/// A wrong use of a function, which no missing value explains. It holds the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}.")]
pub struct Mistake(String);

impl Mistake {
    pub fn behind(error: &Error) -> Option<&Self> {
        std::error::Error::source(error)?.downcast_ref()
    }
}

fn mistake(remedy: impl Into<String>) -> Error {
    Error::from(ErrorKind::InvalidOperation).with_source(Mistake(remedy.into()))
}

fn invalid(why: impl ToString) -> Error {
    Error::new(ErrorKind::InvalidOperation, why.to_string())
}

/// A value as a number, also if it is a text such as `"21.5"`.
pub fn number(value: &Value) -> Option<f64> {
    let number = match value.as_str() {
        Some(text) => text.trim().parse().ok(),
        None => f64::try_from(value.clone()).ok(),
    };
    number.filter(|number: &f64| number.is_finite())
}

/// Such as `1.2 MB`, in powers of 1000.
fn bytes(value: &Value) -> Value {
    let Some(mut amount) = number(value) else {
        return Value::UNDEFINED;
    };

    let mut unit = "B";
    for larger in ["kB", "MB", "GB", "TB", "PB"] {
        if amount.abs() >= 999.5 {
            amount /= 1000.0;
            unit = larger;
        }
    }

    let decimals = usize::from(unit != "B" && amount.abs() < 9.95);
    format!("{amount:.decimals$} {unit}").into()
}

/// An `if` with no `else` gives an undefined value too, which has to print as nothing. Jinja tells the two
/// apart only in its strict mode.
fn is_missing(value: &Value) -> bool {
    static STRICT: LazyLock<Environment> = LazyLock::new(|| {
        let mut strict = Environment::empty();
        strict.set_undefined_behavior(UndefinedBehavior::Strict);
        strict
    });

    value.is_none()
        || (value.is_undefined()
            && STRICT
                .render_str("{{ value }}", context!(value => value.clone()))
                .is_err())
}

pub fn environment(scope: &Arc<SharedScope>) -> Environment<'static> {
    let mut environment = Environment::new();
    environment.set_fuel(Some(FUEL));
    environment.set_recursion_limit(MAX_RECURSION);
    environment.set_auto_escape_callback(|_| AutoEscape::None);

    environment.set_undefined_behavior(UndefinedBehavior::Chainable);
    environment.set_formatter(|output, _, value| {
        if is_missing(value) {
            Ok(output.write_str(MISSING)?)
        } else if value.kind() == ValueKind::Plain {
            Err(mistake(
                "a function needs its brackets, as in now() or fill()",
            ))
        } else {
            Ok(write!(output, "{value}")?)
        }
    });

    // Jinja's own would turn a missing value into 0, which looks like a reading.
    for (name, convert) in [
        ("int", Value::from_function(filters::int)),
        ("float", Value::from_function(filters::float)),
    ] {
        environment.add_filter(name, move |state: &mut State, arguments: Rest<Value>| {
            match &arguments[..] {
                [value] if is_missing(value) => Ok(Value::UNDEFINED),
                _ => convert.call(state, &arguments),
            }
        });
    }
    environment.add_filter("bytes", bytes);

    let shared = scope.clone();
    environment.add_function("now", move |format: Option<&str>| shared.lock().now(format));
    let shared = scope.clone();
    environment.add_function("ip_of", move |name: &str| {
        let mut scope = shared.lock();
        let address = scope.figures.ip_of(name);
        scope.noting_if_missing(address)
    });
    let shared = scope.clone();
    environment.add_function("disk_of", move |path: &str| {
        let mut scope = shared.lock();
        let percent = scope.figures.disk_of(path.into());
        scope.noting_if_missing(percent)
    });
    let shared = scope.clone();
    environment.add_function("fill", move || shared.lock().add(Widget::Fill));
    let shared = scope.clone();
    environment.add_function("graph", move |name: &Value, least, most| {
        shared.lock().graph(name, least, most)
    });

    let shared = scope.clone();
    environment.add_function(
        "bar",
        move |value: &Value, least: Option<f64>, most: Option<f64>| {
            shared
                .lock()
                .bar(value, least.unwrap_or(0.0), most.unwrap_or(100.0))
        },
    );
    environment
}
