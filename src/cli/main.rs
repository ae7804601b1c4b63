//! The `noisewright` command. It uses only what the library exports, and only it prints.

mod arguments;
mod backend;
mod bench;
mod describe;
mod files;
mod flags;
mod graph;
mod heightmap;
mod noise;
mod points;
mod post;
mod render;
mod sample;
mod shader;
mod signals;
mod terminal;
#[cfg(feature = "view")]
mod view;
mod watch;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use noisewright::{Error, Gpu, Recipe, Result};

use terminal::{print, warn};

/// Procedural noise on the GPU, with the same noise on the CPU.
#[derive(Parser)]
#[command(name = "noisewright", version)]
enum Command {
    /// Renders noise to a file, whose extension picks the format
    Render(render::Render),
    /// Reads points from standard input, as `x,y[,z[,w]]` or under a header, and prints a value a line
    Sample(sample::Sample),
    /// Prints a noise's guaranteed bounds and estimated range
    Info(describe::Info),
    /// Prints flags or a preset as a recipe file, or the recipe that a PNG or EXR file carries
    Recipe(describe::Print),
    /// Prints a noise as standalone shader code
    Shader(shader::Shader),
    /// Erodes, floods, colours or converts a heightmap of your own
    Process(render::Process),
    /// Compares GPU with CPU on this machine
    Bench(bench::Bench),
    /// Opens a window with a slider for every number
    View(describe::Scene),
    /// Lists the built-in recipes
    Presets,
    /// Lists the GPU adapters
    Adapters,
    /// Prints a shell's completion script
    Completions { shell: clap_complete::Shell },
}

/// An error in what was asked for.
fn bad<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Unsupported(message.into()))
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Render(render) => render.run(),
        Command::Sample(sample) => sample.run(),
        Command::Info(info) => info.run(),
        Command::Recipe(recipe) => recipe.run(),
        Command::Shader(shader) => shader.run(),
        Command::Process(process) => process.run(),
        Command::Bench(bench) => bench.run(),
        #[cfg(feature = "view")]
        Command::View(scene) => view::run(&scene),
        #[cfg(not(feature = "view"))]
        Command::View(_) => bad("this build has no viewer: install it with `--features view`"),
        Command::Presets => Recipe::presets().try_for_each(|(name, text)| {
            print(format!(
                "{name:<14}{}\n",
                text.lines().next().unwrap_or("").trim_start_matches("# ")
            ))
        }),
        Command::Adapters => {
            let adapters = pollster::block_on(Gpu::adapters());
            if adapters.is_empty() {
                warn(
                    "no adapter was found, so only the cpu back end works; mesa-vulkan-drivers has a software one",
                );
            }
            adapters.iter().enumerate().try_for_each(|(index, it)| {
                print(format!("{index}  {}\n", Gpu::describe(&it.get_info())))
            })
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "noisewright", &mut script);
            print(script)
        }
    }
}

fn main() -> ExitCode {
    let outcome = signals::watch().and_then(|()| arguments::parse()).and_then(run);
    signals::obey();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            terminal::report(&error);
            ExitCode::from(1 + u8::from(error.is_bad_input()))
        }
    }
}
