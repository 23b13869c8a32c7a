//! A layer's step in the compositor: a GLSL snippet and its inputs.
//!
//! The snippet defines `vec4 $paint(Ground ground)`, which returns a colour with alpha multiplied in. `Ground` is in
//! `shaders/ground.glsl`. Each `$` becomes a prefix of the layer's own, and each input is declared under its name.

use super::palette::Palette;
use super::texture::Texture;
use crate::color::Color;
use crate::space::Grid;
use crate::tiles::Stamp;
use glam::DVec2;
use std::borrow::Cow;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Filter {
    Linear,
    Nearest,
}

#[derive(Clone)]
pub(crate) enum Input {
    /// `float $name`.
    Number(f32),
    /// `vec4 $name`.
    Vector([f32; 4]),
    /// `vec2 $name`: a world position, as an offset from the eye like `ground.offset`.
    Point(DVec2),
    /// `vec4 $name(Ground ground)`.
    Tiles(Arc<Texture>, Filter),
    /// Nothing in the shader: tiles to load after all others, because they will be wanted soon.
    Prefetch(Arc<Texture>),
    /// `vec4 $name(float value)`.
    Palette(Arc<Palette>),
    /// `sampler2D $name`, with rows from the south.
    Picture(Stamp, Arc<Grid<u8>>),
    /// `vec4 $name(Ground ground)`: what a step of the renderer has painted for this layer at this pixel.
    Sheet,
}

/// Only `code` and the kinds of input shape the shader. Their values are uniforms, and cost nothing to change.
#[derive(Clone)]
pub(crate) struct Paint {
    pub code: Cow<'static, str>,
    pub inputs: Vec<(Cow<'static, str>, Input)>,
}

impl Paint {
    pub fn new(code: impl Into<Cow<'static, str>>) -> Self {
        Self { code: code.into(), inputs: Vec::new() }
    }

    pub fn with(mut self, name: impl Into<Cow<'static, str>>, input: Input) -> Self {
        self.inputs.push((name.into(), input));
        self
    }

    pub fn number(self, name: &'static str, number: f64) -> Self {
        self.with(name, Input::Number(number as f32))
    }

    pub fn vector(self, name: &'static str, vector: [f64; 4]) -> Self {
        self.with(name, Input::Vector(vector.map(|number| number as f32)))
    }

    /// A `vec4` with alpha multiplied in.
    pub fn color(self, name: &'static str, color: Color) -> Self {
        self.with(name, Input::Vector(color.premultiplied()))
    }

    pub fn tiles(self, name: &'static str, texture: Arc<Texture>) -> Self {
        self.with(name, Input::Tiles(texture, Filter::Linear))
    }

    pub fn palette(self, name: &'static str, palette: &Arc<Palette>) -> Self {
        self.with(name, Input::Palette(palette.clone()))
    }
}
