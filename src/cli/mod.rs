//! Arguments in, one call down, messages out.

mod animate;
mod bench;
mod cache;
mod export;
mod flood;
mod heap;
mod info;
mod init;
mod input;
mod measure;
mod picture;
mod prepare;
mod probe;
mod reference;
mod render;
mod terminal;
mod volume;
mod window;

use crate::error::Result;
use crate::warnings;
use clap::{CommandFactory, Parser, Subcommand};
use std::process::ExitCode;

/// A viewer and editor for layered 3D maps.
///
/// With no command, opens INPUT in a window. INPUT is a scene file, or data files in any order, or nothing for the
/// built-in demo.
#[derive(Parser)]
#[command(name = "orolens", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,

    #[command(flatten)]
    view: window::View,
}

const EXAMPLES: &str = "\
Examples:
  orolens                                    the demo
  orolens dem.tif photo.tif roads.gpkg       your own files, in a window
  orolens render dem.tif --plan -o map.png   a picture, with no display
  orolens init dem.tif -o scene.toml         a scene file to build on

OROLENS_CACHE moves the cache folder.";

#[derive(Subcommand)]
enum Command {
    Edit(window::Edit),
    Present(window::Present),
    Render(render::Render),
    Animate(animate::Animate),
    Export(export::Export),
    Probe(probe::Probe),
    Flood(flood::Flood),
    Measure(measure::Measure),
    Profile(measure::Profile),
    Volume(volume::Volume),
    Info(info::Info),
    Init(init::Init),
    Prepare(prepare::Prepare),
    Bench(bench::Bench),
    Cache(cache::Cache),
    Reference(reference::Reference),
    Schema(reference::Schema),
    Completions(reference::Completions),
}

impl Arguments {
    fn run(self) -> Result<()> {
        match self.command {
            None => self.view.run(),
            Some(Command::Edit(command)) => command.run(),
            Some(Command::Present(command)) => command.run(),
            Some(Command::Render(command)) => command.run(),
            Some(Command::Animate(command)) => command.run(),
            Some(Command::Export(command)) => command.run(),
            Some(Command::Probe(command)) => command.run(),
            Some(Command::Flood(command)) => command.run(),
            Some(Command::Measure(command)) => command.run(),
            Some(Command::Profile(command)) => command.run(),
            Some(Command::Volume(command)) => command.run(),
            Some(Command::Info(command)) => command.run(),
            Some(Command::Init(command)) => command.run(),
            Some(Command::Prepare(command)) => command.run(),
            Some(Command::Bench(command)) => command.run(),
            Some(Command::Cache(command)) => command.run(),
            Some(Command::Reference(command)) => command.run(),
            Some(Command::Schema(command)) => command.run(),
            Some(Command::Completions(command)) => command.run(Self::command()),
        }
    }
}

/// The `orolens` program. It is public for the binary's sake alone.
pub fn run_command_line() -> ExitCode {
    heap::tune();
    let arguments = Arguments::parse();
    warnings::listen(|warning| terminal::note(format!("warning: {warning}")));
    match arguments.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::note(format!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
