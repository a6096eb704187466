//! From an ICC profile's tags to the stages of a conversion.

use moxcms::{
    ColorProfile, DataColorSpace, LutDataType, LutMultidimensionalType, LutStore, LutType, LutWarehouse,
    ParsingOptions, ToneReprCurve,
};

use super::space::{WHITE, xyz_to_srgb};
use super::{Conversion, Curve, Grid, Matrix, Model, Result, Stage, unusable};
use crate::media::limits;

/// The luminance of black in the perceptual table of a version 4 profile.
const PERCEPTUAL_BLACK: f32 = 0.003_473_1;
/// That of a lightness of 50. What is lighter is no black, and is not made one.
const LIGHTEST_BLACK: f32 = 0.184;

pub fn read(bytes: &[u8]) -> Result<Conversion> {
    if bytes.len() > limits::PROFILE_BYTES {
        return Err(unusable(format!("it is past the limit of {} MiB", limits::PROFILE_BYTES >> 20)));
    }
    let profile = parse(bytes).ok_or_else(|| unusable("it is damaged"))?;
    let model = match profile.color_space {
        DataColorSpace::Gray => Model::Grey,
        DataColorSpace::Rgb => Model::Rgb,
        DataColorSpace::Cmyk => Model::Cmyk,
        _ => return Err(unusable("it is not for RGB, grey or CMYK")),
    };
    let table = profile.lut_a_to_b_perceptual.as_ref().or(profile.lut_a_to_b_colorimetric.as_ref());
    let conversion = match (table, model) {
        (Some(table), _) => by_table(table, model, profile.pcs),
        (None, Model::Grey) => by_grey_curve(&profile),
        (None, Model::Rgb) => by_matrix(&profile),
        (None, Model::Cmyk) => None,
    };
    let conversion = conversion.ok_or_else(|| unusable("it does not say what its samples mean"))?;
    let is_version_4 = bytes[8] >= 4;
    let black = if is_version_4 && profile.lut_a_to_b_perceptual.is_some() {
        PERCEPTUAL_BLACK
    } else {
        let darkest = if model == Model::Cmyk { [255; 4] } else { [0; 4] };
        xyz_to_srgb().inverse().apply(conversion.linear(darkest))[1].min(LIGHTEST_BLACK)
    };
    Ok(conversion.with_black(black))
}

/// The profile with only the tags that lead from its samples to colour. moxcms fails on a flaw in any tag that it
/// knows, even a copyright notice, and a printer's tables for the way back are most of its profile.
fn parse(bytes: &[u8]) -> Option<ColorProfile> {
    const USED: [&[u8]; 9] = [b"A2B0", b"A2B1", b"kTRC", b"rTRC", b"gTRC", b"bTRC", b"rXYZ", b"gXYZ", b"bXYZ"];
    let mut bytes = bytes.to_vec();
    let (count, tags) = bytes.get_mut(128..)?.split_first_chunk_mut()?;
    for tag in tags.as_chunks_mut::<12>().0.iter_mut().take(u32::from_be_bytes(*count) as usize) {
        if !USED.contains(&&tag[..4]) {
            tag[..4].fill(0);
        }
    }
    let options = ParsingOptions { max_allowed_trc_size: 1 << 16, ..ParsingOptions::default() };
    ColorProfile::new_from_slice_with_options(&bytes, options).ok()
}

fn by_matrix(profile: &ColorProfile) -> Option<Conversion> {
    let colorants = [profile.red_colorant, profile.green_colorant, profile.blue_colorant];
    let columns = colorants.map(|colorant| [colorant.x as f32, colorant.y as f32, colorant.z as f32]);
    // A tag that is missing reads as zeros.
    if columns.contains(&[0.0; 3]) {
        return None;
    }
    let curves = [&profile.red_trc, &profile.green_trc, &profile.blue_trc];
    let curves = curves.into_iter().map(|tag| curve(tag.as_ref()?)).collect::<Option<_>>()?;
    Some(Conversion::new(Model::Rgb, curves, vec![Stage::Matrix(Matrix::from_columns(columns).then(&xyz_to_srgb()))]))
}

fn by_grey_curve(profile: &ColorProfile) -> Option<Conversion> {
    let curves = vec![curve(profile.gray_trc.as_ref()?)?; 3];
    let rest = match profile.pcs {
        DataColorSpace::Lab => vec![Stage::Curves(vec![Curve::LIGHTNESS; 3])],
        _ => Vec::new(),
    };
    Some(Conversion::new(Model::Grey, curves, rest))
}

fn by_table(table: &LutWarehouse, model: Model, connection: DataColorSpace) -> Option<Conversion> {
    let inputs = match model {
        Model::Grey => 1,
        Model::Rgb => 3,
        Model::Cmyk => 4,
    };
    let (curves, mut rest) = match table {
        LutWarehouse::Lut(table) => stages_of_version_2(table, inputs)?,
        LutWarehouse::Multidimensional(table) => stages_of_version_4(table, inputs)?,
    };
    if connection == DataColorSpace::Lab {
        // The older 16-bit table ends its range at 0xff00.
        let is_older = matches!(table, LutWarehouse::Lut(table) if table.lut_type == LutType::Lut16);
        let stretch = if is_older { 65535.0 / 65280.0 } else { 1.0 };
        let ranges = [100.0, 255.0, 255.0].map(|range| range * stretch);
        rest.push(Stage::Matrix(Matrix::scaling(ranges, [0.0, -128.0, -128.0])));
        rest.push(Stage::FromLab);
        rest.push(Stage::Matrix(Matrix::scaling(WHITE, [0.0; 3]).then(&xyz_to_srgb())));
    } else {
        rest.push(Stage::Matrix(Matrix::scaling([65535.0 / 32768.0; 3], [0.0; 3]).then(&xyz_to_srgb())));
    }
    Some(Conversion::new(model, curves, rest))
}

/// The first curves of a `lut8` or `lut16` tag, and what follows them. Its matrix is only for input in XYZ.
fn stages_of_version_2(table: &LutDataType, inputs: u8) -> Option<(Vec<Curve>, Vec<Stage>)> {
    if table.num_input_channels != inputs || table.num_output_channels != 3 {
        return None;
    }
    // moxcms has checked that each has two entries at least.
    let curves = |store, entries: u16| -> Vec<Curve> {
        shares(store).chunks_exact(entries.into()).map(|values| Curve::Table(values.to_vec())).collect()
    };
    let grid = Grid::new(&vec![table.num_clut_grid_points; inputs.into()], &shares(&table.clut_table))?;
    let last = curves(&table.output_table, table.num_output_table_entries);
    Some((curves(&table.input_table, table.num_input_table_entries), vec![Stage::Grid(grid), Stage::Curves(last)]))
}

/// The same for a `lutAToB` tag, any part of which may be missing.
fn stages_of_version_4(table: &LutMultidimensionalType, inputs: u8) -> Option<(Vec<Curve>, Vec<Stage>)> {
    if table.num_input_channels != inputs || table.num_output_channels != 3 {
        return None;
    }
    let curves = |tags: &[ToneReprCurve]| tags.iter().map(curve).collect::<Option<Vec<_>>>();
    let mut first = curves(&table.a_curves)?;
    first.resize(inputs.into(), Curve::identity());
    let mut rest = Vec::new();
    match &table.clut {
        Some(values) => rest.push(Stage::Grid(Grid::new(&table.grid_points[..inputs.into()], &shares(values))?)),
        None if inputs != 3 => return None,
        None => {}
    }
    let rows = table.matrix.v.map(|row| row.map(|value| value as f32));
    rest.push(Stage::Curves(curves(&table.m_curves)?));
    rest.push(Stage::Matrix(Matrix { rows, offset: table.bias.v.map(|value| value as f32) }));
    rest.push(Stage::Curves(curves(&table.b_curves)?));
    Some((first, rest))
}

fn curve(tag: &ToneReprCurve) -> Option<Curve> {
    match tag {
        ToneReprCurve::Parametric(numbers) => Curve::parametric(numbers),
        ToneReprCurve::Lut(values) => Some(match values[..] {
            [] => Curve::identity(),
            [gamma] => Curve::gamma(f32::from(gamma) / 256.0),
            _ => Curve::Table(values.iter().map(|&value| f32::from(value) / 65535.0).collect()),
        }),
    }
}

fn shares(store: &LutStore) -> Vec<f32> {
    match store {
        LutStore::Store8(values) => values.iter().map(|&value| f32::from(value) / 255.0).collect(),
        LutStore::Store16(values) => values.iter().map(|&value| f32::from(value) / 65535.0).collect(),
    }
}
