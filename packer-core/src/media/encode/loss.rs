//! What a format cannot hold of an image, beyond the precision that choosing it gives up.

use serde::{Deserialize, Serialize};

use super::{Format, Gpu, Options};
use crate::media::pixels::{Channels, Rgba};
use crate::media::{MediaError, Pixels};

/// Something that deserves a warning.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Loss {
    /// The format has no alpha.
    Alpha,
    /// It has only opaque and clear.
    SoftAlpha,
    /// A clear pixel holds nothing else.
    HiddenData,
    /// The file is lossless, and larger than was asked for.
    Compression,
}

impl Loss {
    pub fn of(image: &Pixels, format: Format, options: &Options) -> Option<Self> {
        let has = |kind: fn(&Rgba) -> bool| image.as_rgba().iter().any(kind);
        let is_data = options.channels(format) == Channels::Data;
        let is_cutout = format.gpu() == Some(Gpu::Bc1);
        match format {
            Format::Jpeg | Format::Rgb565 if !image.is_opaque() => Some(Self::Alpha),
            Format::Webp if options.premultiply && !image.is_opaque() => Some(Self::Compression),
            _ if is_cutout && is_data && has(|pixel| pixel[3] < 128 && pixel[..3] != [0; 3]) => Some(Self::HiddenData),
            _ if is_cutout && has(|pixel| !matches!(pixel[3], 0 | 255)) => Some(Self::SoftAlpha),
            _ if format.needs_palette() && is_data && has(|pixel| pixel[3] == 0 && *pixel != [0; 4]) => {
                Some(Self::HiddenData)
            }
            _ => None,
        }
    }

    pub fn explained(self, format: Format, options: &Options) -> MediaError {
        let name = match format {
            Format::Jpeg => "JPEG".to_owned(),
            _ => format.gpu().map_or_else(|| format!("{format:?}"), |kind| format!("{kind:?}")),
        };
        match self {
            Self::Alpha => {
                let outcome =
                    if options.srgb { "clear pixels are laid over black" } else { "that channel is left out" };
                MediaError::new("alpha_dropped", format!("{name} has no alpha, so {outcome}"))
                    .with_help("set `format` to Png or Webp to keep it")
            }
            Self::SoftAlpha => {
                MediaError::new("alpha_dropped", format!("{name} makes each translucent pixel opaque or clear"))
                    .with_help("use Bc3 or Bc7 to keep soft edges")
            }
            Self::HiddenData => MediaError::new(
                "data_dropped",
                format!("{name} holds nothing under a clear pixel, and it has data there"),
            )
            .with_help("use Png, Bc3 or Bc7, or leave `srgb` on if it is colour"),
            Self::Compression => MediaError::new(
                "stored_lossless",
                "premultiplied lossy WebP would glow around its edges, so it is stored lossless, in more bytes",
            )
            .with_help("set `premultiply: false` for a small file, or use `WebpLossless`"),
        }
    }
}
