//! The program, run as users run it.

mod bad_input;
mod commands;
mod common;
mod editing;
mod features;
mod films;
mod floods;
mod formats;
mod furniture;
mod geometry;
mod labels;
mod lenses;
mod overlays;
mod print;
mod relief;
mod stack;
mod tins;
mod vegetation;
mod window;
