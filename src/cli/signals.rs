//! Ends the command at once on a signal, whatever it is doing, and leaves no unfinished file.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use noisewright::{Error, Result, Transaction};
use signal_hook::consts as signal;

/// The signal that has come, or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Starts the thread that waits for a signal.
pub fn watch() -> Result<()> {
    let start = || {
        let catch = |number: i32| {
            signal_hook::flag::register_usize(number, Arc::clone(&CAUGHT), number as usize)
        };
        catch(signal::SIGINT)?;
        catch(signal::SIGTERM)?;
        #[cfg(unix)]
        {
            if is_heeded(signal::SIGHUP) {
                catch(signal::SIGHUP)?;
            }
            // Caught, a file-size limit fails the write as a full disk does.
            signal_hook::flag::register(signal::SIGXFSZ, Arc::default())?;
        }
        std::thread::Builder::new().spawn(|| {
            loop {
                obey();
                std::thread::sleep(Duration::from_millis(25));
            }
        })
    };
    start().map(drop).map_err(|error| Error::io("signals", error))
}

/// If a signal has come, cleans up and dies by it. A shell's loop stops only for such a death.
pub fn obey() {
    let number = CAUGHT.load(Ordering::Relaxed) as i32;
    if number != 0 {
        Transaction::abandon_all();
        drop(signal_hook::low_level::emulate_default_handler(number));
    }
}

/// Whether the process is known not to ignore a signal, as it does under `nohup`.
#[cfg(unix)]
fn is_heeded(number: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|mask| mask >> (number - 1) & 1 == 0)
}
