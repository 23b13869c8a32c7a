//! What a timeline does to the scene: a track for each thing that any of its keys gives.

use super::setting::{Change, Setting};
use super::track::{Mix, Track};
use crate::error::Result;
use crate::layers::map::Map;
use crate::scene::timeline::TimelineKey;
use crate::scene::{Entry, Framing, KeyPath, Keys, LensKeys, LensKind, Moment, Scene, Viewpoint};
use crate::warnings::warn;
use serde_json::Value;

/// Of each view's part of a tour, the share for which the camera rests.
const REST: f64 = 0.3;

#[derive(Default)]
pub(super) struct Script {
    /// Of the keys that have a camera, each with its second.
    pub framings: Vec<(f64, Framing)>,
    pub time: Track<Moment>,
    /// Whether `time` only keeps the scene's own.
    is_time_still: bool,
    /// By their places in the scene.
    layers: Vec<Presence>,
    lenses: Vec<Presence>,
    settings: Vec<Setting>,
    /// The second of the last key that was added. What a key is the first to give starts to change there.
    previous: Option<f64>,
}

#[derive(Clone, Default)]
struct Presence {
    /// From 0 for off to 1 for on.
    shown: Track<f64>,
    /// Whether keys name it themselves, rather than through their views.
    is_named: bool,
}

impl Script {
    /// Also gives how long it lasts: 0 if the scene has nothing to play.
    pub fn of_timeline(map: &Map, keyframes: &[Moment]) -> Result<(Self, f64)> {
        let (scene, mut script) = (&*map.scene, Self::empty(&map.scene));
        if scene.timeline.keys.is_empty() {
            let duration = if script.improvise(scene, keyframes) { scene.timeline.duration } else { 0.0 };
            return Ok((script, duration));
        }
        let mut keys: Vec<_> =
            scene.timeline.keys.iter().zip(scene.entry.key("timeline").key("keys").items()?).collect();
        keys.sort_by(|a, b| a.0.at.total_cmp(&b.0.at));
        if let Some([_, (key, entry)]) = keys.windows(2).find(|pair| pair[0].0.at == pair[1].0.at) {
            let error = entry.error(format!("two keys of the timeline are at the same second, {}", key.at));
            return Err(error.mend("merge them, or change the `at` of one"));
        }
        keys.iter().try_for_each(|(key, entry)| script.add_key(map, key, entry))?;
        for setting in script.settings.iter_mut().filter(|setting| setting.change == Change::Sudden) {
            let mut between = setting.values.0.windows(2).map(|pair| pair[0].1.mix(&pair[1].1, 0.3));
            if between.all(|value| try_out(map, [(setting.path.clone(), value)]).is_ok()) {
                setting.change = Change::Even;
            }
        }
        Ok((script, keys[keys.len() - 1].0.at))
    }

    pub fn of_flight(scene: &Scene, shown: &Map, view: &Viewpoint, duration: f64) -> Self {
        let mut script = Self::empty(scene);
        script.show_as(&shown.scene, 0.0, None);
        script.show_as(scene, duration, Some(view));
        let times = shown.layers.iter().flat_map(|layer| &layer.content).flat_map(|layer| layer.times());
        let first = times.min_by(|a, b| a.value.total_cmp(&b.value));
        let arrival = view.time.or(scene.time).or(first).unwrap_or(shown.stage.time);
        script.time = Track(vec![(0.0, Moment { value: shown.stage.time.value, ..arrival }), (duration, arrival)]);
        script
    }

    fn empty(scene: &Scene) -> Self {
        let [layers, lenses] = [scene.layers.len(), scene.lenses.len()].map(|count| vec![Presence::default(); count]);
        Self { layers, lenses, ..Self::default() }
    }

    /// Plays the keyframes, or tours the views. False if there are not two of either.
    fn improvise(&mut self, scene: &Scene, keyframes: &[Moment]) -> bool {
        let (views, duration) = (&scene.views, scene.timeline.duration);
        if let [first, .., last] = *keyframes {
            self.time = Track(vec![(0.0, first), (duration, last)]);
            return true;
        }
        if views.len() < 2 {
            return false;
        }
        let part = duration / (views.len() as f64 - 1.0 + REST);
        for (view, number) in views.iter().zip(0u32..) {
            [0.0, REST].into_iter().for_each(|rest| self.add_view(scene, part * (f64::from(number) + rest), view));
        }
        true
    }

    fn add_view(&mut self, scene: &Scene, at: f64, view: &Viewpoint) {
        self.framings.push((at, view.framing.0.clone()));
        self.show_as(scene, at, Some(view));
        view.time.into_iter().for_each(|time| self.time.push(at, time));
    }

    fn show_as(&mut self, scene: &Scene, at: f64, view: Option<&Viewpoint>) {
        let shown = |names: Option<&Vec<String>>, name, is_visible| {
            f64::from(names.map_or(is_visible, |names| names.contains(name)))
        };
        for (presence, layer) in self.layers.iter_mut().zip(&scene.layers) {
            presence
                .shown
                .push(at, shown(view.and_then(|view| view.layers.as_ref()), &layer.name, layer.common.visible));
        }
        for (presence, lens) in self.lenses.iter_mut().zip(&scene.lenses) {
            presence.shown.push(at, shown(view.and_then(|view| view.lenses.as_ref()), &lens.name, lens.visible));
        }
    }

    fn add_key(&mut self, map: &Map, key: &TimelineKey, entry: &Entry) -> Result<()> {
        let (scene, at, previous) = (&*map.scene, key.at, self.previous);
        let has_time = !self.time.0.is_empty();
        if let Some(name) = &key.view {
            self.add_view(scene, at, scene.view(name)?);
        }
        if *key.framing != Framing::default() {
            // The key's own camera keys go over its view's.
            let view = key.view.as_ref().and_then(|name| scene.views.iter().position(|view| view.name == *name));
            let is_placed = key.framing.eye.is_some() || key.framing.plan || key.framing.extent.is_some();
            let mut table = match view.filter(|_| !is_placed) {
                Some(view) => scene.entry.key("views").items()?[view].table()?.clone(),
                None => Default::default(),
            };
            table.extend(entry.table()?.clone());
            self.framings.pop_if(|(last, _)| *last == at);
            self.framings.push((at, Framing::read_known(&entry.with(table.into()))?));
        }
        key.time.into_iter().for_each(|time| self.time.push(at, time));
        if let (false, Some(previous), [(_, first)]) = (has_time, previous, &self.time.0[..])
            && first.is_date == map.stage.time.is_date
        {
            self.time.0.insert(0, (previous, map.stage.time));
        }
        if self.time.0.windows(2).last().is_some_and(|pair| pair[0].1.is_date != pair[1].1.is_date) {
            return Err(entry.error("the timeline's times are both numbers and dates").mend("use one kind"));
        }
        for (name, opacity) in &key.opacity {
            let (entry, names) = (entry.key("opacity").key(name), scene.layers.iter().map(|layer| layer.name.as_str()));
            let place = place_of(name, "layer", names, &entry)?;
            if !(0.0..=1.0).contains(opacity) {
                return Err(entry.expected("a number from 0 to 1"));
            }
            self.set(map, at, path("layers", place, "opacity"), (*opacity).into(), Change::Even);
            self.layers[place].name(previous.map(|at| (at, scene.layers[place].common.visible)), (at, true));
        }
        for (name, keys) in &key.lenses {
            let names = scene.lenses.iter().map(|lens| lens.name.as_str());
            let place = place_of(name, "lens", names, &entry.key("lenses").key(name))?;
            entry.key("lenses").key(name).read::<LensKeys>()?;
            let is_on = keys.0.get("visible").and_then(Value::as_bool).unwrap_or(true);
            self.lenses[place].name(previous.map(|at| (at, scene.lenses[place].visible)), (at, is_on));
            for (name, value) in keys.0.iter().filter(|(name, _)| *name != "visible") {
                self.set(map, at, path("lenses", place, name), value.clone(), Change::Even);
            }
        }
        if let Some(sun) = &key.sun {
            let reliefs = (0..scene.layers.len()).filter(|place| scene.layers[*place].common.r#type == "relief");
            if reliefs.clone().next().is_none() {
                warn("the timeline moves the sun, but no layer of type \"relief\" is lit by it");
            }
            let angles = [("azimuth", sun.azimuth, Change::Turning), ("altitude", sun.altitude, Change::Even)];
            for (place, (name, angle, change)) in reliefs.flat_map(|place| angles.map(|angle| (place, angle))) {
                angle
                    .into_iter()
                    .for_each(|angle| self.set(map, at, path("layers", place, name), angle.into(), change));
            }
        }
        if let Some(settings) = &key.set {
            let settings = flattened(&KeyPath::default(), &settings.0);
            try_out(map, settings.clone())
                .map_err(|error| entry.key("set").error(format!("in this key's `set`: {error}")))?;
            settings.into_iter().for_each(|(path, value)| self.set(map, at, path, value, Change::Sudden));
        }
        self.previous = Some(at);
        Ok(())
    }

    fn set(&mut self, map: &Map, at: f64, path: KeyPath, value: Value, change: Change) {
        let place = self.settings.iter().position(|setting| setting.path == path).unwrap_or_else(|| {
            self.settings.push(Setting::new(path, change, map, self.previous));
            self.settings.len() - 1
        });
        self.settings[place].push(at, value);
    }

    /// Holds all that a view could set and the keys do not, so that it does not matter which view is played on.
    pub fn complete(&mut self, map: &Map) {
        let layers = self.layers.iter_mut().zip(map.scene.layers.iter().map(|layer| layer.common.visible));
        let all = layers.chain(self.lenses.iter_mut().zip(map.scene.lenses.iter().map(|lens| lens.visible)));
        for (presence, is_visible) in all.filter(|(presence, _)| presence.shown.0.is_empty()) {
            presence.shown.push(0.0, f64::from(is_visible));
        }
        if self.time.0.is_empty() {
            (self.time, self.is_time_still) = (Track(vec![(0.0, map.stage.time)]), true);
        }
    }

    pub fn release_views(&mut self) {
        let all = self.layers.iter_mut().chain(&mut self.lenses);
        all.filter(|presence| !presence.is_named).for_each(|presence| presence.shown.0.clear());
        if self.is_time_still {
            self.release_time();
        }
    }

    pub fn release_time(&mut self) {
        self.time.0.clear();
    }

    pub fn changes(&self, scene: &Scene, seconds: f64) -> Vec<(KeyPath, Value)> {
        let mut changes: Vec<_> = self.settings.iter().filter_map(|setting| setting.at(seconds)).collect();
        changes.extend(self.time.at(seconds).map(|time| (KeyPath::parse("time"), time.to_string().into())));
        // On its way in or out, a layer fades, a highlight weakens, and any other lens shrinks.
        let layers = scene.layers.iter().map(|layer| ("opacity", layer.common.opacity, layer.common.visible));
        let lenses = scene.lenses.iter().map(|lens| match lens.kind {
            LensKind::Highlight => ("strength", lens.strength, lens.visible),
            _ => ("scale", lens.scale, lens.visible),
        });
        let lists = [("layers", &self.layers, layers.collect::<Vec<_>>()), ("lenses", &self.lenses, lenses.collect())];
        for (list, presences, owns) in lists {
            for (place, (presence, (faded, own, is_visible))) in presences.iter().zip(owns).enumerate() {
                let Some(shown) = presence.shown.at(seconds) else { continue };
                let fading = path(list, place, faded);
                let full = number_at(&changes, &fading);
                let is_on = shown > 0.0 && (is_visible || full != Some(0.0));
                if is_on != is_visible {
                    changes.push((path(list, place, "visible"), is_on.into()));
                }
                if is_on && shown < 1.0 {
                    changes.push((fading, (full.unwrap_or(own) * shown).max(0.001).into()));
                }
            }
        }
        // A swipe has no size, so its layers fade instead.
        for (lens, presence) in scene.lenses.iter().zip(&self.lenses).filter(|(lens, _)| lens.kind == LensKind::Swipe) {
            let Some(shown) = presence.shown.at(seconds).filter(|shown| 0.0 < *shown && *shown < 1.0) else { continue };
            let inside =
                scene.layers.iter().enumerate().filter(|(_, layer)| layer.common.lens.as_ref() == Some(&lens.name));
            for (place, layer) in inside {
                let fading = path("layers", place, "opacity");
                let full = number_at(&changes, &fading).unwrap_or(layer.common.opacity);
                changes.push((fading, (full * shown).into()));
            }
        }
        changes
    }
}

impl Presence {
    /// Each is a second and whether it shows then. `before` counts if nothing else came before.
    fn name(&mut self, before: Option<(f64, bool)>, now: (f64, bool)) {
        let before = before.filter(|_| self.shown.0.is_empty());
        before.into_iter().chain([now]).for_each(|(at, is_shown)| self.shown.push(at, f64::from(is_shown)));
        self.is_named = true;
    }
}

fn path(list: &str, place: usize, key: &str) -> KeyPath {
    KeyPath::default().join(list).join(place).join(key)
}

fn number_at(changes: &[(KeyPath, Value)], path: &KeyPath) -> Option<f64> {
    changes.iter().rfind(|(changed, _)| changed == path)?.1.as_f64()
}

fn place_of<'a>(name: &str, what: &str, names: impl Iterator<Item = &'a str> + Clone, entry: &Entry) -> Result<usize> {
    names.clone().position(|known| known == name).ok_or_else(|| entry.with(name.into()).unknown(what, names))
}

/// Dotted keys mean the same in quotes and without.
fn flattened(start: &KeyPath, table: &serde_json::Map<String, Value>) -> Vec<(KeyPath, Value)> {
    let entries = table.iter().map(|(key, value)| {
        let path = KeyPath::parse(key).steps().iter().fold(start.clone(), |path, step| path.join(step));
        value.as_object().map_or_else(|| vec![(path.clone(), value.clone())], |inner| flattened(&path, inner))
    });
    entries.flatten().collect()
}

fn try_out(map: &Map, changes: impl IntoIterator<Item = (KeyPath, Value)>) -> Result<()> {
    map.reopen(map.scene.with(changes)?)?.check().map(drop)
}
