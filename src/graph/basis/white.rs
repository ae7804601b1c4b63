//! White noise.

use super::{Shape, basis_kind};
use crate::graph::schema::Kind;

pub(super) const KIND: Kind =
    basis_kind!("white", "One uniform random value per cell, from -1 to 1.", [], |_| Shape::White,);
