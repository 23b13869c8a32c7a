//! Rasters pasted onto one grid, later ones on top. Mosaics and VRT files are both made of this.

use super::model::{Raster, Window};
use super::sample::SampleType;
use super::store::{Piece, Store, Visitor};
use crate::error::Result;
use crate::formats::recent::Recent;
use crate::space::crs::Reprojection;
use crate::space::{Bounds, Grid};
use glam::{DAffine2, DMat2, DVec2, UVec2, dvec2, uvec2};
use parking_lot::Mutex;
use std::sync::Arc;

pub(super) const MAX_MEMBERS: usize = 250_000;
/// Members kept open. Each takes a file descriptor, and those without tiles keep all their cells.
const MAX_OPEN_MEMBERS: usize = 96;
const MAX_OPEN_CELLS: u64 = 256 << 20;
/// A member that is much finer than the collage is read in windows of at most this many cells.
const MAX_READ_CELLS: u64 = 4 << 20;
/// A reprojection is taken as affine over squares of this many cells, which errs by far less than a cell.
const AFFINE_SIDE: u32 = 32;

type OpenMember = Box<dyn Fn(usize) -> Result<Arc<dyn Raster>> + Send + Sync>;
/// Locked while it is being opened, so that two threads do not both decode a whole file.
type Slot = Arc<Mutex<Option<Arc<dyn Raster>>>>;

/// The files of a collage, opened when they are needed.
pub(super) struct Members {
    open: OpenMember,
    slots: Recent<usize, Slot>,
    choosing: Mutex<()>,
}

impl Members {
    pub fn new(typical_size: UVec2, open: impl Fn(usize) -> Result<Arc<dyn Raster>> + Send + Sync + 'static) -> Self {
        let fitting = MAX_OPEN_CELLS / typical_size.as_u64vec2().element_product().max(1);
        let slots = Recent::new((fitting as usize).clamp(9, MAX_OPEN_MEMBERS));
        Self { open: Box::new(open), slots, choosing: Mutex::default() }
    }

    pub fn get(&self, member: usize) -> Result<Arc<dyn Raster>> {
        let slot = {
            let _turn = self.choosing.lock();
            self.slots.get_or_make(member, || Result::<_>::Ok(Slot::default()))?
        };
        let mut slot = slot.lock();
        match &*slot {
            Some(raster) => Ok(raster.clone()),
            None => Ok(slot.insert((self.open)(member)?).clone()),
        }
    }
}

/// From the collage's full-resolution cells to a member's.
#[derive(Clone)]
pub(super) enum Mapping {
    Affine(DAffine2),
    Reprojected { crs_from_cell: DAffine2, from_member: Arc<Reprojection>, member_from_its_crs: DAffine2 },
}

impl Mapping {
    /// The mapping about `area`, as an affine one.
    fn about(&self, area: Bounds) -> Option<DAffine2> {
        match self {
            Self::Affine(member_from_cell) => Some(*member_from_cell),
            Self::Reprojected { crs_from_cell, from_member, member_from_its_crs } => {
                let map = |cell| {
                    Some(
                        member_from_its_crs
                            .transform_point2(from_member.backward(crs_from_cell.transform_point2(cell))?),
                    )
                };
                let (center, middle, step) = (area.center(), map(area.center())?, area.size() / 2.0);
                let along = |step: DVec2| Some((map(center + step)? - middle) / step.length());
                let matrix = DMat2::from_cols(along(step.with_y(0.0))?, along(step.with_x(0.0))?);
                Some(DAffine2::from_mat2_translation(matrix, middle - matrix * center))
            }
        }
    }
}

/// One member, or a piece of one, in its place.
#[derive(Clone)]
pub(super) struct Part {
    pub member: usize,
    /// The member's band, or `None` for the one that is being read.
    pub band: Option<usize>,
    /// In the collage's full-resolution cells.
    pub area: Bounds,
    pub mapping: Mapping,
    /// A value that lets what is below show through.
    pub nodata: Option<f32>,
    pub factor: f64,
    pub offset: f64,
    /// Reads the member's opacity, from 0 to 255, in place of a band.
    pub is_mask: bool,
    /// Interpolates where cells do not coincide, which suits heights and not classes.
    pub smooth: bool,
}

impl Part {
    /// The cells of an overview whose centres lie in this part.
    fn cells(&self, full_from_cell: DVec2) -> Window {
        let edge = |full: DVec2| (full / full_from_cell - 0.5).ceil().as_uvec2();
        Window::between(edge(self.area.min), edge(self.area.max))
    }
}

pub(super) struct Collage {
    pub members: Members,
    /// As in `RasterInfo`.
    pub sizes: Vec<UVec2>,
    /// The parts of each band, or one list for all bands.
    pub bands: Vec<Vec<Part>>,
    /// The members' own colours can be pasted by the first list, which is quicker than going band by band.
    pub pastes_colors: bool,
}

/// Sizes for as many overviews as `count`, each half the last.
pub(super) fn halvings(size: UVec2, count: usize) -> Vec<UVec2> {
    let half = |size: &UVec2| (size.min_element() > 1).then(|| (*size + 1) / 2);
    std::iter::successors(Some(size), half).take(count + 1).collect()
}

trait Cell: Copy {
    const EMPTY: Self;
    fn read(member: &dyn Raster, overview: usize, window: Window, part: &Part, band: usize) -> Result<Grid<Self>>;
    fn over(self, below: Self) -> Self;
    /// Between four neighbours, row by row, if that means anything.
    fn between(_corners: [Self; 4], _share: DVec2) -> Option<Self> {
        None
    }
}

impl Cell for f32 {
    const EMPTY: Self = Self::NAN;

    fn read(member: &dyn Raster, overview: usize, window: Window, part: &Part, band: usize) -> Result<Grid<Self>> {
        if part.is_mask {
            return Ok(member
                .colors(overview, window)?
                .map(|color| if color[3] == 0 { Self::NAN } else { color[3].into() }));
        }
        let mut values = member.values(overview, window, part.band.unwrap_or(band.min(member.info().bands - 1)))?;
        if part.nodata.is_some() || (part.factor, part.offset) != (1.0, 0.0) {
            let convert = |value: f32| (f64::from(value) * part.factor + part.offset) as f32;
            values
                .cells
                .iter_mut()
                .for_each(|cell| *cell = if Some(*cell) == part.nodata { Self::NAN } else { convert(*cell) });
        }
        Ok(values)
    }

    fn over(self, below: Self) -> Self {
        if self.is_nan() { below } else { self }
    }

    fn between([a, b, c, d]: [Self; 4], share: DVec2) -> Option<Self> {
        let mix = |from: f32, to: f32, share: f64| from + (to - from) * share as f32;
        Some(mix(mix(a, b, share.x), mix(c, d, share.x), share.y)).filter(|value| !value.is_nan())
    }
}

impl Cell for [u8; 4] {
    const EMPTY: Self = [0; 4];

    fn read(member: &dyn Raster, overview: usize, window: Window, part: &Part, _band: usize) -> Result<Grid<Self>> {
        let mut colors = member.colors(overview, window)?;
        if let Some(nodata) = part.nodata {
            let is_nodata = |color: &&mut Self| color[..3].iter().all(|&level| f32::from(level) == nodata);
            colors.cells.iter_mut().filter(is_nodata).for_each(|color| *color = Self::EMPTY);
        }
        Ok(colors)
    }

    fn over(self, below: Self) -> Self {
        if self[3] == 255 || below[3] == 0 {
            return self;
        }
        let (top, bottom) = (u32::from(self[3]) * 255, u32::from(below[3]) * u32::from(255 - self[3]));
        let mix = |channel: usize| {
            ((u32::from(self[channel]) * top + u32::from(below[channel]) * bottom) / (top + bottom)) as u8
        };
        [mix(0), mix(1), mix(2), ((top + bottom) / 255) as u8]
    }
}

impl Collage {
    fn full_from_cell(&self, overview: usize) -> DVec2 {
        self.sizes[0].as_dvec2() / self.sizes[overview].as_dvec2()
    }

    fn paint<T: Cell>(&self, overview: usize, window: Window, band: usize) -> Result<Grid<T>> {
        let full_from_cell = self.full_from_cell(overview);
        let mut canvas = window.filled(T::EMPTY);
        for part in &self.bands[band.min(self.bands.len() - 1)] {
            let covered = part.cells(full_from_cell).intersection(window);
            if !covered.is_empty() {
                let member = self.members.get(part.member)?;
                Paste { part, member: &*member, band, full_from_cell, window }.paint(covered, &mut canvas)?;
            }
        }
        Ok(canvas)
    }
}

impl Store for Collage {
    fn read(&self, overview: usize, window: Window, bands: &[usize], visit: Visitor) -> Result<()> {
        for &band in bands {
            let values = self.paint::<f32>(overview, window, band)?;
            let (row_bytes, bytes) = (4 * values.columns, bytemuck::cast_slice(&values.cells));
            visit(&Piece { window, bands: band..band + 1, sample: SampleType::F32, row_bytes, bytes });
        }
        Ok(())
    }

    fn is_uniform(&self, overview: usize, window: Window) -> Result<bool> {
        let full_from_cell = self.full_from_cell(overview);
        Ok(self.bands.iter().flatten().all(|part| part.cells(full_from_cell).intersection(window).is_empty()))
    }

    fn holds_bytes(&self) -> bool {
        false
    }

    fn colors(&self, overview: usize, window: Window) -> Result<Option<Grid<[u8; 4]>>> {
        self.pastes_colors.then(|| self.paint(overview, window, 0)).transpose()
    }
}

/// The pasting of one part onto a canvas that holds `window`.
struct Paste<'a> {
    part: &'a Part,
    member: &'a dyn Raster,
    band: usize,
    full_from_cell: DVec2,
    window: Window,
}

impl Paste<'_> {
    fn paint<T: Cell>(&self, covered: Window, canvas: &mut Grid<T>) -> Result<()> {
        let mut patches = self.patches(covered);
        let Some((_, first)) = patches.first() else { return Ok(()) };
        let sizes = &self.member.info().sizes;
        let step = first.matrix2.x_axis.length().min(first.matrix2.y_axis.length());
        let overview =
            sizes.iter().rposition(|size| f64::from(sizes[0].x) / f64::from(size.x) <= 1.1 * step).unwrap_or(0);
        let (size, shrink) = (sizes[overview], DAffine2::from_scale(sizes[overview].as_dvec2() / sizes[0].as_dvec2()));
        patches.iter_mut().for_each(|(_, member_from_cell)| *member_from_cell = shrink * *member_from_cell);

        let shift = whole_shift(&patches, covered);
        let centers = patches.iter().flat_map(|(patch, member_from_cell)| {
            let centers = Bounds { min: patch.corner.as_dvec2() + 0.5, max: patch.end().as_dvec2() - 0.5 };
            centers.corners().map(|center| member_from_cell.transform_point2(center))
        });
        let reach = Bounds::around(centers).grown(if shift.is_some() { 0.0 } else { 0.5 });
        let read = Window::between(reach.min.as_uvec2(), (reach.max + 1.0).as_uvec2().min(size));
        if read.is_empty() {
            return Ok(());
        }
        if read.size.as_u64vec2().element_product() > MAX_READ_CELLS.max(covered.size.as_u64vec2().element_product()) {
            return halves(covered).into_iter().try_for_each(|half| self.paint(half, canvas));
        }
        let source = T::read(self.member, overview, read, self.part, self.band)?;
        if let Some(shift) = shift {
            let target = Window { corner: (read.corner.as_dvec2() - shift).as_uvec2(), size: read.size };
            for (row, cells) in self.window.rows_of(target, canvas).enumerate() {
                cells.iter_mut().zip(source.row(row)).for_each(|(cell, above)| *cell = above.over(*cell));
            }
            return Ok(());
        }
        for (patch, member_from_cell) in patches {
            let source_from_cell = DAffine2::from_translation(-read.corner.as_dvec2()) * member_from_cell;
            for (row, cells) in (patch.corner.y..).zip(self.window.rows_of(patch, canvas)) {
                for (column, cell) in (patch.corner.x..).zip(cells) {
                    let at = source_from_cell.transform_point2(uvec2(column, row).as_dvec2() + 0.5);
                    *cell = sample(&source, at, self.part.smooth).over(*cell);
                }
            }
        }
        Ok(())
    }

    /// Cuts `covered` into pieces that each have an affine mapping to the member's full-resolution cells.
    fn patches(&self, covered: Window) -> Vec<(Window, DAffine2)> {
        let squares: Vec<Window> = match self.part.mapping {
            Mapping::Affine(_) => vec![covered],
            Mapping::Reprojected { .. } => covered.chunks(UVec2::splat(AFFINE_SIDE)).collect(),
        };
        let patch = |square: Window| {
            let [min, max] = [square.corner, square.end()].map(|cell| cell.as_dvec2() * self.full_from_cell);
            let member_from_cell =
                self.part.mapping.about(Bounds { min, max })? * DAffine2::from_scale(self.full_from_cell);
            member_from_cell.is_finite().then_some((square.intersection(covered), member_from_cell))
        };
        squares.into_iter().filter_map(patch).collect()
    }
}

/// The offset from the collage's cells to the member's, if they coincide.
fn whole_shift(patches: &[(Window, DAffine2)], covered: Window) -> Option<DVec2> {
    let [(_, member_from_cell)] = patches else { return None };
    let corners = Bounds { min: covered.corner.as_dvec2(), max: covered.end().as_dvec2() }.corners();
    let shifts = corners.map(|corner| member_from_cell.transform_point2(corner) - corner);
    Some(shifts[0].round()).filter(|&whole| shifts.iter().all(|shift| shift.abs_diff_eq(whole, 0.01)))
}

fn halves(window: Window) -> [Window; 2] {
    let Window { corner, size } = window;
    let (first, step) =
        if size.x > size.y { (size.with_x(size.x / 2), UVec2::X) } else { (size.with_y(size.y / 2), UVec2::Y) };
    [Window { corner, size: first }, Window::between(corner + first * step, window.end())]
}

/// `at` counts from the outer corner of the first cell.
fn sample<T: Cell>(source: &Grid<T>, at: DVec2, smooth: bool) -> T {
    let size = dvec2(source.columns as f64, source.rows as f64);
    if !(at.cmpge(DVec2::splat(-1e-6)) & at.cmplt(size + 1e-6)).all() {
        return T::EMPTY;
    }
    let cell = |at: DVec2| source[((at.x as usize).min(source.columns - 1), (at.y as usize).min(source.rows - 1))];
    let between = || {
        let corner = (at - 0.5).floor();
        T::between([DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| cell(corner + step)), at - 0.5 - corner)
    };
    smooth.then(between).flatten().unwrap_or_else(|| cell(at + 1e-9))
}
