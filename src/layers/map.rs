//! A scene with its files open: all that is needed to draw, probe or export one state of it.

use super::layer::{Layer, Opening, Stage, Sun};
use super::lens::Lens;
use super::library::Library;
use super::mask::OpenMask;
use super::paint::Paint;
use super::registry::LAYER_TYPES;
use super::sculpt::sculpture;
use crate::error::{Error, Result};
use crate::scene::{Framing, KeyPath, LayerKeys, Moment, ProjectionKind, Scene};
use crate::space::crs::Frame;
use crate::space::{Bounds, Camera, Metres, Projection, View, Volume};
use crate::terrain::{Surface, SurfaceSources, Terrain};
use crate::tiles::Stamp;
use crate::warnings::warn;
use glam::{DVec2, DVec3, UVec2};
use serde_json::{Value, json};
use std::any::Any;
use std::sync::Arc;

/// It never changes. A changed scene opens a new map, which takes over what it can through the library.
pub(crate) struct Map {
    pub scene: Arc<Scene>,
    pub library: Arc<Library>,
    pub stage: Stage,
    /// The surface as its sources have it, and with the strokes but before any footprint.
    pub original: Surface,
    pub sculpted: Surface,
    pub terrain: Arc<Terrain>,
    /// The terrain's bounds, from its lowest ground to its highest.
    pub volume: Volume,
    /// Whether it is a sketch, whose heights are a guess.
    pub is_rough: bool,
    /// One for each of the scene's layers, bottom first.
    pub layers: Vec<StackedLayer>,
    /// One for each of the scene's lenses.
    pub lenses: Vec<Lens>,
    /// That of the lowest visible layer that has one.
    pub sun: Sun,
}

pub(crate) struct StackedLayer {
    pub keys: LayerKeys,
    /// A layer that fails keeps its place and its error, while the others are drawn.
    pub content: Result<Arc<dyn Layer>>,
    /// Its place among the map's lenses.
    pub lens: Option<usize>,
    /// False if it failed, is switched off, is wholly transparent, or its lens is off.
    pub is_shown: bool,
    pub paint: Option<Paint>,
    pub mask: Option<Paint>,
}

impl Map {
    /// Fails if the terrain or a lens does; see `check` for the layers.
    pub fn open(scene: Arc<Scene>, library: &Arc<Library>) -> Result<Self> {
        let original = open_ground(&scene, library)?;
        let heights = original.range()?;
        Self::on_ground(scene, library, original, heights)
    }

    /// The same map. A large grid takes longer to open so, and is then not read a second time for the first picture.
    pub fn open_to_draw(scene: Arc<Scene>, library: &Arc<Library>) -> Result<Self> {
        terrain_of(open_ground(&scene, library)?, &scene, library)?.survey()?;
        Self::open(scene, library)
    }

    /// As much of the scene as opens at once, with blanks for the layers that may have to read whole files first.
    pub fn sketch(scene: &Scene, library: &Arc<Library>) -> Result<Self> {
        let original = open_ground(scene, library)?;
        let rough = terrain_of(original.clone(), scene, library)?.rough_range()?;
        let has_files =
            |layer: &LayerKeys| ["source", "keyframes"].iter().any(|key| layer.entry.value.get(key).is_some());
        // Tiles made by a wrong range of heights would stay in the cache.
        let is_slow = |layer: &LayerKeys| layer.common.r#type != "image" && (rough.is_some() || has_files(layer));
        let blanks = scene.layers.iter().enumerate().filter(|(_, layer)| is_slow(layer)).map(|(place, layer)| {
            let blank =
                json!({ "name": layer.name, "type": "elevation", "visible": layer.common.visible, "opacity": 0 });
            (KeyPath::parse("layers").join(place), blank)
        });
        let scene = Arc::new(scene.with(blanks)?);
        match rough {
            Some(heights) => Ok(Self { is_rough: true, ..Self::on_ground(scene, library, original, heights)? }),
            None => Self::open(scene, library),
        }
    }

    fn on_ground(
        scene: Arc<Scene>,
        library: &Arc<Library>,
        original: Surface,
        heights: (Metres, Metres),
    ) -> Result<Self> {
        note_files(&scene, library);
        let scene = match scene.edited.is_empty() {
            true => scene,
            false => Arc::new(Scene::clone(&scene).with_edits(scene.edited.in_frame(original.frame())?)),
        };
        let sculpture = sculpture(&original, &scene.edited.strokes, library)?;
        let sculpted = original.shaped(Vec::from_iter(sculpture.clone()));
        let opening = Opening { scene: &scene, library, surface: &sculpted, heights };
        let lens_entries = scene.entry.key("lenses").items().unwrap_or_default();
        let lenses = scene.lenses.iter().zip(&lens_entries).map(|(keys, entry)| Lens::open(keys, entry, &opening));
        let lenses = lenses.collect::<Result<Vec<_>>>()?;
        let opened = open_layers(&opening);

        let working =
            || scene.layers.iter().zip(&opened).filter_map(|(keys, opened)| Some((keys, &opened.as_ref().ok()?.0)));
        let visible = || working().filter(|(keys, _)| keys.common.visible).map(|(_, layer)| layer);
        let surface =
            original.shaped(sculpture.into_iter().chain(visible().filter_map(|layer| layer.shaper())).collect());
        let first_time = working().flat_map(|(_, layer)| layer.times()).min_by(|a, b| a.value.total_cmp(&b.value));
        let time = scene.time.or(first_time).unwrap_or(Moment::number(0.0));
        let sun = visible().find_map(|layer| layer.sun()).unwrap_or(Sun::NORTH_WEST);
        let stage = Stage { surface: surface.clone(), tiles: library.tiles.clone(), time, is_original: false };

        let terrain = terrain_of(surface, &scene, library)?;
        let layers =
            scene.layers.iter().zip(opened).map(|(keys, opened)| StackedLayer::new(keys, opened, &lenses, &stage));
        let (layers, volume) = (layers.collect(), original.bounds().between(heights.0, heights.1));
        library.end_round();
        let (library, is_rough) = (library.clone(), false);
        Ok(Self { scene, library, stage, original, sculpted, terrain, volume, is_rough, layers, lenses, sun })
    }

    /// Another state of the same document.
    pub fn reopen(&self, scene: Scene) -> Result<Self> {
        Self::open(Arc::new(scene), &self.library)
    }

    /// The map as a view shows it, and the view's camera. With no name, the first view's, or an overview.
    pub fn in_view(&self, name: Option<&str>) -> Result<(Self, Framing)> {
        match name.map(|name| self.scene.view(name)).transpose()?.or(self.scene.views.first()) {
            Some(view) => Ok((self.reopen(self.scene.as_in(view)?)?, view.framing.0.clone())),
            None => Ok((Self::open(self.scene.clone(), &self.library)?, Framing::default())),
        }
    }

    /// The error of the first layer that failed.
    pub fn check(self) -> Result<Self> {
        match self.layers.iter().find_map(|layer| layer.content.as_ref().err()) {
            Some(error) => Err(error.clone()),
            None => Ok(self),
        }
    }

    pub fn surface(&self) -> &Surface {
        &self.stage.surface
    }

    pub fn frame(&self) -> &Frame {
        self.stage.surface.frame()
    }

    /// The height of the base block's underside, if the scene has one.
    pub fn floor(&self) -> Option<Metres> {
        let fitting = self.volume.bounds().size().max_element() / 50.0 / self.scene.terrain.exaggeration;
        self.scene.base.as_ref().map(|base| self.volume.min.z - base.depth.unwrap_or(fitting))
    }

    /// The layers of one type that are shown, each with its place in the stack.
    pub fn shown<T: Layer>(&self) -> impl Iterator<Item = (usize, &T)> {
        let shown = self.layers.iter().enumerate().filter(|(_, layer)| layer.is_shown);
        shown.filter_map(|(place, layer)| Some((place, (&**layer.content.as_ref().ok()? as &dyn Any).downcast_ref()?)))
    }

    /// Every working layer's value at a point, by name.
    pub fn probe_layers(&self, point: DVec2) -> Result<serde_json::Map<String, Value>> {
        let working = self.layers.iter().filter_map(|layer| Some((&layer.keys, layer.content.as_ref().ok()?)));
        working
            .map(|(keys, layer)| Ok((keys.name.clone(), layer.probe(&stage_for(keys, &self.stage), point)?)))
            .collect()
    }

    pub fn view(&self, camera: Camera, size: UVec2) -> View {
        View::new(camera, size, self.scene.terrain.exaggeration)
    }

    /// The camera that `framing` means for a picture of this size.
    pub fn camera(&self, framing: &Framing, size: UVec2) -> Result<Camera> {
        let (frame, aspect) = (self.frame(), f64::from(size.x) / f64::from(size.y));
        let world = |point: DVec3| frame.world_from_crs(point.truncate()).extend(point.z);
        let exaggeration = self.scene.terrain.exaggeration;
        let is_oblique_plan = framing.projection == ProjectionKind::PlanOblique;
        let mut camera = match (framing.eye.map(world), framing.target.map(world)) {
            (eye, _) if framing.plan || framing.extent.is_some() || (is_oblique_plan && eye.is_none()) => {
                let in_world =
                    |extent: Bounds| Bounds::around(extent.corners().map(|corner| frame.world_from_crs(corner)));
                let mut whole = self.volume.bounds();
                if is_oblique_plan {
                    whole.max.y +=
                        (self.volume.max.z - self.volume.min.z) * exaggeration / framing.inclination.to_radians().tan();
                }
                Camera::plan(framing.extent.map_or(whole, in_world), self.volume.min.z, aspect)
            }
            (Some(eye), target) => {
                let target = target.unwrap_or(self.volume.center());
                if eye.distance(target) < 1e-6 {
                    return Err(Error::new("the camera's eye and target are the same point").mend("move one of them"));
                }
                Camera { eye, target, projection: Projection::Perspective { fov: framing.fov } }
            }
            (None, target) => {
                let overview = Camera::overview(self.volume, exaggeration, aspect, framing.fov);
                let shift = target.map_or(DVec3::ZERO, |target| target - overview.target);
                Camera { eye: overview.eye + shift, target: overview.target + shift, ..overview }
            }
        };
        let natural = self.view(camera, size);
        let height = framing.height.unwrap_or(natural.pixel_size(natural.depth(camera.target)) * f64::from(size.y));
        camera.projection = match framing.projection {
            ProjectionKind::Perspective if natural.is_perspective() => camera.projection,
            ProjectionKind::PlanOblique => Projection::PlanOblique { height, inclination: framing.inclination },
            _ => Projection::Orthographic { height },
        };
        Ok(camera)
    }

    /// The keys that give `camera` back, rounded to what is worth writing into a scene.
    pub fn framing_keys(&self, camera: &Camera) -> serde_json::Map<String, Value> {
        let rounded = |number: f64| (number * 100.0).round() / 100.0;
        let point =
            |point: DVec3| self.frame().crs_from_world(point.truncate()).extend(point.z).to_array().map(rounded);
        let mut keys = vec![("eye", Value::from(point(camera.eye))), ("target", point(camera.target).into())];
        keys.extend(match camera.projection {
            Projection::Perspective { fov } => {
                Vec::from_iter((fov != Camera::DEFAULT_FOV).then(|| ("fov", rounded(fov).into())))
            }
            Projection::Orthographic { height } => {
                vec![("projection", "orthographic".into()), ("height", rounded(height).into())]
            }
            Projection::PlanOblique { height, inclination } => {
                vec![
                    ("projection", "plan-oblique".into()),
                    ("height", rounded(height).into()),
                    ("inclination", inclination.into()),
                ]
            }
        });
        keys.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}

impl StackedLayer {
    fn new(keys: &LayerKeys, opened: Result<OpenLayer>, lenses: &[Lens], stage: &Stage) -> Self {
        let lens = lenses.iter().position(|lens| Some(&lens.keys.name) == keys.common.lens.as_ref());
        let is_on =
            keys.common.visible && keys.common.opacity > 0.0 && lens.is_none_or(|lens| lenses[lens].keys.visible);
        let (shown, stage) = (opened.as_ref().ok().filter(|_| is_on), &stage_for(keys, stage));
        Self {
            keys: keys.clone(),
            lens,
            is_shown: shown.is_some(),
            paint: shown.and_then(|(layer, _)| layer.paint(stage)),
            mask: shown.and_then(|(_, mask)| Some(mask.as_ref()?.paint(stage))),
            content: opened.map(|(layer, _)| layer),
        }
    }
}

fn stage_for(keys: &LayerKeys, stage: &Stage) -> Stage {
    match keys.common.original_ground {
        true => Stage { surface: stage.surface.shaped(Vec::new()), is_original: true, ..stage.clone() },
        false => stage.clone(),
    }
}

/// Has the library watch and protect the files that are read without it.
fn note_files(scene: &Scene, library: &Library) {
    let of_layers = scene.layers.iter().flat_map(|layer| ["preset", "ramp", "style"].map(|key| layer.entry.key(key)));
    for entry in of_layers.chain([scene.entry.key("edits")]) {
        if let Some(name) = entry.value.as_str().filter(|name| name.contains('.')) {
            library.identify_file(&entry.resolve(name));
        }
    }
}

/// The surface before any layer shapes it.
fn open_ground(scene: &Scene, library: &Library) -> Result<Surface> {
    let tins = scene.terrain.tins.iter().filter(|tin| tin.visible).map(|tin| tin.source.clone());
    let sources = SurfaceSources { grid: scene.terrain.source.clone(), tins: tins.collect(), crs: scene.crs.clone() };
    let files: Vec<_> = sources.grid.iter().chain(&sources.tins).map(|source| library.identify(source)).collect();
    let surface = library.remember(Stamp::of(&sources.crs).and(&files), || Surface::open(&sources, &library.tiles))?;
    Ok(Surface::clone(&surface))
}

fn terrain_of(surface: Surface, scene: &Scene, library: &Library) -> Result<Arc<Terrain>> {
    let key = surface.family().and(&(surface.stamp(surface.bounds()), scene.quality.tin_patches));
    library.remember(key, || Ok(Terrain::new(surface, &library.tiles, scene.quality.tin_patches)))
}

type OpenLayer = (Arc<dyn Layer>, Option<OpenMask>);

fn open_layers(opening: &Opening) -> Vec<Result<OpenLayer>> {
    let keys = &opening.scene.layers;
    let alone: Vec<_> = keys.iter().map(|keys| open_layer(keys, opening)).collect();
    let visible = alone.iter().enumerate().filter(|(place, _)| keys[*place].common.visible);
    let visible: Vec<_> =
        visible.filter_map(|(place, opened)| Some((place, opened.as_ref().ok()?.0.clone()))).collect();
    let together = alone.into_iter().enumerate().map(|(place, opened)| {
        let (layer, mask) = opened?;
        let others: Vec<_> = visible.iter().filter(|(at, _)| *at != place).map(|(_, other)| other.clone()).collect();
        Ok((layer.among(&others, opening)?.unwrap_or(layer), mask))
    });
    together.collect()
}

fn open_layer(keys: &LayerKeys, opening: &Opening) -> Result<OpenLayer> {
    let unknown = || keys.entry.key("type").unknown("layer type", LAYER_TYPES.iter().map(|known| known.name));
    let layer_type = LAYER_TYPES.iter().find(|known| known.name == keys.common.r#type).ok_or_else(unknown)?;
    let layer = (layer_type.open)(keys, opening)?;
    let (frame, terrain) = (opening.surface.frame(), opening.surface.bounds());
    if let Some(bounds) = layer.bounds().filter(|bounds| !bounds.is_empty() && !bounds.touches(terrain)) {
        let [own, terrain] =
            [bounds, terrain].map(|bounds| Bounds::around(bounds.corners().map(|at| frame.crs_from_world(at))));
        warn(format!(
            "the layer \"{}\" ({own}) misses the terrain ({terrain}); if its coordinate system is wrong, set its `crs`",
            keys.name
        ));
    }
    Ok((layer, keys.common.mask.as_ref().map(|mask| OpenMask::new(mask, opening)).transpose()?))
}
