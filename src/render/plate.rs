//! One view of a map, from choosing its tiles to the mean of its samples.

use super::gpu::{GlResult, Gpu, NO_GROUND};
use super::ground::{DrawnPatch, PATCH_SHADER};
use super::pages::{LEVEL_SPREAD, Pages};
use super::pass::{self, HEADROOM, Pass, SCREEN};
use super::shot::{Patience, Report, Shot};
use super::stack::{Constant, Stack, array_name};
use super::step::{Staging, Step, Work};
use super::targets::Targets;
use super::uniforms::sampling;
use crate::error::Result;
use crate::layers::{Format, Lens, Map, PALETTE_COLORS};
use crate::space::{Bounds, View};
use crate::terrain::{Detail, PatchKind, Selection};
use crate::tiles::{Loader, Producer, Stamp};
use glam::{DVec2, dvec2};
use glium::draw_parameters::{BackfaceCullingMode, Depth, DepthTest, LinearBlendingFactor};
use glium::texture::{ClientFormat, MipmapsOption, RawImage2d, Texture2d, Texture2dArray, UncompressedFloatFormat};
use glium::uniforms::{EmptyUniforms, MagnifySamplerFilter, UniformValue};
use glium::{BlitMask, BlitTarget, DrawParameters, Rect, Surface, uniform};
use std::rc::Rc;
use std::time::Instant;

pub(super) struct Plate {
    gpu: Rc<Gpu>,
    loader: Loader,
    pages: Pages,
    steps: Vec<Box<dyn Step>>,
    loaded: Option<Loaded>,
    targets: Option<Targets>,
    drawn: Option<Drawn>,
}

/// What `load` chose.
struct Loaded {
    selection: Selection,
    stack: Stack,
    /// One for each step.
    work: Vec<Work>,
}

/// What the targets hold. Each stamp covers those before it.
#[derive(Clone, PartialEq)]
struct Drawn {
    ground: Stamp,
    sheets: Stamp,
    /// All but the lenses.
    look: Stamp,
    /// With the pixels that each covers.
    lenses: Vec<(Stamp, Bounds)>,
}

impl Plate {
    pub fn new(gpu: &Rc<Gpu>, loader: Loader) -> Self {
        let steps = super::steps::all();
        Self { gpu: gpu.clone(), loader, pages: Pages::default(), steps, loaded: None, targets: None, drawn: None }
    }

    pub fn selection(&self) -> Option<&Selection> {
        self.loaded.as_ref().map(|loaded| &loaded.selection)
    }

    pub fn targets(&self) -> Option<&Targets> {
        self.targets.as_ref()
    }

    /// Chooses the patches and tiles for `shot`, and gets as many of them to the GPU as `patience` allows.
    pub fn load(&mut self, map: &Map, shot: &Shot, patience: Patience) -> Result<Report> {
        let (gpu, quality, start) = (&*self.gpu, &map.scene.quality, Instant::now());
        let stack = Stack::new(map, quality.anisotropy.unwrap_or(if gpu.is_software() { 1 } else { 4 }));
        let detail = Detail { max_error: quality.geometry_error * shot.coarseness, occlusion: quality.load_map };
        let select = |loader: &mut Loader| map.terrain.select(&shot.view, detail, loader);
        let mut selection = select(&mut self.loader);
        loop {
            // An export makes no texture for ground that finer patches will turn out to hide.
            let mut work = Vec::new();
            if selection.complete || patience == Patience::None {
                let mut staging = Staging { gpu, map, shot, selection: &selection, loader: &mut self.loader, patience };
                self.pages.update(&stack.textures, &mut staging, &mut self.steps)?;
                work = self.steps.iter_mut().map(|step| step.prepare(&mut staging)).collect::<Result<_>>()?;
            }
            self.loader.submit();
            match (patience, self.loader.failures().first()) {
                (Patience::Complete, Some((_, error))) => return Err(error.clone()),
                (Patience::Complete, None) if self.loader.pending() > 0 => self.loader.wait(),
                _ => {
                    let loaded = self.loaded.insert(Loaded { selection, stack, work });
                    return Ok(loaded.report(&self.loader, &self.pages, start));
                }
            }
            if !selection.complete {
                selection = select(&mut self.loader);
            }
        }
    }

    /// Draws what `load` chose into the targets' `color`, or as little of it as has changed.
    pub fn draw(&mut self, map: &Map, shot: &Shot) -> Result<()> {
        let Some(loaded) = &self.loaded else { return Ok(()) };
        let gpu = &*self.gpu;
        if self.targets.as_ref().is_none_or(|targets| targets.size != shot.view.size) {
            (self.targets, self.drawn) = (None, None);
        }
        let targets = match &mut self.targets {
            Some(targets) => targets,
            none => none.insert(Targets::new(gpu, shot.view.size)?),
        };
        targets.provide_sheets(gpu, loaded.stack.sheets.len())?;
        self.pages.upload(gpu)?;

        let now = loaded.to_draw(map, shot, &self.pages);
        let before = self.drawn.take();
        let scissor = before
            .as_ref()
            .filter(|before| before.look == now.look)
            .map(|before| changed_by_lenses(before, &now, &shot.view));
        if scissor.is_none_or(|changed| changed.width * changed.height > 0) {
            let kept = before.filter(|_| shot.samples == 1);
            let has_ground = kept.as_ref().is_some_and(|kept| kept.ground == now.ground);
            let has_sheets = kept.as_ref().is_some_and(|kept| kept.sheets == now.sheets);
            let patches = DrawnPatch::all(gpu, &loaded.selection, shot.view.camera.eye)?;
            let frame = Frame::new(gpu, map, shot, loaded, &self.pages, targets, &patches)?;
            for sample in 0..shot.samples {
                let pass = frame.pass(sample, scissor);
                let mut steps = self.steps.iter_mut().zip(&loaded.work);
                if !has_ground {
                    draw_ground(&pass)?;
                }
                if !has_sheets {
                    steps
                        .by_ref()
                        .filter(|(_, work)| work.sheets.is_some())
                        .try_for_each(|(step, _)| step.draw_sheets(&pass))?;
                }
                combine_layers(&pass)?;
                draw_objects(&pass, &mut self.steps, &loaded.work)?;
                add_sample(&pass, sample)?;
            }
        }
        self.drawn = Some(now);
        Ok(())
    }

    /// Whether a step draws on the screen.
    pub fn has_lettering(&self) -> bool {
        self.loaded.iter().flat_map(|loaded| &loaded.work).any(|work| work.screen)
    }

    /// Copies the picture to the targets' `lettered`, and draws over it: first `beneath`, then the steps.
    pub fn letter(&mut self, map: &Map, shot: &Shot, beneath: impl FnOnce(&Pass) -> Result<()>) -> Result<()> {
        let (Some(loaded), Some(targets)) = (&self.loaded, &self.targets) else { return Ok(()) };
        let frame = Frame::new(&self.gpu, map, shot, loaded, &self.pages, targets, &[])?;
        // The depths are those of the last sample.
        let pass = frame.pass(shot.samples - 1, None);
        targets.color.as_surface().fill(&pass.screen()?, MagnifySamplerFilter::Nearest);
        beneath(&pass)?;
        self.steps
            .iter_mut()
            .zip(&loaded.work)
            .filter(|(_, work)| work.screen)
            .try_for_each(|(step, _)| step.draw_screen(&pass))
    }
}

impl Loaded {
    fn report(&self, loader: &Loader, pages: &Pages, start: Instant) -> Report {
        let patches = &self.selection.patches;
        let grid_patches = patches.iter().filter(|placed| matches!(placed.patch.kind, PatchKind::Grid)).count();
        let layer_of = |family: Stamp| {
            self.stack.textures.iter().find(|used| used.texture.family() == family).map(|used| used.layer)
        };
        Report {
            pending: loader.pending(),
            backlog: pages.backlog,
            failures: loader.failures().iter().map(|(family, error)| (layer_of(*family), error.clone())).collect(),
            triangles: self.selection.triangles() + self.work.iter().map(|work| work.triangles).sum::<usize>(),
            grid_patches,
            tin_patches: patches.len() - grid_patches,
            objects: self.work.iter().map(|work| work.object_count).sum(),
            geometry_error: self.selection.error,
            texture_tiles: pages.shown_tiles,
            update_time: start.elapsed(),
        }
    }

    fn to_draw(&self, map: &Map, shot: &Shot, pages: &Pages) -> Drawn {
        let patches: Vec<_> =
            self.selection.patches.iter().map(|placed| (placed.patch.id, placed.blend.to_bits())).collect();
        let ground =
            Stamp::of(&(shot.view, shot.samples, pass::clip_range(map, &shot.view, &self.selection))).and(&patches);
        let stamps = |stage: fn(&Work) -> Option<Stamp>| self.work.iter().map(stage).collect::<Vec<_>>();
        let sheets = ground.and(&(&self.stack.sheets, stamps(|work| work.sheets)));
        let scene = &map.scene;
        let surroundings = Stamp::of(&(
            scene.background,
            &scene.sky,
            &scene.haze,
            map.sun,
            pages.coverage.as_ref().map(|c| c.rule.base),
        ));
        let look = sheets.and(&(self.stack.stamp, pages.stamp, surroundings, stamps(|work| work.objects)));
        let headroom = if self.work.iter().any(|work| work.objects.is_some()) { HEADROOM } else { 0.0 };
        let pixels = |lens: &Lens| lens_pixels(lens, &shot.view, &self.selection, headroom);
        Drawn {
            ground,
            sheets,
            look,
            lenses: self.stack.lens_stamps.iter().copied().zip(map.lenses.iter().map(pixels)).collect(),
        }
    }
}

/// The pixels that may show ground under a lens or what stands `headroom` tall on it. They may lie off the picture.
pub(super) fn lens_pixels(lens: &Lens, view: &View, selection: &Selection, headroom: f64) -> Bounds {
    let whole = Bounds { min: DVec2::ZERO, max: view.size.as_dvec2() };
    let Some(bounds) = lens.bounds() else { return whole };
    let Some((low, high)) = selection.height_range(bounds) else { return Bounds::EMPTY };
    let corners: Option<Vec<_>> =
        bounds.between(low, high + headroom).corners().iter().map(|corner| view.project(*corner)).collect();
    // A soft edge or an outline may be stretched eightfold where the ground is seen at a grazing angle.
    corners
        .map_or(whole, |corners| Bounds::around(corners).grown(8.0 + 4.0 * lens.keys.outline_width * view.pixel_ratio))
}

/// `pixels` as OpenGL counts them, cut to the picture.
pub(super) fn scissor_of(pixels: Bounds, view: &View) -> Rect {
    let [min, max] = [pixels.min.floor(), pixels.max.ceil()].map(|corner| corner.as_uvec2().min(view.size));
    let size = max.saturating_sub(min);
    Rect { left: min.x, bottom: view.size.y - max.y, width: size.x, height: size.y }
}

fn changed_by_lenses(before: &Drawn, now: &Drawn, view: &View) -> Rect {
    let changed = before.lenses.iter().zip(&now.lenses).filter(|(before, now)| before.0 != now.0);
    scissor_of(changed.fold(Bounds::EMPTY, |all, (before, now)| all.union(before.1).union(now.1)), view)
}

/// What the samples of one frame share.
struct Frame<'a> {
    gpu: &'a Gpu,
    map: &'a Map,
    shot: &'a Shot,
    loaded: &'a Loaded,
    pages: &'a Pages,
    targets: &'a Targets,
    patches: &'a [DrawnPatch],
    arrays: [Rc<Texture2dArray>; 4],
    palettes: Rc<Texture2d>,
    pictures: Vec<Rc<Texture2d>>,
}

impl<'a> Frame<'a> {
    fn new(
        gpu: &'a Gpu,
        map: &'a Map,
        shot: &'a Shot,
        loaded: &'a Loaded,
        pages: &'a Pages,
        targets: &'a Targets,
        patches: &'a [DrawnPatch],
    ) -> Result<Self> {
        let stack = &loaded.stack;
        let upload = |bytes: Vec<u8>, columns: usize, client: ClientFormat, format: UncompressedFloatFormat| {
            let (size, height) = (bytes.len(), (bytes.len() / columns / client.get_size()) as u32);
            let image = RawImage2d { data: bytes.into(), width: columns as u32, height, format: client };
            Ok((Texture2d::with_format(gpu, image, format, MipmapsOption::NoMipmap).gl()?, size))
        };
        let key = stack.palettes.iter().fold(Stamp::of(&"palettes"), |key, palette| key.and(&palette.stamp));
        let palettes = gpu.cached(key, || {
            let colors = stack.palettes.iter().flat_map(|palette| &palette.colors);
            let mut bytes: Vec<u8> =
                colors.flat_map(|color| crate::color::Color::from_unit(color.premultiplied()).0).collect();
            bytes.resize(bytes.len().max(4 * PALETTE_COLORS), 0);
            upload(bytes, PALETTE_COLORS, ClientFormat::U8U8U8U8, UncompressedFloatFormat::U8U8U8U8)
        })?;
        let pictures = stack.pictures.iter().map(|(_, stamp, grey)| {
            gpu.cached(*stamp, || {
                upload(grey.cells.clone(), grey.columns, ClientFormat::U8, UncompressedFloatFormat::U8)
            })
        });
        let (pictures, arrays) =
            (pictures.collect::<Result<_>>()?, Format::ALL.map(|format| gpu.pools.borrow().array(format)));
        Ok(Self { gpu, map, shot, loaded, pages, targets, patches, arrays, palettes, pictures })
    }

    fn pass(&self, sample: u32, scissor: Option<Rect>) -> Pass<'_> {
        let Self { gpu, map, shot, targets, patches, loaded: Loaded { selection, stack, .. }, .. } = *self;
        let jitter = jitter(sample, shot.samples);
        let view = shot.view.cropped(jitter, shot.view.size);
        let (near, far) = pass::clip_range(map, &shot.view, selection);
        let camera_uniforms = pass::camera_uniforms(map, &view, (near, far), targets);
        let mut uniforms = camera_uniforms.clone();
        if let Some((coverage, table)) = self.pages.coverage.as_ref().zip(self.pages.table()) {
            let bias =
                if view.is_perspective() { LEVEL_SPREAD * f64::from(sample) / f64::from(shot.samples) } else { 0.0 };
            // In a plan with a texel to each pixel, shifted samples would only blur what is already right.
            let texel = map.surface().tree().texel(coverage.levels[1]);
            let is_one_to_one = !view.is_perspective()
                && (view.camera.eye - view.camera.target).truncate() == DVec2::ZERO
                && (texel / view.pixel_size(1.0) - 1.0).abs() < 0.05;
            let shift = if is_one_to_one { jitter * dvec2(-1.0, 1.0) * view.pixel_size(1.0) } else { DVec2::ZERO };
            pass::set_addressing(&mut uniforms, map, &view, coverage, shift, bias);
            uniforms.set("pages", UniformValue::UnsignedTexture2d(table, sampling(false)));
        }
        pass::set_haze(&mut uniforms, map);
        for (format, array) in Format::ALL.into_iter().zip(&self.arrays) {
            uniforms.set(array_name(format), UniformValue::Texture2dArray(array, sampling(true)));
        }
        targets
            .sheets
            .iter()
            .for_each(|sheets| uniforms.set("sheets", UniformValue::Texture2dArray(sheets, sampling(false))));
        uniforms.set("palettes", UniformValue::Texture2d(&self.palettes, sampling(false)));
        for ((name, ..), picture) in stack.pictures.iter().zip(&self.pictures) {
            uniforms.set(name, UniformValue::Texture2d(picture, sampling(true)));
        }
        for (name, constant) in &stack.constants {
            let value = match constant {
                Constant::Number(number) => UniformValue::Float(*number),
                Constant::Vector(vector) => UniformValue::Vec4(*vector),
                Constant::Point(point) => UniformValue::Vec2((*point - view.camera.eye.truncate()).as_vec2().into()),
            };
            uniforms.set(name, value);
        }
        Pass {
            gpu,
            map,
            shot,
            view,
            near,
            selection,
            patches,
            targets,
            stack,
            scissor,
            camera_uniforms,
            stack_uniforms: uniforms,
        }
    }
}

/// In pixels. The samples form a lattice with one in each row and column, about the pixel's centre.
fn jitter(sample: u32, samples: u32) -> DVec2 {
    if samples == 4 {
        return [dvec2(-3.0, -1.0), dvec2(3.0, 1.0), dvec2(1.0, -3.0), dvec2(-1.0, 3.0)][sample as usize] / 8.0;
    }
    let is_coprime =
        |stride: &u32| (2..=*stride).all(|factor| !stride.is_multiple_of(factor) || !samples.is_multiple_of(factor));
    let stride = ((f64::from(samples) * 0.382).ceil() as u32..).find(is_coprime).unwrap_or(1);
    (dvec2(f64::from(sample), f64::from(sample * stride % samples)) + 0.5) / f64::from(samples) - 0.5
}

fn draw_ground(pass: &Pass) -> Result<()> {
    let mut target = pass.targets.over_ground(pass.gpu, &pass.targets.depths)?;
    target.clear(pass.scissor.as_ref(), Some((NO_GROUND, 0.0, 0.0, 0.0)), true, Some(1.0), Some(0));
    let program = pass.program(PATCH_SHADER, include_str!("../../shaders/depth.frag"))?;
    let parameters = DrawParameters { backface_culling: BackfaceCullingMode::CullClockwise, ..pass.solid() };
    let draw = |drawn: &DrawnPatch| {
        drawn.draw(&mut target, &program, &pass.uniforms(uniform! { placement: drawn.placement }), &parameters)
    };
    pass.patches.iter().try_for_each(draw)
}

/// The depth test sorts the pixels: those of the terrain are nearer than the far plane, and the rest lie on it.
fn combine_layers(pass: &Pass) -> Result<()> {
    let mut target = pass.targets.over_ground(pass.gpu, &pass.targets.color)?;
    let only = |test: DepthTest| DrawParameters { depth: Depth { test, ..Depth::default() }, ..pass.plain() };
    target.clear(pass.scissor.as_ref(), Some(pass.map.scene.background.premultiplied().into()), true, None, None);
    if let Some(sky) = &pass.map.scene.sky {
        let (view, rows) = (&pass.view, pass.view.whole_size.y as f32);
        let page_from_row = [1.0 - (view.offset.y as f32 + view.size.y as f32) / rows, 1.0 / rows];
        let own = uniform! { zenith: sky.zenith.premultiplied(), horizon: sky.horizon.premultiplied(), page_from_row: page_from_row };
        let program = pass.program(SCREEN, include_str!("../../shaders/sky.frag"))?;
        pass.cover(&mut target, &program, &pass.uniforms(own), &only(DepthTest::IfLessOrEqual))?;
    }
    let program = pass.program_with_stack(SCREEN, include_str!("../../shaders/composite.frag"))?;
    pass.cover(&mut target, &program, &pass.uniforms_with_stack(EmptyUniforms), &only(DepthTest::IfMore))
}

fn draw_objects(pass: &Pass, steps: &mut [Box<dyn Step>], work: &[Work]) -> Result<()> {
    if work.iter().all(|work| work.objects.is_none()) {
        return Ok(());
    }
    let size = pass.view.size;
    let from = pass.scissor.unwrap_or(Rect { left: 0, bottom: 0, width: size.x, height: size.y });
    let to = BlitTarget { left: from.left, bottom: from.bottom, width: from.width as i32, height: from.height as i32 };
    let ground = pass.targets.over_ground(pass.gpu, &pass.targets.depths)?;
    pass.space()?.blit_buffers_from_simple_framebuffer(
        &ground,
        &from,
        &to,
        MagnifySamplerFilter::Nearest,
        BlitMask::depth_and_stencil(),
    );
    steps
        .iter_mut()
        .zip(work)
        .filter(|(_, work)| work.objects.is_some())
        .try_for_each(|(step, _)| step.draw_objects(pass))
}

/// After the last sample, puts their mean in its place.
fn add_sample(pass: &Pass, sample: u32) -> Result<()> {
    let (samples, color) = (pass.shot.samples, &pass.targets.color);
    if samples == 1 {
        return Ok(());
    }
    let (sum, program) = (pass.targets.sum(pass.gpu)?, pass.program(SCREEN, include_str!("../../shaders/copy.frag"))?);
    let copy = |from: &Texture2d, to: &Texture2d, weight: f32, parameters: &DrawParameters| {
        let source = glium::uniforms::Sampler(from, sampling(false).unwrap_or_default());
        pass.cover(&mut to.as_surface(), &program, &uniform! { source: source, weight: weight }, parameters)
    };
    let adding = DrawParameters { blend: pass::adding(LinearBlendingFactor::One), ..pass.plain() };
    copy(color, sum, 1.0 / samples as f32, &if sample == 0 { pass.plain() } else { adding })?;
    if sample + 1 == samples { copy(sum, color, 1.0, &pass.plain()) } else { Ok(()) }
}
