//! A dashboard's templates: checked when it is loaded, and rendered at each update.

use std::collections::HashSet;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use minijinja::{Environment, Error, ErrorKind, Value};

use super::content::{self, Content, Line};
use super::figures::{self, Figures};
use super::file::{Dashboard, Page};
use super::functions::{self, MISSING, Mistake, SharedScope};
use super::machine::Root;
use crate::daemon::served_folder::{Problems, Topic};
use crate::document::{self, Item, suggest};

const MAX_OUTPUT_BYTES: usize = 16 << 10;
/// More samples than the widest glass has columns.
const HISTORY: usize = 256;
/// The most expressions of one template that may fail before it is given up.
const MAX_FAILED_EXPRESSIONS: usize = 32;

const RENDERING: Topic = Topic::new("dashboard", "template");

pub struct Templates {
    /// Each template is compiled once, and has its own source as its name.
    environment: Environment<'static>,
    pub scope: Arc<SharedScope>,
    /// The names that may stand in a template.
    known: Vec<String>,
    /// The names that do.
    used: HashSet<String>,
    problems: Problems,
}

fn source_of(item: &Item) -> &str {
    item.text().unwrap_or_default()
}

/// A page's `when` as a template, which prints something if the page is to be shown.
fn condition(when: &Item) -> String {
    format!("{{{{ 1 if ({}) }}}}", source_of(when))
}

impl Templates {
    /// Compiles the templates, and tries each once. No command is run, and no file of `[values]` is read.
    pub fn new(dashboard: &Dashboard, root: Root) -> document::Result<Self> {
        let scope = Arc::new(SharedScope::default());
        scope.lock().figures = Figures::new(&dashboard.values, root);
        let environment = functions::environment(&scope);

        let own = dashboard.values.iter().map(|value| &*value.name);
        let globals = environment.globals().map(|(name, _)| name);
        let known = own
            .chain(figures::NAMES)
            .chain(globals)
            .map(Into::into)
            .collect();

        let mut templates = Self {
            environment,
            scope,
            known,
            used: HashSet::new(),
            problems: Problems::default(),
        };
        for page in &dashboard.pages {
            for item in page.title.iter().chain(&page.text) {
                templates.add(item, source_of(item))?;
            }
            if let Some(when) = &page.when {
                templates.add(when, &condition(when))?;
            }
        }
        Ok(templates)
    }

    fn add(&mut self, item: &Item, source: &str) -> document::Result<()> {
        let located = |error: Error| located(item, &error);

        self.environment
            .add_template_owned(source.to_owned(), source.to_owned())
            .map_err(located)?;
        let template = self.environment.get_template(source).map_err(located)?;
        self.add_names(item, template.undeclared_variables(false))?;

        let (_, errors) = self.render_leniently(source);
        if let Some(error) = errors.into_iter().next() {
            return Err(located(error));
        }

        let graphed: Vec<String> = self.scope.lock().histories.keys().cloned().collect();
        for expression in graphed {
            let compiled = self
                .environment
                .compile_expression_owned(expression)
                .map_err(located)?;
            self.add_names(item, compiled.undeclared_variables(false))?;
        }
        Ok(())
    }

    fn add_names(&mut self, item: &Item, names: HashSet<String>) -> document::Result<()> {
        let source = source_of(item);
        let unknown = names.iter().filter(|name| !self.known.contains(name));

        if let Some(name) = unknown.min_by_key(|name| find_word(source, name)) {
            let known: Vec<&str> = self.known.iter().map(String::as_str).collect();
            let line = source[..find_word(source, name)].matches('\n').count();
            let message = format_args!(
                "there is no value or function `{name}`. {}",
                suggest(name, &known)
            );
            return Err(item.error_in_line(line, message));
        }

        self.used.extend(names);
        Ok(())
    }

    /// Whether a template names a figure that is counted from one update to the next.
    pub fn uses_rates(&self) -> bool {
        figures::RATES.iter().any(|name| self.used.contains(*name))
    }

    /// Forgets the last update's figures, and reads the rates, so that each counts from this update
    /// whichever page is showing.
    pub fn begin_update(&mut self) {
        let figures = &mut self.scope.lock().figures;
        figures.begin_update();

        for name in figures::RATES
            .iter()
            .filter(|name| self.used.contains(**name))
        {
            figures.get(name);
        }
    }

    /// Adds a sample to the history of each expression that is graphed.
    pub fn record_history(&mut self) {
        let graphed: Vec<String> = self.scope.lock().histories.keys().cloned().collect();

        for expression in graphed {
            let compiled = self
                .environment
                .compile_expression_owned(expression.clone());
            let value = compiled.and_then(|compiled| compiled.eval(self.context()));

            let mut scope = self.scope.lock();
            let history = scope.histories.entry(expression).or_default();
            if history.len() == HISTORY {
                history.pop_front();
            }
            history.push_back(value.ok().as_ref().and_then(functions::number));
        }
    }

    pub fn is_shown(&mut self, page: &Page) -> bool {
        page.when
            .as_ref()
            .is_none_or(|when| self.output(when, &condition(when)) == "1")
    }

    pub fn content(&mut self, page: &Page) -> Content {
        let title = page.title.as_ref().map(|title| {
            self.lines(title)
                .into_iter()
                .next()
                .unwrap_or_else(Line::blank)
        });

        Content {
            title,
            lines: page
                .text
                .as_ref()
                .map(|text| self.lines(text))
                .unwrap_or_default(),
        }
    }

    fn lines(&mut self, item: &Item) -> Vec<Line> {
        let output = self.output(item, source_of(item));
        content::lines(&output, &self.scope.lock().widgets)
    }

    fn output(&mut self, item: &Item, source: &str) -> String {
        let (output, errors) = self.render_leniently(source);

        if let Some(error) = errors.first() {
            self.problems
                .report_at(log::Level::Warn, RENDERING, located(item, error));
        }
        output
    }

    /// Renders a template, and also returns those of its errors that no missing value explains.
    ///
    /// Jinja stops at a sum with a missing value, such as `{{ tank / 10 }}`. That expression is then taken
    /// out and the rest rendered again, so that one sensor does not blank a page.
    fn render_leniently(&self, source: &str) -> (String, Vec<Error>) {
        let mut result = self
            .environment
            .get_template(source)
            .and_then(|template| self.render(&template));
        let mut source = source.to_owned();
        let mut errors = Vec::new();

        for _ in 0..MAX_FAILED_EXPRESSIONS {
            let error = match result {
                Ok(output) => return (output, errors),
                Err(error) => error,
            };
            let expression = failed_expression(&source, &error);

            let is_about_a_value = matches!(
                error.kind(),
                ErrorKind::InvalidOperation | ErrorKind::UndefinedError | ErrorKind::UnknownMethod
            );
            let is_explained = is_about_a_value && self.scope.lock().has_met_missing;
            if !is_explained || Mistake::behind(&error).is_some() {
                errors.push(error);
            }

            let Some(expression) = expression else { break };
            source.replace_range(expression, MISSING);
            result = self
                .environment
                .template_from_str(&source)
                .and_then(|template| self.render(&template));
        }
        (MISSING.into(), errors)
    }

    fn render(&self, template: &minijinja::Template) -> Result<String, Error> {
        self.scope.lock().begin_template();

        let mut output = LimitedOutput::default();
        template.render_captured_to(self.context(), &mut output)?;
        Ok(String::from_utf8_lossy(&output.0).into_owned())
    }

    fn context(&self) -> Value {
        Value::from_dyn_object(self.scope.clone())
    }
}

/// Where a name first stands as a whole word.
fn find_word(source: &str, name: &str) -> usize {
    let is_of_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut starts = source.match_indices(name).map(|(start, _)| start);

    let whole = starts.find(|&start| {
        !source[..start].ends_with(is_of_word)
            && !source[start + name.len()..].starts_with(is_of_word)
    });
    whole.unwrap_or(0)
}

/// The `{{ … }}` in which an error lies, if it lies in one and the rest of the template may do without it.
fn failed_expression(source: &str, error: &Error) -> Option<Range<usize>> {
    if matches!(
        error.kind(),
        ErrorKind::OutOfFuel | ErrorKind::WriteFailure | ErrorKind::SyntaxError
    ) {
        return None;
    }

    let place = error.range()?;
    let start = source.get(..place.start)?.rfind("{{")?;
    let end = place.end + source.get(place.end..)?.find("}}")? + "}}".len();
    (!source[start..place.start].contains("}}")).then_some(start..end)
}

fn located(item: &Item, error: &Error) -> document::Error {
    let line = error.line().map_or(0, |line| line.saturating_sub(1));
    if let Some(mistake) = Mistake::behind(error) {
        return item.error_in_line(line, mistake);
    }

    let cause = match error.detail() {
        Some(detail) => format!("{}: {detail}", error.kind()),
        None => error.kind().to_string(),
    };

    let message = match error.kind() {
        ErrorKind::OutOfFuel => "this template takes too long. Shorten its loops.".into(),
        ErrorKind::WriteFailure => format!(
            "this template prints more than {} KiB. Shorten it.",
            MAX_OUTPUT_BYTES >> 10
        ),
        ErrorKind::UnknownMethod => format!("{cause}. Use a filter, as in host | upper."),
        ErrorKind::SyntaxError if cause.ends_with("expected end of block") => {
            format!(
                "{cause}. End each {{% if %}} with {{% endif %}}, and each {{% for %}} with {{% endfor %}}."
            )
        }
        ErrorKind::SyntaxError => format!(
            "{cause}. Write a value as {{{{ cpu }}}}, and a `when` as cpu > 50, with no braces."
        ),
        _ => format!("{cause}. Correct the expression."),
    };
    item.error_in_line(line, message)
}

#[derive(Default)]
struct LimitedOutput(Vec<u8>);

impl io::Write for LimitedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_OUTPUT_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
