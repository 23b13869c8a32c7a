use super::input::{Input, numbers};
use super::picture::moment;
use super::terminal::{print, progress};
use crate::error::{Error, Result};
use crate::layers::Map;
use crate::layers::flood::{Flood as FloodLayer, Water};
use crate::scene::Moment;
use clap::Args;
use serde_json::{Value, json};
use std::any::Any;

/// The most cells along the longer side of a flood that are summed one by one.
const MOST_CELLS: usize = 4096;

/// Prints each flood's area, volume and greatest depth over time, as CSV
#[derive(Args)]
pub(super) struct Flood {
    #[command(flatten)]
    input: Input,

    /// A time to measure at; give as many as you like [default: those of the keyframes]
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = moment)]
    time: Vec<Moment>,

    /// Adds a column with the depth at a point in the scene's CRS; give as many as you like
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = numbers::<2>)]
    at: Vec<[f64; 2]>,

    /// Prints a JSON list of {layer, time, area_m2, volume_m3, deepest_m, depths_m}
    #[arg(long)]
    json: bool,
}

impl Flood {
    pub fn run(self) -> Result<()> {
        let map = self.input.map()?;
        let layers = map.layers.iter().filter_map(|layer| {
            let flood: &FloodLayer = (&**layer.content.as_ref().ok()? as &dyn Any).downcast_ref()?;
            let lists = [self.time.clone(), flood.water.times(), vec![map.stage.time]];
            let times = lists.into_iter().find(|times| !times.is_empty())?;
            Some(times.into_iter().map(move |time| (&layer.keys.name, &*flood.water, time)))
        });
        let wanted: Vec<_> = layers.flatten().collect();
        if wanted.is_empty() {
            return Err(Error::new("the scene has no flood").mend("add a layer with type = \"flood\""));
        }
        let bar = progress("Measuring", Some(wanted.len() as u64));
        let rows = bar.wrap_iter(wanted.into_iter()).map(|(name, water, time)| self.row(&map, name, water, time));
        let rows = rows.collect::<Result<Vec<_>>>()?;
        if self.json {
            return print(format!("{:#}", Value::from(rows)));
        }
        let columns = ["layer", "time", "area_m2", "volume_m3", "deepest_m"];
        let depths: String = (1..=self.at.len()).map(|number| format!(",depth_{number}_m")).collect();
        print(columns.join(",") + &depths)?;
        rows.iter().try_for_each(|row| {
            let cells =
                columns.iter().map(|column| &row[column]).chain(row["depths_m"].as_array().into_iter().flatten());
            print(cells.map(|cell| cell.to_string().replace("\\\"", "\"\"")).collect::<Vec<_>>().join(","))
        })
    }

    fn row(&self, map: &Map, name: &str, water: &Water, time: Moment) -> Result<Value> {
        let rounded = |number: f64| (number * 1000.0).round() / 1000.0;
        let extent = water.extent(map.surface(), time, MOST_CELLS)?;
        let depth =
            |at: &[f64; 2]| water.depth(map.surface(), map.frame().world_from_crs((*at).into()), time).map(rounded);
        Ok(json!({
            "layer": name,
            "time": if time.is_date { Value::from(time.to_string()) } else { time.value.into() },
            "area_m2": rounded(extent.square_metres),
            "volume_m3": rounded(extent.cubic_metres),
            "deepest_m": rounded(extent.deepest),
            "depths_m": self.at.iter().map(depth).collect::<Result<Vec<_>>>()?,
        }))
    }
}
