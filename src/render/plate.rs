//! One view of a map, from choosing its tiles to the mean of its samples.

use super::damage::Drawn;
use super::frame::Frame;
use super::gpu::Gpu;
use super::ground::DrawnPatch;
use super::loaded::Loaded;
use super::pages::Pages;
use super::pass::Pass;
use super::sample::{add_sample, combine_layers, draw_ground, draw_objects};
use super::shot::{Patience, Report, Shot};
use super::stack::Stack;
use super::step::{Staging, Step};
use super::targets::Targets;
use crate::error::Result;
use crate::layers::Map;
use crate::terrain::Selection;
use crate::tiles::Loader;
use glium::Surface;
use glium::uniforms::MagnifySamplerFilter;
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
        let _core = (patience == Patience::None).then(|| map.stage.tiles.free_core());
        let stack = Stack::new(map, quality.anisotropy.unwrap_or(if gpu.is_software() { 1 } else { 4 }));
        let select = |loader: &mut Loader| map.terrain.select(&shot.view, shot.detail(map), loader);
        let mut selection = select(&mut self.loader);
        loop {
            // An export makes no texture for ground that finer patches will turn out to hide.
            let mut work = Vec::new();
            if selection.complete || patience == Patience::None {
                let mut staging =
                    Staging { gpu, map, shot, selection: &selection, loader: &mut self.loader, patience, objects: 0 };
                self.pages.update(&stack.textures, &mut staging, &mut self.steps)?;
                for step in &mut self.steps {
                    let prepared = step.prepare(&mut staging)?;
                    staging.objects += prepared.object_count;
                    work.push(prepared);
                }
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

        let now = Drawn::new(map, shot, loaded, &self.pages);
        let before = self.drawn.take();
        // The first frame should not be held up.
        let is_waiting = before.is_some() && self.loader.pending() > 0;
        let scissor = before
            .as_ref()
            .filter(|before| before.look == now.look)
            .map(|before| now.changed_by_lenses(before, &shot.view));
        if scissor.is_none_or(|changed| changed.width * changed.height > 0) {
            let kept = before.filter(|_| shot.samples == 1);
            let has_ground = kept.as_ref().is_some_and(|kept| kept.ground == now.ground);
            let has_sheets = kept.as_ref().is_some_and(|kept| kept.sheets == now.sheets);
            let patches = DrawnPatch::all(gpu, &loaded.selection, shot.view.camera.eye)?;
            let frame = Frame::new(gpu, map, shot, loaded, &self.pages, targets, &patches)?;
            for sample in 0..shot.samples {
                let pass = frame.pass(sample, scissor);
                if !has_ground {
                    draw_ground(&pass)?;
                }
                if !has_sheets {
                    self.steps
                        .iter_mut()
                        .zip(&loaded.work)
                        .filter(|(_, work)| work.sheets.is_some())
                        .try_for_each(|(step, _)| step.draw_sheets(&pass))?;
                }
                combine_layers(&pass)?;
                draw_objects(&pass, &mut self.steps, &loaded.work)?;
                add_sample(&pass, sample)?;
            }
        }
        self.drawn = Some(now);
        if is_waiting {
            gpu.flush();
            self.steps.iter_mut().for_each(|step| step.rehearse_ahead(gpu, map));
        }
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
