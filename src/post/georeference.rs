//! Where an elevation map lies on Earth, and how large its cells are there.

/// In metres, by WGS 84. Web Mercator is drawn on a sphere of this radius.
const EQUATOR_RADIUS: f64 = 6_378_137.0;

/// A map's place, in the coordinates of its own system.
#[derive(Clone, Debug)]
pub(crate) struct Georeference {
    /// The top left corner of the first pixel.
    pub corner: [f64; 2],
    /// The move to the next column, and to the next row.
    pub strides: [[f64; 2]; 2],
    pub unit: Unit,
    /// The metres in a unit of height.
    pub height_unit: f64,
    /// The coordinate system, as the three tags of GeoTIFF's keys hold it.
    pub keys: (Vec<u16>, Vec<f64>, String),
}

/// What a coordinate counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    /// A unit of length, given in metres.
    Length(f64),
    Degrees,
    /// Metres at the equator, and ever less ground away from it.
    WebMercator,
}

/// The size of a map's cells, in the unit of its heights.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellSize {
    /// Along a row, at a latitude of 0, and along a column.
    pub sides: [f64; 2],
    /// In radians: the latitude of the first row, and what each row adds. Both are 0 unless cells
    /// narrow towards the poles.
    pub latitudes: [f64; 2],
}

impl CellSize {
    pub fn square(side: f64) -> Self {
        Self { sides: [side; 2], latitudes: [0.0; 2] }
    }

    /// The sides of the cells in a row.
    pub fn in_row(&self, row: f64) -> [f64; 2] {
        let latitude = self.latitudes[0] + self.latitudes[1] * row;
        [self.sides[0] * latitude.cos().max(1e-6), self.sides[1]]
    }

    /// The sides of the cells in the middle of this many rows.
    pub fn in_middle(&self, rows: u32) -> [f64; 2] {
        self.in_row(f64::from(rows - 1) / 2.0)
    }

    /// The side of a square that is as large as those.
    pub fn mean_side(&self, rows: u32) -> f64 {
        let [across, down] = self.in_middle(rows);
        (across * down).sqrt()
    }
}

impl Georeference {
    /// The coordinates of a place that is counted in pixels from the corner.
    pub fn at(&self, [column, row]: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|k| self.corner[k] + column * self.strides[0][k] + row * self.strides[1][k])
    }

    /// Follows a map whose columns or rows are put in reverse.
    pub fn mirror(&mut self, axis: usize, count: u32) {
        self.corner = self.at([0, 1].map(|index| if index == axis { count.into() } else { 0.0 }));
        self.strides[axis] = self.strides[axis].map(|part| -part);
    }

    /// The cells of a map of this size, unless its numbers give them no size.
    pub fn cells(&self, size: [u32; 2]) -> Option<CellSize> {
        let north = self.at(size.map(|side| f64::from(side) / 2.0))[1];
        let (metres, latitudes) = match self.unit {
            Unit::Length(metres) => ([metres; 2], [0.0; 2]),
            Unit::WebMercator => ([(north / EQUATOR_RADIUS).cosh().recip(); 2], [0.0; 2]),
            Unit::Degrees => {
                // WGS 84's radii of curvature, in the middle of the map.
                let squeeze = 1.0 - 0.006_694_38 * north.to_radians().sin().powi(2);
                let across = EQUATOR_RADIUS / squeeze.sqrt();
                let radii = [across, across * (1.0 - 0.006_694_38) / squeeze];
                let first = self.at([f64::from(size[0]) / 2.0, 0.5])[1];
                (radii.map(f64::to_radians), [first, self.strides[1][1]].map(f64::to_radians))
            }
        };
        let sides =
            self.strides.map(|[x, y]| (x * metres[0]).hypot(y * metres[1]) / self.height_unit);
        let cells = CellSize { sides, latitudes };
        let is_sane = |side: &f64| (1e-12..=1e12).contains(side);
        [sides[0], sides[1], cells.mean_side(size[1])].iter().all(is_sane).then_some(cells)
    }
}
