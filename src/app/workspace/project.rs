//! The document, and the maps that follow it from another thread.

use super::errand::Errand;
use super::showing::{Showing, Switches};
use super::waker::Waker;
use crate::error::{Error, Result};
use crate::layers::{Library, Map};
use crate::scene::{Command, Document, Framing, Moment, Scene, Viewpoint};
use crate::terrain::Detail;
use crate::tiles::{Loader, Tiles};
use glam::UVec2;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How long a frame waits for a changed map. Longer keeps slow changes in step with the mouse, and stalls more.
const PATIENCE: Duration = Duration::from_millis(12);
/// How long the next step of a drag waits for the views to show all of the last, so that no two tiles differ in age.
const LONGEST_STEP: Duration = Duration::from_millis(500);
/// Between looks at the files. Looking, unlike the system's notifications, also works on network drives.
const WATCH_INTERVAL: Duration = Duration::from_millis(400);

type Adjustment = Arc<dyn Fn(&Scene) -> Result<Scene> + Send + Sync>;

/// A document with enough of its map open to draw the terrain. It is made off the window's thread.
pub(crate) struct Opened {
    document: Document,
    map: Map,
    showing: Showing,
    pub framing: Framing,
}

impl Opened {
    /// In the named view, or else the first.
    pub fn new(document: Document, view: Option<&str>, tiles: Tiles) -> Result<Self> {
        let scene = document.scene();
        let view = view.map(|name| scene.view(name)).transpose()?.or(scene.views.first());
        let showing = view.map(|view| Showing::of_view(view, scene)).unwrap_or_default();
        let framing = view.map(|view| view.framing.0.clone()).unwrap_or_default();
        let map = Map::sketch(&showing.over(scene)?, &Arc::new(Library::new(tiles)))?;
        make_first_patches(&map)?;
        Ok(Self { document, map, showing, framing })
    }
}

/// Done while the window is still starting, so that its very first frame has ground in it.
fn make_first_patches(map: &Map) -> Result<()> {
    let (size, mut loader) = (UVec2::splat(64), Loader::new(&map.stage.tiles));
    let view = map.view(map.camera(&Framing::default(), size)?, size);
    let detail = Detail { max_error: 64.0, occlusion: false, floor: None };
    map.terrain.load_until(&view, detail, &mut loader, |selection| !selection.patches.is_empty()).map(drop)
}

struct Maps {
    shared: Arc<Map>,
    /// For panes that choose their own layers.
    own: Vec<(Switches, Arc<Map>)>,
}

pub(crate) struct Project {
    /// However it is changed, the map follows.
    pub document: Document,
    /// Why the map is not that of the document as it is now.
    pub failure: Option<Error>,
    maps: Maps,
    opener: Errand<Maps>,
    /// What the opener was last given.
    asked: Option<(Arc<Scene>, Showing, Vec<Switches>)>,
    showing: Showing,
    adjustments: BTreeMap<&'static str, Adjustment>,
    as_opened: Arc<Scene>,
    files_changed: Arc<AtomicBool>,
    /// When a map last arrived, or none was awaited.
    last_current: Instant,
    /// When the opener was last given a scene that differed in its edits alone, and whether another such is waiting.
    last_step: Option<Instant>,
    is_step_waiting: bool,
}

impl Project {
    pub(super) fn new(Opened { document, map, showing, .. }: Opened, waker: &Waker) -> Self {
        Self {
            files_changed: watch(&map.library, waker),
            as_opened: document.scene().clone(),
            document,
            failure: None,
            last_current: Instant::now(),
            last_step: None,
            is_step_waiting: false,
            maps: Maps { shared: Arc::new(map), own: Vec::new() },
            opener: Errand::new(waker),
            asked: None,
            showing,
            adjustments: BTreeMap::new(),
        }
    }

    /// While `is_opening`, it is that of an earlier state, whose layers may be others.
    pub fn map(&self) -> &Arc<Map> {
        &self.maps.shared
    }

    pub fn map_with(&self, layers: &Switches) -> &Arc<Map> {
        self.maps.own.iter().find(|(own, _)| own == layers).map_or(self.map(), |(_, map)| map)
    }

    pub fn is_opening(&self) -> bool {
        self.asked.is_none() || self.opener.is_busy() || self.is_step_waiting
    }

    /// When to `update` again if the views have not finished loading by then.
    pub(super) fn step_due(&self) -> Option<Instant> {
        self.last_step.filter(|_| self.is_step_waiting).map(|last| last + LONGEST_STEP)
    }

    /// Whether the map has lagged behind for long enough to say so.
    pub fn is_slow_to_open(&self) -> bool {
        self.is_opening() && self.last_current.elapsed() > Duration::from_millis(150)
    }

    pub fn name(&self) -> String {
        self.document
            .file()
            .and_then(|file| file.file_name())
            .map_or("Untitled".into(), |name| name.display().to_string())
    }

    /// What `--set` changed does not count.
    pub fn has_unsaved_work(&self) -> bool {
        self.document.is_modified() && !Arc::ptr_eq(self.document.scene(), &self.as_opened)
    }

    /// Shows another time than the document's, or with nothing its own again. This is no step of the history.
    pub fn show_time(&mut self, time: Option<Moment>) {
        self.showing.time = time;
    }

    /// Shows the time, layers and lenses that `view` asks for. This is no step of the history.
    pub fn show_view(&mut self, view: &Viewpoint) {
        self.showing = Showing::of_view(view, self.document.scene());
    }

    /// Passes the scene through `adjustment` before it is shown, until `owner` gives another or calls `restore`. Each
    /// call opens a new map. This is no step of the history.
    pub fn adjust(
        &mut self,
        owner: &'static str,
        adjustment: impl Fn(&Scene) -> Result<Scene> + Send + Sync + 'static,
    ) {
        self.adjustments.insert(owner, Arc::new(adjustment));
        self.asked = None;
    }

    pub fn restore(&mut self, owner: &'static str) {
        if self.adjustments.remove(owner).is_some() {
            self.asked = None;
        }
    }

    pub(super) fn apply(&mut self, label: &str, commands: Vec<Command>) -> Result<()> {
        commands.iter().for_each(|command| self.showing.give_way(command, self.document.scene()));
        self.document.apply(label, commands)
    }

    /// Whether the scene file or a data file has changed since the last call. Data files are then read anew.
    pub(super) fn take_file_changes(&mut self) -> bool {
        let have_changed = self.files_changed.swap(false, Ordering::SeqCst);
        if have_changed {
            self.asked = None;
        }
        have_changed
    }

    /// Asks for new maps if anything has changed, and takes those that are ready.
    pub(super) fn update(&mut self, own_layers: Vec<Switches>, are_views_loading: bool) {
        let (scene, library) = (self.document.scene().clone(), self.map().library.clone());
        if let Some(file) = self.document.file() {
            library.identify_file(file);
        }
        if !self.opener.is_busy() {
            self.last_current = Instant::now();
        }
        let alike =
            self.asked.as_ref().filter(|(_, showing, layers)| *showing == self.showing && *layers == own_layers);
        let is_asked = alike.is_some_and(|(asked, ..)| Arc::ptr_eq(asked, &scene));
        let is_step = !is_asked && alike.is_some_and(|(asked, ..)| asked.entry.value == scene.entry.value);
        let is_early = self.last_step.is_some_and(|last| last.elapsed() < LONGEST_STEP);
        self.is_step_waiting = is_step && is_early && (are_views_loading || self.opener.is_busy());
        if !is_asked && !self.is_step_waiting {
            self.last_step = is_step.then(Instant::now);
            let (showing, adjustments) = (self.showing.clone(), self.adjustments.clone());
            self.asked = Some((scene.clone(), showing.clone(), own_layers.clone()));
            self.opener.ask(PATIENCE, move || {
                let scene = adjustments.values().try_fold(showing.over(&scene)?, |scene, adjust| adjust(&scene))?;
                open_maps(scene, own_layers, &library)
            });
        }
        if let Some(answer) = self.opener.answer() {
            self.failure = answer.map(|maps| self.maps = maps).err();
            self.last_current = Instant::now();
        }
    }
}

fn open_maps(scene: Scene, own_layers: Vec<Switches>, library: &Arc<Library>) -> Result<Maps> {
    let shared = Arc::new(Map::open_to_draw(Arc::new(scene), library)?);
    let own = own_layers.into_iter().map(|layers| {
        let showing = Showing { layers, ..Showing::default() };
        let map = shared.reopen(showing.over(&shared.scene)?)?;
        Ok((showing.layers, Arc::new(map)))
    });
    Ok(Maps { own: own.collect::<Result<_>>()?, shared })
}

/// A flag that a thread raises when one of the library's files changes. The thread ends with the library.
fn watch(library: &Arc<Library>, waker: &Waker) -> Arc<AtomicBool> {
    let changed = Arc::new(AtomicBool::new(false));
    let (flag, library, waker) = (changed.clone(), Arc::downgrade(library), waker.clone());
    std::thread::spawn(move || {
        while let Some(has_changed) = library.upgrade().map(|library| library.notice_changes()) {
            if has_changed {
                flag.store(true, Ordering::SeqCst);
                waker.wake();
            }
            std::thread::sleep(WATCH_INTERVAL);
        }
    });
    changed
}
