//! The panel for species and density, and the tool that takes samples of a photograph.

use super::form::Form;
use super::kit::{Kit, Panel, PanelInfo, Place, Tool, ToolInfo};
use super::sight::{Gesture, Pointer};
use super::ui::icons::Icon;
use super::ui::{Shortcut, theme, widgets};
use super::workspace::Workspace;
use crate::layers::vegetation::{Choices, Species, Vegetation};
use crate::layers::{LAYER_TYPES, Map};
use crate::scene::{Command, KeyPath};
use imgui::{Key, Ui};
use serde_json::json;
use std::cell::Cell;
use std::rc::Rc;

const PANEL: &str = "Vegetation";
const TOOL: &str = "Sample cover";
const NOTHING: &str = "nothing";
/// A raster with more is no land cover.
const MOST_CLASSES: usize = 256;

pub(super) fn install(kit: &mut Kit) {
    let chosen = Chosen::default();
    kit.add_panel(PanelInfo { title: PANEL, place: Place::Right, shortcut: None }, VegetationPanel(chosen.clone()));
    let info = ToolInfo {
        name: TOOL,
        about: "Click a photograph to say what ground of that colour bears.",
        icon: Icon("M12 3 L6 12 L9 12 L5 18 L19 18 L15 12 L18 12 Z M12 18 L12 22"),
        shortcut: Shortcut::key(Key::V).shift(),
        group: "vegetation",
    };
    kit.add_tool(info, Sampling { chosen, species: Some(Species::Broadleaf) });
}

/// The place in the stack of the layer that is being worked on.
#[derive(Clone, Default)]
struct Chosen(Rc<Cell<usize>>);

impl Chosen {
    /// Failing that, the lowest of its type.
    fn layer<'a>(&self, map: &'a Map) -> Option<(usize, &'a Vegetation)> {
        map.shown().find(|(place, _)| *place == self.0.get()).or_else(|| map.shown().next())
    }
}

/// Gives the name that was picked, if one was.
fn species_field(ui: &Ui, id: &str, current: Option<&str>) -> Option<Option<Species>> {
    let _list = widgets::combo(ui, id, current.unwrap_or(NOTHING))?;
    let all = [None].into_iter().chain(Species::ALL.map(Some));
    all.fold(None, |picked, species| {
        ui.selectable(species.map_or(NOTHING, Species::name)).then_some(species).or(picked)
    })
}

struct VegetationPanel(Chosen);

impl Panel for VegetationPanel {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        let (map, scene) = (workspace.map(), workspace.project.document.scene().clone());
        let Some((place, vegetation)) = self.0.layer(&map).filter(|(place, _)| *place < scene.layers.len()) else {
            let about =
                "No vegetation is showing. Add a layer of that type, from land cover, polygons or a photograph.";
            return widgets::paragraph(ui, theme::FAINT, about);
        };
        let (layer, path) = (&scene.layers[place], KeyPath::parse("layers").join(place));
        widgets::row(ui, "Layer", "The vegetation layer to work on.");
        if let Some(_list) = widgets::combo(ui, "##layer", &layer.name) {
            let others = map.shown::<Vegetation>().filter(|(other, _)| ui.selectable(&map.layers[*other].keys.name));
            others.for_each(|(other, _)| self.0.0.set(other));
        }
        widgets::heading(ui, "Species");
        match &*vegetation.choices {
            Choices::Colors if widgets::wide_button(ui, "Take samples on the map") => {
                workspace.arrangement.tool = Some(TOOL)
            }
            Choices::Colors => {}
            Choices::Classes(classes) => {
                for class in classes.iter().take(MOST_CLASSES) {
                    widgets::row(ui, class, "What this class bears.");
                    let (key, current) =
                        (path.join("species").join(class), layer.entry.value["species"][class].as_str());
                    if let Some(picked) = species_field(ui, &format!("##{class}"), current)
                        .filter(|picked| picked.is_some() || current.is_some())
                    {
                        let command = picked
                            .map_or(Command::Remove(key.clone()), |species| Command::Set(key, species.name().into()));
                        workspace.apply(&format!("Set the species of class {class}"), [command]);
                    }
                }
            }
        }
        widgets::heading(ui, "Growth");
        let is_photo = matches!(*vegetation.choices, Choices::Colors);
        let keys =
            LAYER_TYPES.iter().filter(|known| known.name == layer.common.r#type).flat_map(|known| (known.keys)());
        let keys = keys.skip_while(|key| key.name != if is_photo { "samples" } else { "density" });
        Form::show(ui, &scene, &path, &keys.collect::<Vec<_>>(), &layer.entry.value).commit(workspace);
    }
}

struct Sampling {
    chosen: Chosen,
    species: Option<Species>,
}

impl Tool for Sampling {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        let map = workspace.map();
        let (Gesture::Click, Some(ground), Some((place, vegetation))) =
            (pointer.gesture, pointer.ground, self.chosen.layer(&map))
        else {
            return false;
        };
        workspace.attempt(|workspace| {
            let Some(color) = vegetation.sample(ground.truncate())? else { return Ok(()) };
            let mut item = json!({ "color": color.to_string() });
            self.species.iter().for_each(|species| item["species"] = species.name().into());
            let list = KeyPath::parse("layers").join(place).join("samples");
            workspace.apply("Take a sample", [Command::Insert { list, index: usize::MAX, item }]);
            workspace.arrangement.show_panel(PANEL);
            Ok(())
        });
        true
    }

    fn hint(&self, workspace: &Workspace) -> String {
        match self.chosen.layer(&workspace.map()).map(|(_, vegetation)| &*vegetation.choices) {
            Some(Choices::Colors) => {
                format!("Click ground that bears {}.", self.species.map_or(NOTHING, Species::name))
            }
            _ => "Add a vegetation layer whose source is a photograph, then click samples of it.".into(),
        }
    }

    fn options(&mut self, ui: &Ui, _: &mut Workspace) {
        ui.set_next_item_width(8.0 * ui.current_font_size());
        self.species = species_field(ui, "##species", self.species.map(Species::name)).unwrap_or(self.species);
    }
}
