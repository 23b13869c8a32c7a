//! Turns a map's layers and lenses into GLSL and the inputs that it reads.
//!
//! Beyond `shaders/ground.glsl`, the code defines for any shader that includes it:
//!
//! - `vec3 stacked(Ground)`: all layers, combined.
//! - `vec3 finished(vec3, Ground)`: a colour after highlight lenses and haze.
//! - `vec3 outlined(vec3, Ground)`: a colour under the outlines of lenses.
//! - `float layer_coverage(int layer, Ground)`: a layer's opacity, lens and mask, by its place in the stack.
//! - `float lens_coverage(int lens, Ground)` and `vec4 lens_outline(int lens, Ground)`.
//!
//! A layer's own functions and inputs are there under `layer_prefix`.

use crate::layers::{Filter, Format, Input, Lens, Map, Paint, Palette, StackedLayer, Texture};
use crate::scene::{Blend, LensKind};
use crate::space::{Bounds, Grid};
use crate::tiles::Stamp;
use glam::DVec2;
use std::sync::Arc;

const LIBRARY: &str = concat!(
    include_str!("../../shaders/ground.glsl"),
    include_str!("../../shaders/blend.glsl"),
    include_str!("../../shaders/shapes.glsl"),
    include_str!("../../shaders/air.glsl"),
);

/// What `$` stands for in the paint of the layer at this place in the stack.
pub(super) fn layer_prefix(place: usize) -> String {
    format!("layer{place}_")
}

/// A texture that the stack reads, however many layers share it.
pub(super) struct StackTexture {
    pub texture: Arc<Texture>,
    /// Of its first use. It outlasts changes to the texture's settings.
    pub name: String,
    pub layer: usize,
    pub is_prefetch: bool,
    /// The lenses through which it shows, or nothing if it shows everywhere.
    lenses: Option<Vec<Lens>>,
    /// Its deepest level anywhere, unless it is empty.
    pub deepest: Option<u8>,
}

impl StackTexture {
    pub fn shows_in(&self, region: Bounds) -> bool {
        self.lenses.as_ref().is_none_or(|lenses| lenses.iter().any(|lens| lens.reaches(region)))
    }
}

#[derive(Clone, Debug)]
pub(super) enum Constant {
    Number(f32),
    Vector([f32; 4]),
    Point(DVec2),
}

#[derive(Default)]
pub(super) struct Stack {
    pub code: String,
    pub constants: Vec<(String, Constant)>,
    pub textures: Vec<StackTexture>,
    pub palettes: Vec<Arc<Palette>>,
    pub pictures: Vec<(String, Stamp, Arc<Grid<u8>>)>,
    /// The place in the stack of the layer that each sheet belongs to.
    pub sheets: Vec<usize>,
    /// Of the code and of every input but the lenses'.
    pub stamp: Stamp,
    /// Of each lens's inputs.
    pub lens_stamps: Vec<Stamp>,
}

impl Stack {
    pub fn new(map: &Map, sweep_taps: u32) -> Self {
        let mut stack = Self::default();
        for (place, lens) in map.lenses.iter().enumerate() {
            let first = stack.constants.len();
            stack.add_paint(&lens.paint(), &format!("lens{place}_"), None);
            stack.lens_stamps.push(Stamp::of(&&stack.constants[first..]));
        }
        let first = stack.constants.len();
        for (place, layer) in map.layers.iter().enumerate().filter(|(_, layer)| layer.is_shown) {
            stack.add_layer(map, place, layer);
        }
        stack.add_summaries(map);
        let rows = stack.palettes.len().max(1);
        stack.code.insert_str(0, &format!("const int SWEEP_TAPS = {sweep_taps}, PALETTES = {rows};\n{LIBRARY}"));
        let palettes: Vec<_> = stack.palettes.iter().map(|palette| palette.stamp).collect();
        let pictures: Vec<_> = stack.pictures.iter().map(|(_, stamp, _)| *stamp).collect();
        stack.stamp = Stamp::of(&&stack.constants[first..]).and(&(&stack.code, palettes, pictures));
        stack
    }

    fn add_layer(&mut self, map: &Map, place: usize, layer: &StackedLayer) {
        let prefix = layer_prefix(place);
        let owner = Some((place, layer, layer.lens.map(|lens| &map.lenses[lens])));
        let mut factors = vec![format!("{prefix}opacity")];
        self.declare(format!("{prefix}opacity"), Constant::Number(layer.keys.common.opacity as f32));
        factors.extend(layer.lens.map(|lens| format!("lens{lens}_coverage(ground)")));
        if let Some(mask) = &layer.mask {
            self.add_paint(mask, &format!("mask{place}_"), owner);
            factors.push(format!("mask{place}_coverage(ground)"));
        }
        self.code += &format!("float shown{place}(Ground ground) {{ return {}; }}\n", factors.join(" * "));
        layer.paint.iter().for_each(|paint| self.add_paint(paint, &prefix, owner));
    }

    fn add_summaries(&mut self, map: &Map) {
        let shown = || map.layers.iter().enumerate().filter(|(_, layer)| layer.is_shown);
        let lenses = || map.lenses.iter().enumerate().filter(|(_, lens)| lens.keys.visible);
        let case = |place: usize, call: String| format!("    if (which == {place}) return {call}(ground);\n");

        let blend = |(place, layer): (usize, &StackedLayer)| {
            let mode = blend_function(layer.keys.common.blend);
            format!("    color = {mode}(color, {}paint(ground) * shown{place}(ground));\n", layer_prefix(place))
        };
        let blends: String = shown().filter(|(_, layer)| layer.paint.is_some()).map(blend).collect();
        let layer_cases: String = shown().map(|(place, _)| case(place, format!("shown{place}"))).collect();
        let lens_cases =
            |part: &str| -> String { lenses().map(|(place, _)| case(place, format!("lens{place}_{part}"))).collect() };
        let (coverage_cases, outline_cases) = (lens_cases("coverage"), lens_cases("outline"));
        let outlines: String = lenses()
            .filter(|(_, lens)| lens.keys.outline.is_some() && lens.keys.kind != LensKind::Magnifier)
            .map(|(place, _)| format!("    color = blend_normal(color, lens{place}_outline(ground));\n"))
            .collect();
        // Ground is dimmed only as far as it is outside every highlight.
        let highlights = lenses().filter(|(_, lens)| lens.keys.kind == LensKind::Highlight);
        let dimming = highlights
            .map(|(place, _)| format!("lens{place}_strength * (1.0 - lens{place}_coverage(ground))"))
            .reduce(|a, b| format!("min({a}, {b})"))
            .map_or(String::new(), |amount| format!("    color = dimmed(color, {amount});\n"));
        let haze = if map.scene.haze.is_some() { "    color = hazed(color, ground);\n" } else { "" };

        let mut facets = "";
        if map.is_rough {
            self.code += include_str!("../../shaders/facets.glsl");
            facets = "    color *= facet_light(ground);\n";
        }

        self.declare("ground_color".into(), Constant::Vector(map.scene.terrain.color.to_unit()));
        self.code += &format!(
            "vec3 stacked(Ground ground) {{\n    vec3 color = ground_color.rgb;\n{blends}{facets}    return color;\n}}\n\
             vec3 finished(vec3 color, Ground ground) {{\n{haze}{dimming}    return color;\n}}\n\
             vec3 outlined(vec3 color, Ground ground) {{\n{outlines}    return color;\n}}\n\
             float layer_coverage(int which, Ground ground) {{\n{layer_cases}    return 0.0;\n}}\n\
             float lens_coverage(int which, Ground ground) {{\n{coverage_cases}    return 0.0;\n}}\n\
             vec4 lens_outline(int which, Ground ground) {{\n{outline_cases}    return vec4(0.0);\n}}\n"
        );
    }

    fn add_paint(&mut self, paint: &Paint, prefix: &str, owner: Option<Owner>) {
        for (input_name, input) in &paint.inputs {
            let name = format!("{prefix}{input_name}");
            match (input, owner) {
                (Input::Number(number), _) => self.declare(name, Constant::Number(*number)),
                (Input::Vector(vector), _) => self.declare(name, Constant::Vector(*vector)),
                (Input::Point(point), _) => self.declare(name, Constant::Point(*point)),
                (Input::Picture(stamp, grey), _) => {
                    self.code += &format!("uniform sampler2D {name};\n");
                    self.pictures.push((name, *stamp, grey.clone()));
                }
                (Input::Palette(palette), _) => {
                    let [low, high] = palette.range;
                    let span = [low as f32, (high - low).recip() as f32, 0.0, 0.0];
                    self.declare(format!("{name}_span"), Constant::Vector(span));
                    let row = self.palettes.len();
                    self.code += &format!(
                        "vec4 {name}(float value) {{ return palette_color({row}, {name}_span.xy, value); }}\n"
                    );
                    self.palettes.push(palette.clone());
                }
                (Input::Tiles(texture, filter), Some(owner)) => {
                    let index = self.add_texture(texture, input_name, owner, false);
                    let (lookup, array) = lookup(texture.format(), *filter);
                    self.code += &format!(
                        "vec4 {name}(Ground ground) {{ return {lookup}({array}, page_entry(ground, {index}), ground); }}\n"
                    );
                }
                (Input::Prefetch(texture), Some(owner)) => drop(self.add_texture(texture, input_name, owner, true)),
                (Input::Sheet, Some((place, ..))) => {
                    let sheet = self.sheets.len();
                    self.code += &format!(
                        "vec4 {name}(Ground ground) {{ return textureLod(sheets, vec3(ground.screen, {sheet}), 0.0); }}\n"
                    );
                    self.sheets.push(place);
                }
                (Input::Tiles(..) | Input::Prefetch(_) | Input::Sheet, None) => {
                    unreachable!("only layers have tiles and sheets")
                }
            }
        }
        self.code += &paint.code.replace('$', prefix);
        self.code.push('\n');
    }

    fn add_texture(
        &mut self,
        texture: &Arc<Texture>,
        input: &str,
        (place, layer, lens): Owner,
        is_prefetch: bool,
    ) -> usize {
        let deepest = texture.deepest_level(crate::space::TileId::ROOT);
        let is_same = |known: &StackTexture| known.texture.family() == texture.family() && known.deepest == deepest;
        let index = self.textures.iter().position(is_same).unwrap_or_else(|| {
            let (name, lenses) = (format!("{}.{input}", layer.keys.name), Some(Vec::new()));
            self.textures.push(StackTexture {
                texture: texture.clone(),
                name,
                layer: place,
                is_prefetch,
                lenses,
                deepest,
            });
            self.textures.len() - 1
        });
        let shared = &mut self.textures[index];
        shared.is_prefetch &= is_prefetch;
        shared.lenses = shared.lenses.take().zip(lens).map(|(lenses, lens)| [lenses, vec![lens.clone()]].concat());
        index
    }

    fn declare(&mut self, name: String, constant: Constant) {
        let glsl_type = match constant {
            Constant::Number(_) => "float",
            Constant::Vector(_) => "vec4",
            Constant::Point(_) => "vec2",
        };
        self.code += &format!("uniform {glsl_type} {name};\n");
        self.constants.push((name, constant));
    }
}

/// A layer with its place in the stack and its lens.
type Owner<'a> = (usize, &'a StackedLayer, Option<&'a Lens>);

pub(super) fn array_name(format: Format) -> &'static str {
    match format {
        Format::Color => "color_tiles",
        Format::Grey => "grey_tiles",
        Format::Value => "value_tiles",
        Format::Pair => "pair_tiles",
    }
}

fn lookup(format: Format, filter: Filter) -> (&'static str, &'static str) {
    let function = match (filter, format) {
        (Filter::Nearest, _) => "nearest_texel",
        (Filter::Linear, Format::Color | Format::Grey) => "swept_texel",
        (Filter::Linear, Format::Value | Format::Pair) => "linear_texel",
    };
    (function, array_name(format))
}

fn blend_function(blend: Blend) -> &'static str {
    match blend {
        Blend::Normal => "blend_normal",
        Blend::Multiply => "blend_multiply",
        Blend::Screen => "blend_screen",
        Blend::Overlay => "blend_overlay",
        Blend::SoftLight => "blend_soft_light",
        Blend::HardLight => "blend_hard_light",
        Blend::Darken => "blend_darken",
        Blend::Lighten => "blend_lighten",
        Blend::Luminosity => "blend_luminosity",
    }
}
