//! Names an elevation map's coordinate system in a way that GDAL reads, from its GeoTIFF keys.

use crate::post::georeference::{Georeference, Unit};

const GEOGRAPHIC: u16 = 2048;
const DATUM: u16 = 2050;
const PRIME_MERIDIAN: u16 = 2061;
const PROJECTED: u16 = 3072;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
/// In place of a code: other keys define it.
const USER_DEFINED: u16 = 32767;
/// The tag that holds the keys' floats.
const NUMBERS: u16 = 34736;

/// WGS 84, NAD83 and ETRS89, as systems and as datums. They lie within about a metre of one another.
const MODERN_DATUMS: [u16; 6] = [4326, 4269, 4258, 6326, 6269, 6258];
/// The projections that elevation maps use with no code, with PROJ's names.
const METHODS: [(u16, &str); 6] =
    [(1, "tmerc"), (8, "lcc"), (10, "laea"), (11, "aea"), (12, "aeqd"), (24, "sinu")];
/// The keys of the ellipsoid and of those projections, with PROJ's names.
const PARAMETERS: [(&str, &[u16]); 10] = [
    ("a", &[2057]),
    ("b", &[2058]),
    ("rf", &[2059]),
    ("lat_1", &[3078]),
    ("lat_2", &[3079]),
    ("lon_0", &[3080, 3084, 3088]),
    ("lat_0", &[3081, 3085, 3089]),
    ("x_0", &[3082, 3086]),
    ("y_0", &[3083, 3087]),
    ("k", &[3092]),
];

impl Georeference {
    /// Its EPSG code, or else any text of Esri's, or else a definition for PROJ. It is printable ASCII.
    pub(super) fn system(&self) -> Option<String> {
        let key = if self.unit == Unit::Degrees { GEOGRAPHIC } else { PROJECTED };
        let code = self.code(key).map(|code| format!("urn:ogc:def:crs:EPSG::{code}"));
        code.or_else(|| self.esri_text()).or_else(|| self.proj_definition())
    }

    /// A key's value or its index, if `tag` holds it. Tag 0 is the key itself.
    fn entry(&self, key: u16, tag: u16) -> Option<u16> {
        let mut entries = self.keys.0.as_chunks::<4>().0.iter().skip(1);
        entries.find(|entry| entry[..2] == [key, tag]).map(|entry| entry[3])
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entry(key, 0).filter(|code| (1..USER_DEFINED).contains(code))
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.keys.1.get(usize::from(self.entry(key, NUMBERS)?)).copied()
    }

    fn esri_text(&self) -> Option<String> {
        let text = self.keys.2.split_once("ESRI PE String = ")?.1.split('|').next()?;
        Some(text.replace(|it: char| !it.is_ascii_graphic(), " "))
    }

    fn proj_definition(&self) -> Option<String> {
        let Unit::Length(metres) = self.unit else { return None };
        let datum = self.code(GEOGRAPHIC).or(self.code(DATUM));
        // An older datum may be hundreds of metres off, and only a database knows by how much.
        if datum.is_some_and(|code| !MODERN_DATUMS.contains(&code))
            || self.number(PRIME_MERIDIAN).is_some_and(|longitude| longitude != 0.0)
        {
            return None;
        }
        let projection = match self.code(PROJECTION) {
            Some(code @ 16001..=16060) => format!("utm +zone={}", code - 16000),
            Some(code @ 16101..=16160) => format!("utm +zone={} +south", code - 16100),
            _ => METHODS.iter().find(|it| Some(it.0) == self.code(METHOD))?.1.into(),
        };
        let parameters = PARAMETERS.iter().filter_map(|&(name, keys)| {
            let value = keys.iter().find_map(|&key| self.number(key))?;
            // PROJ's false origin is in metres, whatever the unit.
            let value = if matches!(name, "x_0" | "y_0") { value * metres } else { value };
            Some(format!(" +{name}={value}"))
        });
        Some(format!("+proj={projection}{} +to_meter={metres}", parameters.collect::<String>()))
    }
}
