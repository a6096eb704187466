//! Cocos2d-x and Axmol: a property list in format 3.

use super::paged::{Form, Page};
use super::{Names, SheetFrame};
use crate::media::{Rect, xml};

pub const FORM: Form = Form { extension: "plist", name: str::to_owned, image: xml::escaped, write };

fn write(Page { page, image, premultiplied, .. }: &Page) -> String {
    let (width, height) = page.size;
    let frames: String = page.frames.iter().map(entry).collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
  <key>frames</key>
  <dict>
{frames}  </dict>
  <key>metadata</key>
  <dict>
    <key>format</key><integer>3</integer>
    <key>premultiplyAlpha</key><{premultiplied}/>
    <key>realTextureFileName</key><string>{image}</string>
    <key>size</key><string>{{{width},{height}}}</string>
    <key>textureFileName</key><string>{image}</string>
  </dict>
</dict>
</plist>
"#
    )
}

/// In Cocos, y runs upwards, but for the rectangle on the page.
fn entry(frame: &SheetFrame) -> String {
    let Rect { x, y, w, h } = frame.rect;
    let (width, height) = frame.size;
    // From the middle of the whole frame to that of what is left of it.
    let right = (f64::from(2 * frame.trim.x + w) - f64::from(width)) / 2.0;
    let up = (f64::from(height) - f64::from(2 * frame.trim.y + h)) / 2.0;
    let anchor = frame.pivot.map_or_else(String::new, |(across, down)| {
        format!("      <key>anchor</key><string>{{{across},{}}}</string>\n", 1.0 - down)
    });
    let name = xml::escaped(frame.name);
    let rotated = frame.rotated;
    format!(
        "    <key>{name}</key>
    <dict>
      <key>aliases</key><array/>
{anchor}      <key>spriteOffset</key><string>{{{right},{up}}}</string>
      <key>spriteSize</key><string>{{{w},{h}}}</string>
      <key>spriteSourceSize</key><string>{{{width},{height}}}</string>
      <key>textureRect</key><string>{{{{{x},{y}}},{{{w},{h}}}}}</string>
      <key>textureRotated</key><{rotated}/>
    </dict>
"
    )
}

pub fn names(text: &str) -> Names {
    let Ok(document) = xml::parse(text) else { return Names::default() };
    let frames = document.descendants().filter(|element| element.has_tag_name("dict")).nth(1);
    let keys = frames.iter().flat_map(|frames| frames.children()).filter(|element| element.has_tag_name("key"));
    Names { frames: keys.filter_map(|key| Some(key.text()?.to_owned())).collect(), animations: Vec::new() }
}
