//! Lists of uniforms that are put together at run time.

use glium::uniforms::{
    MagnifySamplerFilter, MinifySamplerFilter, SamplerBehavior, SamplerWrapFunction, UniformValue, Uniforms,
};
use std::borrow::Cow;

#[derive(Clone, Default)]
pub(super) struct UniformList<'a>(pub Vec<(Cow<'a, str>, UniformValue<'a>)>);

impl<'a> UniformList<'a> {
    pub fn set(&mut self, name: impl Into<Cow<'a, str>>, value: UniformValue<'a>) {
        self.0.push((name.into(), value));
    }
}

impl Uniforms for UniformList<'_> {
    fn visit_values<'a, F: FnMut(&str, UniformValue<'a>)>(&'a self, mut visit: F) {
        self.0.iter().for_each(|(name, value)| visit(name, *value));
    }
}

/// The uniforms that a pass shares, and a draw's own.
pub(super) struct Both<'a, U>(pub &'a UniformList<'a>, pub U);

impl<U: Uniforms> Uniforms for Both<'_, U> {
    fn visit_values<'a, F: FnMut(&str, UniformValue<'a>)>(&'a self, mut visit: F) {
        self.0.visit_values(&mut visit);
        self.1.visit_values(visit);
    }
}

/// Without mipmaps, and clamped to the edge.
pub(super) fn sampling(linear: bool) -> Option<SamplerBehavior> {
    let clamp = SamplerWrapFunction::Clamp;
    Some(SamplerBehavior {
        wrap_function: (clamp, clamp, clamp),
        minify_filter: if linear { MinifySamplerFilter::Linear } else { MinifySamplerFilter::Nearest },
        magnify_filter: if linear { MagnifySamplerFilter::Linear } else { MagnifySamplerFilter::Nearest },
        ..SamplerBehavior::default()
    })
}
