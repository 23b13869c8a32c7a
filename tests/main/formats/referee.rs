//! Holds `info` and `probe` against GDAL's and PROJ's answers for the same files.

use super::python;
use crate::common::{Outcome, Studio};
use serde_json::Value;

/// Decoders of JPEG and lossy WebP may round and smooth the colour planes differently.
const LOSSY_LEVELS: f64 = 6.0;
/// PROJ may choose another datum shift, and two that are each good to a metre may be this far apart.
const GOOD_SHIFT_METRES: f64 = 2.0;
/// Where the program warns that a shift is only approximate. The roughest that PROJ chooses here is rated at 20 m.
const ROUGH_SHIFT_METRES: f64 = 30.0;

type Verdict<T = ()> = Result<T, String>;

#[track_caller]
pub fn assert_as_gdal(studio: &Studio, names: &str) {
    let answers: Vec<Value> = serde_json::from_str(&python(studio, include_str!("referee.py"), names)).unwrap();
    assert!(!answers.is_empty());
    let fault = |gdal: &Value| {
        let file = Case { studio, name: gdal["name"].as_str().unwrap(), gdal };
        file.compare_info().and_then(|()| file.compare_cells()).err().map(|fault| format!("{}: {fault}", file.name))
    };
    let faults: Vec<_> = answers.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {} differ:\n{}", faults.len(), answers.len(), faults.join("\n"));
}

struct Case<'a> {
    studio: &'a Studio,
    name: &'a str,
    gdal: &'a Value,
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn compare(what: &str, ours: f64, theirs: f64, tolerance: f64) -> Verdict {
    let agree = (ours - theirs).abs() <= tolerance || ours.is_nan() && theirs.is_nan();
    if agree { Ok(()) } else { Err(format!("{what} is {ours}, not {theirs}")) }
}

impl Case<'_> {
    /// The JSON, and the warnings.
    fn ask(&self, arguments: &str) -> Verdict<(Value, String)> {
        let outcome = Outcome::of(&mut self.studio.orolens(&format!("{arguments} --json")));
        Ok((serde_json::from_str(&outcome.stdout).map_err(|_| outcome.stderr.clone())?, outcome.stderr))
    }

    fn tolerance(&self) -> f64 {
        let greatest = number(&self.gdal["min"]).abs().max(number(&self.gdal["max"]).abs());
        if self.gdal["is_lossy"] == true { LOSSY_LEVELS } else { 2e-5 * greatest }
    }

    fn compare_info(&self) -> Verdict {
        let ((ours, warnings), gdal) = (self.ask(&format!("info {}", self.name))?, self.gdal);
        if let Some(key) = ["size", "bands"].into_iter().find(|key| ours[key] != gdal[key]) {
            return Err(format!("{key} is {}, not {}", ours[key], gdal[key]));
        }
        let crs = ours["crs"].as_str().unwrap_or_default();
        let has_crs = !gdal["samples"][0]["lonlat"].is_null();
        let other_code = gdal["epsg"].as_str().is_some_and(|code| !crs.contains(code));
        if has_crs == crs.is_empty() || other_code {
            return Err(format!("the CRS is `{crs}`, not {}; {warnings}", gdal["epsg"]));
        }
        let slack = 1e-4 * number(&ours["cell"][0]);
        (0..4).try_for_each(|i| compare("an edge", number(&ours["bounds"][i]), number(&gdal["bounds"][i]), slack))?;
        ["min", "max"].iter().try_for_each(|key| compare(key, number(&ours[key]), number(&gdal[key]), self.tolerance()))
    }

    /// The first band is the terrain, and the next two are layers.
    fn compare_cells(&self) -> Verdict {
        let (name, samples) = (self.name, self.gdal["samples"].as_array().unwrap());
        let bands = samples[0]["values"].as_array().unwrap().len();
        let layer = |band| format!("[[layers]]\nname = '{band}'\ntype = 'values'\nsource = '{name}'\nband = {band}\n");
        self.studio
            .write("case.toml", format!("[terrain]\nsource = '{name}'\n{}", String::from_iter((2..=bands).map(layer))));
        let probe = |key: &str, options: &str| {
            let points = samples.iter().map(|sample| format!(" --at {},{}", sample[key][0], sample[key][1]));
            self.ask(&format!("probe case.toml {options}{}", String::from_iter(points)))
        };
        let is_geographic = self.gdal["is_geographic"] == true;
        let (answers, _) = if is_geographic { probe("lonlat", "--lonlat")? } else { probe("at", "")? };
        for (ours, theirs) in answers.as_array().unwrap().iter().zip(samples) {
            let (what, values) = (format!("the value at {}", theirs["at"]), &theirs["values"]);
            let height = number(&values[0]) * number(&self.gdal["z_unit"]);
            compare(&what, number(&ours["height"]), height, self.tolerance())?;
            for band in 1..bands {
                compare(
                    &what,
                    number(&ours["layers"][(band + 1).to_string()]),
                    number(&values[band]),
                    self.tolerance(),
                )?;
            }
        }
        if is_geographic || samples[0]["lonlat"].is_null() {
            return Ok(());
        }
        let (answers, warnings) = probe("lonlat", "--lonlat")?;
        let slack = if warnings.contains("approximate") { ROUGH_SHIFT_METRES } else { GOOD_SHIFT_METRES };
        answers.as_array().unwrap().iter().zip(samples).try_for_each(|(ours, theirs)| {
            let miss =
                (number(&ours["x"]) - number(&theirs["at"][0])).hypot(number(&ours["y"]) - number(&theirs["at"][1]));
            compare(&format!("{warnings}the distance from PROJ's place"), miss, 0.0, slack)
        })
    }
}
