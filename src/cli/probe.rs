use super::input::{Input, numbers};
use super::picture::{at_time, moment};
use super::terminal::print;
use crate::error::{Error, Result};
use crate::layers::Map;
use crate::scene::Moment;
use clap::Args;
use serde_json::{Value, json};

/// Prints the height and each layer's value at points
#[derive(Args)]
pub(super) struct Probe {
    #[command(flatten)]
    input: Input,

    /// A point in the scene's CRS; give as many as you like
    #[arg(long, value_name = "X,Y", required = true, allow_hyphen_values = true, value_parser = numbers::<2>)]
    at: Vec<[f64; 2]>,

    /// The points are longitude and latitude in WGS 84
    #[arg(long)]
    lonlat: bool,

    /// The scene's time: a number, or a date and time
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = moment)]
    time: Option<Moment>,

    /// Prints a JSON list of {x, y, height, layers}
    #[arg(long)]
    json: bool,
}

impl Probe {
    pub fn run(self) -> Result<()> {
        let map = at_time(self.input.map()?, self.time)?;
        let answers = self.at.iter().map(|at| self.answer(&map, *at)).collect::<Result<Vec<_>>>()?;
        if self.json {
            return print(format!("{:#}", Value::from(answers)));
        }
        for answer in answers {
            let height = answer["height"].as_f64().map_or("no ground".into(), |height| format!("{height:.2} m"));
            print(format!("{}, {}: {height}", answer["x"], answer["y"]))?;
            let mut values = answer["layers"].as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
            values.try_for_each(|(name, value)| print(format!("  {name}: {value}")))?;
        }
        Ok(())
    }

    fn answer(&self, map: &Map, at: [f64; 2]) -> Result<Value> {
        let frame = map.frame();
        let point =
            if self.lonlat { frame.world_from_lonlat(at.into()) } else { Some(frame.world_from_crs(at.into())) };
        let point = point.ok_or_else(|| match frame.crs() {
            Some(_) => {
                Error::new(format!("{}, {} has no place in the scene's CRS", at[0], at[1])).mend("give longitude first")
            }
            None => Error::new("the scene has no coordinate system, so it has no longitudes").mend("set `terrain.crs`"),
        })?;
        let [x, y] = if self.lonlat { frame.crs_from_world(point).into() } else { at };
        let mut answer =
            json!({ "x": x, "y": y, "height": map.surface().height(point)?, "layers": map.probe_layers(point)? });
        if self.lonlat {
            (answer["lon"], answer["lat"]) = (at[0].into(), at[1].into());
        }
        Ok(answer)
    }
}
