//! Parses an SVG. What it links to comes from `Links` alone, and nothing that is missing is left out in silence.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use resvg::usvg::{self, ImageHrefResolver, ImageKind, Resolvers, Tree, roxmltree};
use unicode_normalization::UnicodeNormalization;

use super::drawing::Drawing;
use super::fonts::Fonts;
use super::loss::Loss;
use super::{gzip, ids, is_svg, nesting, plain, shadows, undrawn};
use crate::media::art::{Art, Options};
use crate::media::{MediaError, Result, decode, limits, png, text};

/// The font size of a file that states none, as in browsers. Icon sets give their size as `1em`.
const EM: f32 = 16.0;

/// The drawing, with nothing left to fetch.
pub fn load(bytes: &[u8], options: Options<'_>, losses: &mut Vec<MediaError>) -> Result<Tree> {
    let links = options.links;
    let loader = Loader { files: links.files, srgb: options.srgb, bytes: AtomicU64::new(0), pixels: AtomicU64::new(0) };
    loader.tree(bytes, links.folder, 0, losses)
}

/// The losses that the renderer's callbacks meet, each once.
#[derive(Default)]
pub struct Losses(Mutex<Vec<MediaError>>);

impl Losses {
    pub fn add(&self, loss: MediaError) {
        let mut losses = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !losses.contains(&loss) {
            losses.push(loss);
        }
    }

    fn take(&self) -> Vec<MediaError> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Counts what one SVG takes in, however many times and however deep, so that the limits hold for the whole.
struct Loader<'a> {
    files: &'a [(&'a str, &'a [u8])],
    srgb: bool,
    bytes: AtomicU64,
    pixels: AtomicU64,
}

impl Loader<'_> {
    fn tree(&self, bytes: &[u8], folder: &str, depth: u64, losses: &mut Vec<MediaError>) -> Result<Tree> {
        let help = "see that no SVG has itself as an image";
        limits::check_count(depth, limits::SVG_IMAGE_DEPTH, "levels of SVG images", help)?;
        let text = self.plain_text(bytes, losses)?;
        // A place in this text would mean nothing to the user.
        let xml = parse(&text).map_err(|error| MediaError { line: None, ..error })?;
        nesting::check(&xml)?;

        // A resolver can only decline, so the first cause is kept here.
        let failure = OnceLock::new();
        let keep = |image: Result<ImageKind>| image.map_err(|error| failure.set(error)).ok();
        let met = Losses::default();
        let image_href = ImageHrefResolver {
            resolve_data: Box::new(|_, data, _, _| keep(self.image("an embedded image", &data, folder, depth, &met))),
            resolve_string: Box::new(|href, _, _| keep(self.linked(href, folder, depth, &met))),
        };
        let fonts = Fonts::new(self.files, &failure, &met);
        let options = usvg::Options { font_family: Fonts::UNNAMED.into(), font_size: EM, ..usvg::Options::default() };
        let tree = Tree::from_xmltree(&xml, &options, &Resolvers { image_href, font: &fonts });
        if let Some(error) = failure.get() {
            return Err(error.clone());
        }
        losses.extend(met.take());
        if tree.as_ref().is_ok_and(|tree| shadows::any_is_cut(tree.root())) {
            losses.push(Loss::CutShadow.warning());
        }
        tree.map_err(|error| match error {
            usvg::Error::InvalidSize => MediaError::new("bad_image", "the SVG has no size")
                .with_help("give its `svg` element a `width` and a `height` above 0, or a `viewBox`"),
            usvg::Error::ParsingFailed(cause) => unparsed(cause),
            _ => bad(error),
        })
    }

    /// A file as the plain SVG that the renderer is given.
    fn plain_text(&self, bytes: &[u8], losses: &mut Vec<MediaError>) -> Result<String> {
        let bytes = gzip::unpacked(bytes, limits::SVG_BYTES + 1).map_err(bad)?;
        let total = add(&self.bytes, bytes.len() as u64);
        limits::check_count(total, limits::SVG_BYTES, "bytes of SVG or more", "simplify it, or export it as PNG")?;
        let text = text::decode_xml(&bytes)?;
        let xml = parse(&text)?;
        if xml.root_element().tag_name().name() != "svg" || !ids::is_of_drawing(xml.root_element()) {
            return Err(bad(format!("its first element is not an `svg` of the namespace {}", ids::SVG)));
        }
        refuse_outside_use(&xml)?;
        let drawing = Drawing::new(&xml)?;
        losses.extend(undrawn::warnings(&drawing));
        Ok(plain::write(&drawing))
    }

    fn linked(&self, href: &str, folder: &str, depth: u64, met: &Losses) -> Result<ImageKind> {
        let missing = |cause: &str| MediaError::new("missing_link", format!("it links to `{href}`, which {cause}"));
        let path = resolve(folder, href).ok_or_else(|| {
            missing("is not a relative path inside the source folder").with_help(
                "embed the image, or link to it by a relative path and list it in the block's `linked` setting",
            )
        })?;
        let (_, bytes) = self.files.iter().find(|(name, _)| *name == path).ok_or_else(|| {
            missing("is not among its linked files")
                .with_help(format!("list `{path}` in the block's `linked` setting, or embed the image"))
        })?;
        let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
        self.image(&format!("the linked `{path}`"), bytes, folder, depth, met)
    }

    fn image(&self, name: &str, bytes: &[u8], folder: &str, depth: u64, met: &Losses) -> Result<ImageKind> {
        let mut losses = Vec::new();
        let image = match is_svg(bytes) {
            true => self.tree(bytes, folder, depth + 1, &mut losses).map(ImageKind::SVG),
            false => self.raster(bytes, &mut losses),
        };
        losses.into_iter().for_each(|loss| met.add(within(name, loss)));
        image.map_err(|error| within(name, error))
    }

    fn raster(&self, bytes: &[u8], losses: &mut Vec<MediaError>) -> Result<ImageKind> {
        let (width, height) = decode::stated_size(bytes)?;
        let total = add(&self.pixels, u64::from(width) * u64::from(height));
        limits::check_count(total, limits::IMAGE_PIXELS, "pixels in its images", "scale the images down")?;
        let art = Art::open(bytes, Options { srgb: self.srgb, first_only: true, ..Options::default() })?;
        losses.extend_from_slice(art.losses());
        let info = art.info();
        if let count @ 2.. = art.frames_in_file() {
            let loss = MediaError::new("not_drawn", format!("only the first of its {count} frames is drawn"));
            losses.push(loss.with_help("put the animation in an Atlas as a file of its own"));
        }
        // The renderer applies no profile and no orientation, and skips an image that it cannot read. So it is only
        // given ones that whypack wrote.
        Ok(ImageKind::PNG(Arc::new(png::encode(&*art.frame(0, info.width, info.height, Default::default())?))))
    }
}

fn add(total: &AtomicU64, more: u64) -> u64 {
    total.fetch_add(more, Ordering::Relaxed) + more
}

fn parse(text: &str) -> Result<roxmltree::Document<'_>> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, nodes_limit: limits::SVG_NODES, ..Default::default() };
    roxmltree::Document::parse_with_options(text, options).map_err(unparsed)
}

/// The renderer draws nothing for a `use` of another file.
fn refuse_outside_use(xml: &roxmltree::Document) -> Result<()> {
    let uses = xml.descendants().filter(|node| node.tag_name().name() == "use").flat_map(|node| node.attributes());
    let mut targets = uses.filter(|attribute| attribute.name() == "href").map(|href| href.value().trim());
    match targets.find(|target| !target.is_empty() && !target.starts_with('#')) {
        Some(target) => Err(MediaError::new("missing_link", format!("it has a `use` of `{target}`, in another file"))
            .with_help("copy that element in, or link to the file as an `image` and list it in `linked`")),
        None => Ok(()),
    }
}

/// The path under the source folder that a relative URL names.
fn resolve(folder: &str, href: &str) -> Option<String> {
    let href = unescape(href.trim());
    if href.starts_with(['/', '\\']) || href.contains(':') {
        return None;
    }
    let mut parts = Vec::new();
    for part in folder.split('/').chain(href.split(['/', '\\'])) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part),
        }
    }
    Some(parts.join("/").nfc().collect())
}

/// Undoes `%20` and its like. A `%` that starts no such escape stands for itself.
fn unescape(href: &str) -> String {
    let mut pieces = href.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let escaped = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(b'%'));
        bytes.extend(&piece.as_bytes()[if escaped.is_some() { 2 } else { 0 }..]);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// An error in an image, as an error of the SVG that shows it.
fn within(image: &str, error: MediaError) -> MediaError {
    MediaError { message: format!("in {image}: {}", error.message), line: None, ..error }
}

fn unparsed(cause: roxmltree::Error) -> MediaError {
    use roxmltree::Error::{NoRootNode, NodesLimitReached, UnclosedRootNode, UnexpectedEndOfStream};
    match cause {
        NodesLimitReached => {
            MediaError::new("too_large", format!("it is past the limit of {} XML nodes", limits::SVG_NODES))
                .with_help("simplify it, or export it as PNG")
        }
        // These have no place in the text.
        NoRootNode | UnclosedRootNode | UnexpectedEndOfStream => bad(cause),
        _ => bad(&cause).at_line(cause.pos().row),
    }
}

fn bad(cause: impl std::fmt::Display) -> MediaError {
    MediaError::new("bad_image", format!("the SVG cannot be read: {cause}")).with_help("save or export it again")
}
