//! Colour spaces that are given by their primaries, and their numbers in ITU-T H.273.

use super::{Conversion, Curve, Matrix, Model, Result, Stage, unusable};

/// The XYZ of D50, the white under which profiles meet.
pub const WHITE: [f32; 3] = [0.9642, 1.0, 0.8249];

/// From XYZ to the responses in which one white is adapted to another.
const BRADFORD: Matrix =
    Matrix::linear([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]);

const D65: [f32; 2] = [0.3127, 0.3290];
const P3: [[f32; 2]; 3] = [[0.680, 0.320], [0.265, 0.690], [0.150, 0.060]];

/// The chromaticities, as x and y, of a space.
pub struct Primaries {
    /// Red, green and blue.
    pub colours: [[f32; 2]; 3],
    pub white: [f32; 2],
}

impl Primaries {
    const SRGB: Self = Self { colours: [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]], white: D65 };

    /// With the white of sRGB.
    pub fn with_usual_white(colours: [[f32; 2]; 3]) -> Self {
        Self { colours, white: D65 }
    }

    /// Whether the colours are as near to those of sRGB as the television standards are to each other.
    pub fn are_like_srgb(&self) -> bool {
        let mut pairs = self.colours.as_flattened().iter().zip(Self::SRGB.colours.as_flattened());
        pairs.all(|(own, srgb)| (own - srgb).abs() < 0.02)
    }

    /// From linear RGB to XYZ under D50.
    fn to_xyz(&self) -> Matrix {
        let xyz = |[x, y]: [f32; 2]| [x / y, 1.0, (1.0 - x - y) / y];
        let colours = Matrix::from_columns(self.colours.map(xyz));
        let strengths = Matrix::scaling(colours.inverse().of(xyz(self.white)), [0.0; 3]);
        let own = BRADFORD.of(xyz(self.white));
        let wanted = BRADFORD.of(WHITE);
        let adapted = Matrix::scaling(std::array::from_fn(|cone| wanted[cone] / own[cone]), [0.0; 3]);
        strengths.then(&colours).then(&BRADFORD).then(&adapted).then(&BRADFORD.inverse())
    }
}

/// From XYZ under D50 to linear sRGB.
pub fn xyz_to_srgb() -> Matrix {
    Primaries::SRGB.to_xyz().inverse()
}

/// The conversion for the numbers of a space's primaries, curve and matrix, and its flag for the full range.
pub fn read([primaries, transfer, matrix, full_range]: [u8; 4]) -> Result<Conversion> {
    let primaries = match primaries {
        1 => Primaries::SRGB,
        5 => Primaries { colours: [[0.64, 0.33], [0.29, 0.60], [0.15, 0.06]], white: D65 },
        6 | 7 => Primaries { colours: [[0.630, 0.340], [0.310, 0.595], [0.155, 0.070]], white: D65 },
        9 => Primaries { colours: [[0.708, 0.292], [0.170, 0.797], [0.131, 0.046]], white: D65 },
        11 => Primaries { colours: P3, white: [0.314, 0.351] },
        12 => Primaries { colours: P3, white: D65 },
        other => return Err(unusable(format!("whypack does not know the primaries numbered {other}"))),
    };
    let curve = match transfer {
        // These are a camera's curves. The screen's, by BT.1886, is this.
        1 | 6 | 14 | 15 => Curve::gamma(2.4),
        4 => Curve::gamma(2.2),
        5 => Curve::gamma(2.8),
        8 => Curve::identity(),
        13 => Curve::SRGB,
        16 | 18 => return Err(unusable("it has a high dynamic range, which sRGB cannot hold")),
        other => return Err(unusable(format!("whypack does not know the transfer function numbered {other}"))),
    };
    if matrix != 0 {
        return Err(unusable("it says that the channels are not RGB"));
    }
    let curve = if full_range == 0 {
        // Video's range: black is 16, and white 235.
        Curve::Table((0..=255u8).map(|sample| curve.at((f32::from(sample) - 16.0) / 219.0)).collect())
    } else {
        curve
    };
    Ok(Conversion::new(Model::Rgb, vec![curve; 3], vec![Stage::Matrix(primaries.to_xyz().then(&xyz_to_srgb()))]))
}
