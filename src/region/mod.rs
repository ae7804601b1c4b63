//! Where samples are taken.

mod window;

use smallvec::SmallVec;

use crate::error::{Error, Result, refuse, spelled, within};
pub use window::Window;

/// The most samples along one side. Shaders multiply by a sample's index exactly up to here.
pub(crate) const MAX_SIDE: u32 = 1 << 20;
/// The most samples along each side of a pixel.
pub(crate) const MAX_ANTIALIAS: u32 = 8;
/// The largest coordinate or step.
pub(crate) const MAX_COORDINATE: f64 = 1e18;
/// The shortest and the longest step.
pub(crate) const STEPS: [f64; 2] = [1.0 / MAX_COORDINATE, MAX_COORDINATE];

/// How an image's pixels are laid over the noise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Projection {
    /// A regular grid along the axes.
    #[default]
    Plane,
    /// An equirectangular map of the unit sphere around the origin, with +y at the top.
    Sphere,
    /// The unit sphere as six cube-map faces, one a slice: +x, -x, +y, -y, +z, -z.
    Cube,
}

spelled!(Projection as "projection" { Plane = "plane", Sphere = "sphere", Cube = "cube" });

/// A grid of samples. Sample `(i, j, k)` lies at `origin + (index + 0.5) * step`.
///
/// Rows run from top to bottom with y growing, and pixels are square. The default step is
/// `1 / width`, so a noise's frequency is the number of cells across the image.
///
/// ```
/// use noisewright::Region;
///
/// // The second chunk along x, where a chunk is 64 samples of half a unit.
/// let chunk = Region::new(64, 64).step(0.5).origin([32.0, 0.0]);
/// assert_eq!(chunk.position([0, 0, 0])[..2], [32.25, 0.25]);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    size: [u32; 3],
    axes: usize,
    /// Inline, so that a region for each chunk allocates nothing.
    origin: SmallVec<[f64; 4]>,
    step: Option<f64>,
    /// For the coarser levels of a ground, whose rows may not be a step apart.
    row_step: Option<f64>,
    slice_step: Option<f64>,
    projection: Projection,
    /// Whether a cube's tangents point east and south, as a sphere's do, and not along each face.
    by_compass: bool,
    at_corners: bool,
    /// The samples that were added on every side. The limit on a side does not count them.
    halo: u32,
}

impl Region {
    /// An image.
    #[inline]
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            size: [width, height, 1],
            axes: 2,
            origin: SmallVec::new(),
            step: None,
            row_step: None,
            slice_step: None,
            projection: Projection::Plane,
            by_compass: false,
            at_corners: false,
            halo: 0,
        }
    }

    /// A volume.
    #[inline]
    pub fn volume(width: u32, height: u32, depth: u32) -> Self {
        Self { size: [width, height, depth], axes: 3, ..Self::new(width, height) }
    }

    /// An equirectangular map of the unit sphere, usually twice as wide as high.
    pub fn sphere(width: u32, height: u32) -> Self {
        Self { projection: Projection::Sphere, ..Self::new(width, height) }
    }

    /// The six faces of a cube map of the unit sphere.
    pub fn cube(side: u32) -> Self {
        Self { projection: Projection::Cube, ..Self::volume(side, side, 6) }
    }

    /// Moves the region's corner, or the sphere's centre. Coordinates beyond the region's own
    /// axes select a slice of 3D or 4D noise, exactly at those coordinates.
    #[must_use]
    pub fn origin(mut self, origin: impl AsRef<[f64]>) -> Self {
        self.origin = SmallVec::from_slice(origin.as_ref());
        self
    }

    /// Sets the distance between neighbouring samples, in world units.
    #[must_use]
    #[inline]
    pub fn step(mut self, step: f64) -> Self {
        self.step = Some(step);
        self
    }

    /// Sets the distance between a volume's slices, if that is not the step. As the frames of an
    /// animation, they then change at a rate that does not depend on the size.
    #[must_use]
    pub fn slice_step(mut self, step: f64) -> Self {
        self.slice_step = Some(step);
        self
    }

    /// Puts sample `i` of a plane or a volume at `origin + i * step`, half a step before its usual
    /// place. Chunks of `2^n + 1` samples then share their edges, and a level of detail with twice the step
    /// has every other sample. It is also where Godot takes its pixels.
    #[must_use]
    pub fn corners(mut self) -> Self {
        self.at_corners = true;
        self
    }

    /// Width, height and depth in samples. An image has depth 1 and a cube map 6.
    #[inline]
    pub fn size(&self) -> [u32; 3] {
        self.size
    }

    /// How pixels are laid over the noise.
    #[inline]
    pub fn projection(&self) -> Projection {
        self.projection
    }

    /// The dimensions a noise needs to fill this region.
    #[inline]
    pub fn dimensions(&self) -> usize {
        let spanned = if self.projection == Projection::Plane { self.axes } else { 3 };
        spanned.max(self.origin.len())
    }

    /// The region's length along each of its axes in world units: the period that tiles it.
    pub fn extent(&self) -> Vec<f64> {
        self.lengths()[..self.axes].to_vec()
    }

    /// The region's length along each axis in world units, and 0 for the axes that it lacks.
    #[inline(always)]
    pub(crate) fn lengths(&self) -> [f64; 4] {
        std::array::from_fn(|axis| match (self.step, self.slice_step) {
            _ if axis >= self.axes => 0.0,
            (_, Some(step)) if axis == 2 => f64::from(self.size[2]) * step,
            (Some(_), _) => f64::from(self.size[axis]) * self.spacing_along(axis),
            (None, _) => f64::from(self.size[axis]) / f64::from(self.size[0]),
        })
    }

    /// The distance between neighbouring samples along one axis.
    #[inline]
    pub(crate) fn spacing_along(&self, axis: usize) -> f64 {
        let step = match axis {
            1 => self.row_step,
            2 => self.slice_step,
            _ => None,
        };
        step.unwrap_or_else(|| self.spacing())
    }

    /// The distance between neighbouring samples; on a sphere, at the middle of the image.
    #[inline]
    pub fn spacing(&self) -> f64 {
        let across = match self.projection {
            Projection::Plane => 1.0,
            Projection::Sphere => std::f64::consts::TAU,
            Projection::Cube => 2.0,
        };
        self.step.unwrap_or(across / f64::from(self.size[0]))
    }

    /// The position of one sample. Coordinates that the region does not have are 0.
    pub fn position(&self, index: [u32; 3]) -> [f64; 4] {
        let mut position = self.corner();
        if self.projection == Projection::Plane {
            for axis in 0..self.axes {
                position[axis] += (f64::from(index[axis]) + 0.5) * self.spacing_along(axis);
            }
        } else {
            for (coordinate, offset) in position.iter_mut().zip(self.frame(index)[0]) {
                *coordinate += offset;
            }
        }
        position
    }

    /// Checks the size, origin and step against their limits.
    pub fn check(&self) -> Result<()> {
        if self.size.iter().any(|side| !(1..=MAX_SIDE.saturating_add(2 * self.halo)).contains(side))
        {
            let sides: Vec<String> = self.size[..self.axes].iter().map(u32::to_string).collect();
            let expected = format!("1 to {MAX_SIDE} samples a side");
            return Err(Error::invalid("size", sides.join("x"), expected));
        }
        if self.origin.len() > 4 {
            refuse!("origin has {} coordinates: noise has at most 4", self.origin.len());
        }
        for &coordinate in &self.origin {
            within("origin", coordinate, -MAX_COORDINATE, MAX_COORDINATE)?;
        }
        if self.step.is_some() && self.projection != Projection::Plane {
            refuse!("step has no meaning on a sphere or cube: change the frequency instead");
        }
        if let Some(step) = self.slice_step {
            if self.axes < 3 || self.projection != Projection::Plane {
                refuse!("slice-step needs a volume, whose size is WxHxD");
            }
            within("slice-step", step, STEPS[0], STEPS[1])?;
        }
        within("step", self.spacing(), STEPS[0], STEPS[1]).map(drop)
    }

    /// 2 for an image, 3 for a volume or a cube map.
    #[inline]
    pub(crate) fn axes(&self) -> usize {
        self.axes
    }

    /// Whether it is one image of a plane.
    #[inline]
    pub(crate) fn is_flat(&self) -> bool {
        self.axes == 2 && self.projection == Projection::Plane
    }

    /// Whether it is a plane that spans whole periods along x and y.
    pub(crate) fn repeats_with(&self, period: &[f64]) -> bool {
        let repeats = |axis: usize| {
            let periods = self.lengths()[axis] / period.get(axis).unwrap_or(&0.0);
            periods >= 0.5 && (periods - periods.round()).abs() < 1e-9
        };
        self.projection == Projection::Plane && (0..2).all(repeats)
    }

    /// Whether it has both an origin and a step, as a part of a larger picture does.
    pub(crate) fn is_part(&self) -> bool {
        self.step.is_some() && !self.origin.is_empty()
    }

    /// A flat region with this many more samples on every side.
    pub(crate) fn grown(&self, halo: u32) -> Self {
        let size = [0, 1].map(|axis| self.size[axis] + 2 * halo);
        Self { halo, ..self.resampled([-f64::from(halo); 2], [1.0; 2], size) }
    }

    /// Another flat region in the same plane. Its corner and its steps are counted in this one's steps.
    pub(crate) fn resampled(&self, corner: [f64; 2], steps: [f64; 2], size: [u32; 2]) -> Self {
        let mut origin = self.corner();
        (0..2).for_each(|axis| origin[axis] += corner[axis] * self.spacing_along(axis));
        let [step, row_step] = [0, 1].map(|axis| steps[axis] * self.spacing_along(axis));
        let region = Self { row_step: Some(row_step), ..Self::new(size[0], size[1]) };
        region.origin(&origin[..self.dimensions()]).step(step)
    }

    /// The same region with `side` x `side` samples in the place of each, in as many slices.
    pub(crate) fn refined(&self, side: u32) -> Result<Self> {
        within("antialias", side.into(), 1.0, MAX_ANTIALIAS.into())?;
        if side == 1 {
            return Ok(self.clone());
        }
        let [width, height, depth] = self.size;
        if width.max(height) > MAX_SIDE / side {
            refuse!(TooLarge: "with an antialias of {side}, a side has at most {} pixels", MAX_SIDE / side);
        }
        let is_volume = self.axes == 3 && self.projection == Projection::Plane;
        let refined = Self {
            size: [width * side, height * side, depth],
            step: self.step.map(|step| step / f64::from(side)),
            slice_step: is_volume.then(|| self.spacing_along(2)),
            at_corners: false,
            ..self.clone()
        };
        Ok(if self.at_corners {
            refined.origin(&self.corner()[..self.dimensions()])
        } else {
            refined
        })
    }

    /// A plane or a volume with the same corner and steps, and as many of these sides as it has.
    pub(crate) fn resized(&self, mut size: [u32; 3]) -> Self {
        size[self.axes()..].fill(1);
        Self { size, step: Some(self.spacing()), ..self.clone() }
    }

    /// A plane or a volume that is moved by whole samples.
    pub(crate) fn moved(&self, by: [i32; 3]) -> Self {
        let mut origin = self.padded_origin();
        for axis in 0..self.axes {
            origin[axis] += f64::from(by[axis]) * self.spacing_along(axis);
        }
        self.clone().origin(&origin[..self.dimensions()])
    }

    /// [`Self::resized`] with no limit on a side, for checking a box of which only parts are computed.
    pub(crate) fn spanning(&self, size: [u32; 3]) -> Self {
        Self { halo: u32::MAX / 2, ..self.resized(size) }
    }

    /// A slice of 3D noise as a volume, which also has the slice a step further along z.
    pub(crate) fn with_next_slice(&self) -> Self {
        let [x, y, z, _] = self.corner();
        let step = self.spacing();
        Self::volume(self.size[0], self.size[1], 2).origin([x, y, z - 0.5 * step]).step(step)
    }

    /// The origin and the step, as they were given.
    pub(crate) fn placement(&self) -> (Vec<f64>, Option<f64>) {
        (self.origin.to_vec(), self.step)
    }

    /// The step between slices, as it was given.
    pub(crate) fn given_slice_step(&self) -> Option<f64> {
        self.slice_step
    }

    pub(crate) fn is_at_corners(&self) -> bool {
        self.at_corners
    }

    /// The origin, padded with zeros.
    #[inline]
    pub(crate) fn padded_origin(&self) -> [f64; 4] {
        std::array::from_fn(|axis| self.origin.get(axis).copied().unwrap_or(0.0))
    }

    /// The place half a step before the first sample, or a sphere's centre.
    #[inline]
    pub(crate) fn corner(&self) -> [f64; 4] {
        let mut corner = self.padded_origin();
        if self.at_corners && self.projection == Projection::Plane {
            (0..self.axes).for_each(|axis| corner[axis] -= 0.5 * self.spacing_along(axis));
        }
        corner
    }

    /// The lowest corner and the sides of a box that holds every sample.
    #[inline]
    pub(crate) fn bounding_box(&self) -> ([f64; 4], [f64; 4]) {
        let [x, y, z, w] = self.corner();
        match self.projection {
            Projection::Plane => ([x, y, z, w], self.lengths()),
            _ => ([x - 1.0, y - 1.0, z - 1.0, w], [2.0, 2.0, 2.0, 0.0]),
        }
    }

    /// The largest magnitude of any coordinate in that box.
    #[inline]
    pub(crate) fn furthest(&self) -> f64 {
        let (corner, extent) = self.bounding_box();
        let along = |axis: usize| (-corner[axis]).max(corner[axis] + extent[axis]);
        (0..4).map(along).fold(0.0, f64::max)
    }

    /// This region as a picture lights it. With `hillshade`, the faces of a cube have their slopes along east and
    /// south, so that they share one light.
    pub(crate) fn lit(&self, hillshade: bool) -> Self {
        Self { by_compass: hillshade && self.projection == Projection::Cube, ..self.clone() }
    }

    pub(crate) fn is_by_compass(&self) -> bool {
        self.by_compass
    }

    /// How far across or down the image a sample lies, from 0 to 1.
    fn share_along(&self, axis: usize, index: u32) -> f64 {
        (f64::from(index) + 0.5) / f64::from(self.size[axis])
    }

    /// The longitude of a column of a sphere's map, in radians.
    pub(crate) fn longitude(&self, column: u32) -> f64 {
        (self.share_along(0, column) - 0.5) * std::f64::consts::TAU
    }

    /// The latitude of a row of a sphere's map, in radians.
    pub(crate) fn latitude(&self, row: u32) -> f64 {
        (0.5 - self.share_along(1, row)) * std::f64::consts::PI
    }

    /// On a sphere or cube: the area of each pixel of a row, where the largest has 1.
    pub(crate) fn areas(&self, row: u32) -> impl Iterator<Item = f64> {
        let from_middle = |axis: usize, index: u32| 2.0 * self.share_along(axis, index) - 1.0;
        let on_sphere = (self.projection == Projection::Sphere).then(|| self.latitude(row).cos());
        (0..self.size[0]).map(move |column| {
            let squared = 1.0 + from_middle(0, column).powi(2) + from_middle(1, row).powi(2);
            on_sphere.unwrap_or_else(|| (squared * squared.sqrt()).recip())
        })
    }

    /// On a sphere or cube: the direction to a sample, then the unit tangents that point
    /// rightwards and downwards in the image there.
    pub(crate) fn frame(&self, index: [u32; 3]) -> [[f64; 3]; 3] {
        if self.projection == Projection::Sphere {
            let (sin_e, cos_e) = self.longitude(index[0]).sin_cos();
            let (sin_n, cos_n) = self.latitude(index[1]).sin_cos();
            return [
                [cos_n * sin_e, sin_n, cos_n * cos_e],
                [cos_e, 0.0, -sin_e],
                [sin_n * sin_e, -cos_n, sin_n * cos_e],
            ];
        }
        let [forward, right, down] = CUBE_FACES[index[2] as usize % 6];
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let unit = |a: [f64; 3]| a.map(|x| x / dot(a, a).sqrt());
        let less = |a: [f64; 3], b: [f64; 3]| [0, 1, 2].map(|i| a[i] - dot(a, b) * b[i]);
        let [s, t] = [0, 1].map(|axis| 2.0 * self.share_along(axis, index[axis]) - 1.0);
        let direction = unit([0, 1, 2].map(|i| forward[i] + s * right[i] + t * down[i]));
        if self.by_compass {
            return compass_frame(direction);
        }
        let right = unit(less(right, direction));
        [direction, right, unit(less(less(down, direction), right))]
    }
}

/// Within this distance of the polar axis, a compass's tangents shrink to nothing. At full length
/// they would spin around the pole, and the shading with them.
pub(crate) const POLAR_CAP: f64 = 0.1;

/// A direction, then the tangents that point east and south there.
fn compass_frame([x, y, z]: [f64; 3]) -> [[f64; 3]; 3] {
    let radius = x.hypot(z).max(POLAR_CAP);
    let east = [z, 0.0, -x];
    let south = [x * y, -x * x - z * z, z * y];
    [[x, y, z], east.map(|part| part / radius), south.map(|part| part / radius)]
}

/// Forward, right and down of each face, as Vulkan, Direct3D and OpenGL lay out a cube map.
const CUBE_FACES: [[[f64; 3]; 3]; 6] = [
    [[1., 0., 0.], [0., 0., -1.], [0., -1., 0.]],
    [[-1., 0., 0.], [0., 0., 1.], [0., -1., 0.]],
    [[0., 1., 0.], [1., 0., 0.], [0., 0., 1.]],
    [[0., -1., 0.], [1., 0., 0.], [0., 0., -1.]],
    [[0., 0., 1.], [1., 0., 0.], [0., -1., 0.]],
    [[0., 0., -1.], [-1., 0., 0.], [0., -1., 0.]],
];

/// The unit vector along `axis`.
pub(crate) fn unit(axis: usize) -> [f64; 4] {
    std::array::from_fn(|other| f64::from(other == axis))
}
