//! What the user reads. Progress goes to standard error and results to standard output, as with cargo.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};

use ami_format::check::{Finding, Severity};
use ami_report::printable;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use clap::builder::styling::AnsiColor;
use indicatif::{ProgressBar, ProgressStyle};

use crate::flags::spelt;

pub fn coloured(colour: AnsiColor, text: impl Display) -> String {
    let style = colour.on_default().bold();
    format!("{style}{text}{style:#}")
}

static PRINT_FAILURE: OnceLock<io::Error> = OnceLock::new();

/// A failure is kept for the end of the command, which can still write its files.
pub fn print(text: impl Display) {
    end_progress();
    let text = spelt(&text.to_string());
    let mut stdout = anstream::stdout();
    let written = writeln!(stdout, "{text}").and_then(|()| stdout.flush());

    // A closed pipe is the reader's choice.
    if let Err(error) = written
        && error.kind() != ErrorKind::BrokenPipe
    {
        PRINT_FAILURE.get_or_init(|| error);
    }
}

pub fn require_all_printed() -> anyhow::Result<()> {
    match PRINT_FAILURE.get() {
        Some(error) => anyhow::bail!("cannot write the results to standard output: {error}"),
        None => Ok(()),
    }
}

pub fn print_aside(text: impl Display) {
    end_progress();
    let _ = writeln!(anstream::stderr(), "{}", spelt(&text.to_string()));
}

static IS_QUIET: AtomicBool = AtomicBool::new(false);

/// Without progress, notes and warnings, on any thread. It is for work whose caller tells what came of it.
pub fn quietly<T>(work: impl FnOnce() -> T) -> T {
    let was_quiet = IS_QUIET.swap(true, Ordering::Relaxed);
    let outcome = work();
    IS_QUIET.store(was_quiet, Ordering::Relaxed);
    outcome
}

fn is_quiet() -> bool {
    IS_QUIET.load(Ordering::Relaxed)
}

pub fn status(verb: &str, text: impl Display) {
    if !is_quiet() {
        let verb = coloured(AnsiColor::Green, format_args!("{verb:>12}"));
        print_aside(format_args!("{verb} {}", printable(text)));
    }
}

fn remark(colour: AnsiColor, kind: &str, text: impl Display) {
    if !is_quiet() {
        print_aside(format_args!(
            "{}: {}",
            coloured(colour, kind),
            printable(text)
        ));
    }
}

pub fn note(text: impl Display) {
    remark(AnsiColor::Cyan, "note", text);
}

pub fn warning(text: impl Display) {
    remark(AnsiColor::Yellow, "warning", text);
}

pub fn error(text: impl Display) {
    remark(AnsiColor::Red, "error", text);
}

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Moves a bar, which draws itself only on a terminal. The next line of text takes its place.
pub fn progress(verb: &str, unit: &str, done: usize, total: usize) {
    let start = || {
        let template =
            format!("{verb:>12} [{{bar:40}}] {{human_pos}}/{{human_len}} {unit}, {{eta}} left");
        let style = ProgressStyle::with_template(&template)
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        ProgressBar::new(total as u64).with_style(style.progress_chars("=> "))
    };
    if let Ok(mut bar) = BAR.lock() {
        bar.get_or_insert_with(start).set_position(done as u64);
    }
}

fn end_progress() {
    if let Some(bar) = BAR.lock().ok().and_then(|mut bar| bar.take()) {
        bar.finish_and_clear();
    }
}

/// A finding as rustc would show it.
pub fn render(finding: &Finding) -> String {
    let level = if finding.severity == Severity::Error {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let path = ami_lab::files::shown(&finding.file);
    let mut group = Group::with_title(
        level
            .primary_title(&finding.message)
            .id(finding.code.to_string()),
    );
    let source = if finding.source.is_empty() {
        " "
    } else {
        &finding.source
    };
    if finding.code != ami_format::check::Code::Unreadable {
        let underline = AnnotationKind::Primary.span(finding.underline.clone());
        group = group.element(
            Snippet::source(source)
                .line_start(finding.line)
                .path(&path)
                .annotation(underline),
        );
    }
    Renderer::styled().render(&[group.element(Level::HELP.message(printable(&finding.help)))])
        + "\n"
}
