//! Many files as one raster, on the grid of the finest of them.

use super::collage::{Collage, MAX_MEMBERS, Mapping, Members, Part, halvings};
use super::header::{Channels, Header, north_up};
use super::model::{Content, Raster, RasterInfo};
use super::sample::SampleType;
use super::store::Opened;
use crate::error::{Error, Result};
use crate::formats::blob::{changed, hash};
use crate::formats::entry::Entry;
use crate::space::Bounds;
use crate::space::crs::{Crs, Reprojection};
use glam::{DAffine2, DVec2, UVec2, dvec2, uvec2};
use rayon::prelude::*;
use std::sync::Arc;

/// Where a member lies in the mosaic's CRS.
struct Footprint {
    bounds: Bounds,
    /// `None` if it is in the mosaic's CRS already.
    from_member: Option<Arc<Reprojection>>,
}

pub(super) fn open(
    entries: Vec<Entry>,
    open_member: impl Fn(&Entry) -> Result<Arc<dyn Raster>> + Send + Sync + 'static,
) -> Result<Opened> {
    if entries.len() > MAX_MEMBERS {
        return Err(Error::new(format!("a mosaic has a limit of {MAX_MEMBERS} files")).mend("merge or leave out some"));
    }
    let infos: Vec<_> = entries.par_iter().map(|entry| Ok(open_member(entry)?.info().clone())).collect();
    let infos: Vec<RasterInfo> = infos.into_iter().collect::<Result<_>>()?;
    let crs = infos.iter().find_map(|info| info.crs.clone());
    let footprints = footprints(&infos, crs.as_ref())?;
    let (crs_from_cell, size) = common_grid(&infos, &footprints);
    let identities: Vec<u64> = infos.iter().map(|info| info.identity).collect();
    let mut header = common_header(&infos, size, hash(&identities))?;
    (header.crs, header.crs_from_cell, header.z_unit) = (crs, Some(crs_from_cell), Some(infos[0].z_unit));

    let part = |(member, (info, footprint)): (usize, (&RasterInfo, Footprint))| {
        let member_from_its_crs = info.crs_from_cell.inverse();
        Part {
            member,
            band: None,
            area: Bounds::around(
                footprint.bounds.corners().map(|corner| crs_from_cell.inverse().transform_point2(corner)),
            ),
            mapping: match footprint.from_member {
                Some(from_member) => Mapping::Reprojected { crs_from_cell, from_member, member_from_its_crs },
                None => Mapping::Affine(member_from_its_crs * crs_from_cell),
            },
            nodata: None,
            factor: info.z_unit / infos[0].z_unit,
            offset: 0.0,
            is_mask: false,
            smooth: !header.sample.is_integer(),
        }
    };
    let bands = vec![infos.iter().zip(footprints).enumerate().map(part).collect()];
    let members = Members::new(infos[0].sizes[0], move |member| {
        let raster = open_member(&entries[member])?;
        if raster.info().identity == identities[member] {
            Ok(raster)
        } else {
            Err(changed().in_file(&entries[member].path))
        }
    });
    // Wider samples are stretched over the whole mosaic, or each file would have its own brightness.
    let pastes_colors = header.sample == SampleType::U8;
    let collage = Collage { members, sizes: header.sizes.clone(), bands, pastes_colors };
    Ok((header, Box::new(collage)))
}

fn footprints(infos: &[RasterInfo], crs: Option<&Crs>) -> Result<Vec<Footprint>> {
    const STEPS: u32 = 16;
    let mut known: Vec<(Crs, Arc<Reprojection>)> = Vec::new();
    let mut footprint = |info: &RasterInfo| {
        if !info.georeferenced {
            return Err(Error::new("it does not say where it lies, so it cannot be part of a mosaic")
                .mend("give it a world file, or move it out of the way"));
        }
        let bounds = info.bounds();
        let Some((own, crs)) = info.crs.as_ref().zip(crs).filter(|(own, crs)| own != crs) else {
            return Ok(Footprint { bounds, from_member: None });
        };
        let from_member = match known.iter().find(|(known, _)| known == own) {
            Some((_, reprojection)) => reprojection.clone(),
            None => {
                let reprojection = Arc::new(Reprojection::new(own, crs, own.lonlat(bounds.center()))?);
                known.push((own.clone(), reprojection.clone()));
                reprojection
            }
        };
        let outline = (0..=STEPS).flat_map(|i| [uvec2(i, 0), uvec2(i, STEPS), uvec2(0, i), uvec2(STEPS, i)]);
        let points =
            outline.map(|step| from_member.forward(bounds.min + bounds.size() * step.as_dvec2() / f64::from(STEPS)));
        let points: Vec<DVec2> = points.collect::<Option<_>>().ok_or_else(|| {
            Error::new(format!("it has no place in the mosaic's CRS, {}", crs.title())).mend("leave it out")
        })?;
        Ok(Footprint { bounds: Bounds::around(points), from_member: Some(from_member) })
    };
    infos.iter().map(|info| footprint(info).map_err(|error| error.in_file(&info.path))).collect()
}

/// A north-up grid over every member, whose cells coincide with those of the finest.
fn common_grid(infos: &[RasterInfo], footprints: &[Footprint]) -> (DAffine2, UVec2) {
    let cell_of = |info: &RasterInfo| dvec2(info.crs_from_cell.x_axis.length(), info.crs_from_cell.y_axis.length());
    let native =
        infos.iter().zip(footprints).filter(|(_, footprint)| footprint.from_member.is_none()).map(|(info, _)| info);
    let is_finer = |a: &RasterInfo, b: &RasterInfo| cell_of(a).element_product() < 0.999 * cell_of(b).element_product();
    let finest = native.reduce(|finest, next| if is_finer(next, finest) { next } else { finest }).unwrap_or(&infos[0]);
    let (cell, anchor) = (cell_of(finest), finest.crs_from_cell.translation);
    let bounds = footprints.iter().fold(Bounds::EMPTY, |bounds, footprint| bounds.union(footprint.bounds));
    let (low, high) = (((bounds.min - anchor) / cell + 0.01).floor(), ((bounds.max - anchor) / cell - 0.01).ceil());
    (north_up(anchor + dvec2(low.x, high.y) * cell, cell), (high - low).as_uvec2())
}

fn common_header(infos: &[RasterInfo], size: UVec2, version: u64) -> Result<Header> {
    let widest = |info: &RasterInfo| match info.content {
        Content::Values { integer: true, bits } => Some(bits),
        Content::Values { .. } => None,
        Content::Palette(ref colors) if colors.len() > 256 => Some(16),
        Content::Colors | Content::Palette(_) => Some(8),
    };
    let bits = infos.iter().map(widest).try_fold(8, |most, bits| Some(bits?.max(most)));
    let sample = bits.and_then(|bits| SampleType::integer(bits.into(), false)).unwrap_or(SampleType::F32);
    let mut header = Header::new(size, infos.iter().map(|info| info.bands).max().unwrap_or(1), sample, version)?;
    let (first, is_values) = (&infos[0], |info: &RasterInfo| matches!(info.content, Content::Values { .. }));
    match &first.content {
        Content::Palette(colors) if infos.iter().all(|info| info.content == first.content) => {
            header.channels = Channels::Palette(colors.clone());
        }
        // Scanned sheets each have their own palette.
        _ if sample == SampleType::U8 && !infos.iter().any(is_values) => {
            (header.bands, header.channels) = (header.bands.max(3), Channels::Rgb([0, 1, 2]));
        }
        _ => {}
    }
    header.sizes = halvings(size, infos.iter().map(|info| info.sizes.len() - 1).min().unwrap_or(0));
    header.chunk = chunk_like(first);
    Ok(header)
}

/// The windows in which a collage of such members is best read.
pub(super) fn chunk_like(member: &RasterInfo) -> UVec2 {
    let is_striped = member.chunk.x >= member.sizes[0].x && member.chunk.y < 256;
    if is_striped {
        uvec2(member.chunk.x.clamp(256, 8192), 1)
    } else {
        member.chunk.clamp(UVec2::splat(256), UVec2::splat(1024))
    }
}
