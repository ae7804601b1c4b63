//! Everything that is shown to the user while the command runs.

use std::io::{IsTerminal, Write};
use std::ops::ControlFlow;
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use noisewright::{Error, Progress, Renderer, Result, Stage, frontend};

/// Writes to standard output. Unlike `print!`, it does not panic when a pipe closes.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut out = std::io::stdout().lock();
    out.write_all(bytes.as_ref())
        .and_then(|()| out.flush())
        .map_err(|error| Error::io("standard output", error))
}

/// Standard output, made ready for a great many bytes.
pub fn binary_output() -> impl Write {
    // With the usual 64 KiB, the two ends of a pipe spend their time waking each other. If this is
    // no pipe, or the system refuses, nothing is lost.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(std::io::stdout(), 1 << 20);
    std::io::stdout()
}

/// Text with its control characters spelled out, so that a name cannot break a line or drive the terminal.
pub fn tame(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().collect() } else { c.to_string() })
        .collect()
}

/// One line on standard error.
pub fn say(line: &str) {
    // There is nowhere left to report a failure to report.
    let _ = writeln!(std::io::stderr(), "{}", tame(line));
}

/// An error's line, and under it any formula that is at fault.
pub fn report(error: &Error) {
    say(&format!("error: {error}"));
    frontend::caret(error).iter().flat_map(|text| text.lines()).for_each(say);
}

pub fn warn(warning: impl std::fmt::Display) {
    say(&format!("warning: {}", frontend::abridged(&warning.to_string())));
}

/// A bar with rate and time left on a terminal, and none in a pipe.
pub fn bar(quiet: bool) -> ProgressBar {
    if quiet || !std::io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let rate = |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        write!(out, "{:.1} M/s", state.per_sec() / 1e6).unwrap_or_default()
    };
    let style =
        ProgressStyle::with_template("{msg:10} {wide_bar} {percent:>3}%  {rate}  {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).with_key("rate", rate);
    ProgressBar::new(1).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Shows the renderer's progress.
pub fn with_progress(renderer: Renderer, bar: ProgressBar) -> Renderer {
    let shown: Mutex<Option<Stage>> = Mutex::new(None);
    renderer.watch(move |Progress { stage, done, total, .. }| {
        if shown.lock().is_ok_and(|mut shown| shown.replace(stage) != Some(stage)) || done == 0 {
            bar.set_message(format!("{stage:?}"));
            bar.set_length(total);
            bar.reset();
            // The bar skips frames that come close together, and no other follows while a driver compiles.
            if stage == Stage::Compiling {
                bar.force_draw();
            }
        }
        bar.set_position(done);
        ControlFlow::Continue(())
    })
}
