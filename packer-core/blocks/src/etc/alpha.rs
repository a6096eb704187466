//! EAC: a block's alpha as a base, plus one of a table's eight amounts times a multiplier. The sum is clipped.

use basisu::etc::tables::EAC_MODIFIER_TABLE;

use super::by_columns;
use crate::fit::ALPHA;
use crate::{Block, Effort, Hidden};

/// Where each table has its least amount, and its greatest.
const LEAST: usize = 3;
const GREATEST: usize = 7;
/// The one table with an amount of 0.
const EXACT_TABLE: u8 = 13;

#[derive(Clone, Copy, Default)]
pub struct Alpha {
    base: u8,
    pub table: u8,
    pub multiplier: u8,
}

/// The alphas to be fitted.
struct Target {
    alphas: [u8; 16],
    least: u8,
    greatest: u8,
    /// Whether 0 and 255 must come back as they are.
    keeps_extremes: bool,
}

impl Target {
    fn new(block: &Block, hidden: Hidden) -> Self {
        let alphas = block.map(|pixel| pixel[ALPHA]);
        let least = alphas.into_iter().fold(255, u8::min);
        let greatest = alphas.into_iter().fold(0, u8::max);
        Self { alphas, least, greatest, keeps_extremes: hidden != Hidden::Data }
    }

    /// Each table, with the multipliers that nearly span the alphas, about the base that a UASTC transcoder would take.
    fn centred(&self) -> impl Iterator<Item = Alpha> {
        let span = self.greatest - self.least;
        (0..16).flat_map(move |table| {
            let amounts = EAC_MODIFIER_TABLE[usize::from(table)];
            let range = (amounts[GREATEST] - amounts[LEAST]) as u8;
            let share_below = f32::from(-amounts[LEAST]) / f32::from(range);
            let base = (f32::from(self.least) + f32::from(span) * share_below + 0.5) as u8;
            [span / range, span / range + 1].map(|multiplier| Alpha {
                base,
                table,
                multiplier: multiplier.clamp(1, 15),
            })
        })
    }

    fn error(&self, alpha: &Alpha) -> u32 {
        let values = alpha.values();
        let loses_clear = self.least == 0 && values[LEAST] != 0;
        let loses_opaque = self.greatest == 255 && values[GREATEST] != 255;
        if self.keeps_extremes && (loses_clear || loses_opaque) {
            return u32::MAX;
        }
        let mut distances = [u8::MAX; 16];
        for value in values {
            for (distance, own) in distances.iter_mut().zip(self.alphas) {
                *distance = (*distance).min(own.abs_diff(value));
            }
        }
        distances.iter().map(|&distance| u32::from(distance).pow(2)).sum()
    }

    fn best(&self, candidates: impl Iterator<Item = Alpha>) -> Alpha {
        if self.least == self.greatest {
            return Alpha { base: self.least, table: EXACT_TABLE, multiplier: 1 };
        }
        let mut best = (u32::MAX, Alpha::default());
        for alpha in candidates {
            let error = self.error(&alpha);
            if error < best.0 {
                best = (error, alpha);
            }
            if error == 0 {
                break;
            }
        }
        best.1
    }
}

impl Alpha {
    /// The best table and multiplier for a transcoder, which chooses the base itself.
    #[cfg(feature = "uastc")]
    pub fn centred(block: &Block) -> Self {
        let target = Target::new(block, Hidden::Free);
        target.best(target.centred())
    }

    pub fn searched(block: &Block, effort: Effort, hidden: Hidden) -> Self {
        let target = Target::new(block, hidden);
        let moved = |alpha: Self, by: i8| Self { base: alpha.base.saturating_add_signed(by), ..alpha };
        let around = |alpha: Self| [0, -1, 1, -2, 2, -4, 4, -7, 7].map(|by| moved(alpha, by));
        match effort {
            Effort::Fast => target.best(target.centred()),
            Effort::Normal => target.best(around(target.best(target.centred())).into_iter()),
            Effort::Best => target.best(target.centred().flat_map(around)),
        }
    }

    fn values(&self) -> [u8; 8] {
        let value =
            |amount: i8| (i16::from(self.base) + i16::from(amount) * i16::from(self.multiplier)).clamp(0, 255) as u8;
        EAC_MODIFIER_TABLE[usize::from(self.table)].map(value)
    }

    pub fn bits(&self, block: &Block) -> u64 {
        let mut distances = [u8::MAX; 16];
        let mut indices = [0; 16];
        for (index, value) in (0..).zip(self.values()) {
            for at in 0..16 {
                let distance = block[at][ALPHA].abs_diff(value);
                indices[at] = if distance < distances[at] { index } else { indices[at] };
                distances[at] = distances[at].min(distance);
            }
        }
        let placed = |(at, index): (usize, u8)| u64::from(index) << (45 - 3 * by_columns(at));
        let header = u16::from_be_bytes([self.base, self.multiplier << 4 | self.table]);
        u64::from(header) << 48 | indices.into_iter().enumerate().map(placed).sum::<u64>()
    }
}
