//! What cannot be drawn is named, and what no editor shows either is not.

use super::{linking, shown, svg, warnings};
use crate::media::art::tests::drawn;
use crate::media::art::{Art, Options};

const HTML: &str = "xmlns='http://www.w3.org/1999/xhtml'";

fn named(body: &str) -> Vec<String> {
    warnings(&svg(&body.replace("HTML", HTML).replace("<rect", "<rect width='1' height='1'")), Options::default())
}

/// A body with one loss, and the words for it.
const LOST: &[(&str, &str)] = &[
    ("<foreignObject><div HTML style='background:conic-gradient(red,blue)'/></foreignObject>", "angular gradient"),
    ("<foreignObject><div HTML style='backdrop-filter:blur(2px)'/></foreignObject>", "background blur"),
    ("<switch><foreignObject><p HTML>Hi</p></foreignObject></switch>", "`foreignObject`"),
    ("<flowRoot><flowPara>Hi</flowPara></flowRoot>", "flowed text"),
    ("<meshgradient id='a'/><rect style='fill:url(#a)'/>", "mesh gradient"),
    ("<hatch id='a'/><rect stroke='url(#a) red'/>", "hatch"),
    ("<video/>", "`video` element"),
    ("<filter id='a'><feFlood/><feSparkle/></filter><rect filter='url(#a)'/>", "`feSparkle` element"),
    ("<filter id='a'><feBlend in2='BackgroundImage'/></filter><rect filter='url(#a)'/>", "`BackgroundImage`"),
    ("<clipPath id='a'><g><rect/></g></clipPath><rect clip-path='url(#a)'/>", "group inside a clip path"),
    ("<pattern id='a'><video/></pattern><pattern id='b' href='#a'/><rect fill='url(#b)'/>", "`video` element"),
    ("<symbol id='a'><video/></symbol><use href='#a'/>", "`video` element"),
    ("<rect fill='url(#gone)'/>", "missing_link: it is drawn without `#gone`, since no element has that id"),
    ("<rect mask='url(other.svg#a)'/>", "`other.svg#a`, since that is in another file"),
    ("<use href='#gone'/>", "`#gone`"),
    ("<image href='data:image/png;base64,A*'/>", "base64"),
    ("<rect><animate attributeName='x' to='1'/></rect>", "animation"),
    ("<rect display='none'><set attributeName='display' to='inline'/></rect>", "animation"),
    ("<rect id='a'/><animate href='#a'/>", "animation"),
    ("<rect style='animation:spin 1s'/>", "animation"),
    ("<g stroke='red'><rect vector-effect='non-scaling-stroke'/></g>", "`vector-effect: non-scaling-stroke`"),
    ("<rect style='mix-blend-mode:plus-darker'/>", "`mix-blend-mode: plus-darker`"),
    ("<rect style='clip-path:circle(40%)'/>", "`clip-path: circle(40%)`"),
    ("<rect transform='scale(2)' style='transform-box:fill-box'/>", "`transform-box: fill-box`"),
    ("<g style='display:contents' opacity='0'><rect/></g>", "`display: contents`"),
    ("<rect style='stroke-width:calc(1px + 1%)'/>", "`stroke-width: calc(1px + 1%)`"),
    ("<rect fill='device-cmyk(0 1 1 0)'/>", "bad_color: the colour in `fill: device-cmyk(0 1 1 0)` cannot be read"),
    ("<circle r='1rem'/>", "`r=\"1rem\"`"),
    ("<path d='M0 0H1V1L NaN 2z'/>", "`d=\"M0 0H1V1L NaN 2z\"`"),
    ("<polygon points='0,0 1,0 1,1 ?'/>", "`points=\"0,0 1,0 1,1 ?\"`"),
    ("<rect fill='var(--brand)'/>", "`fill: var(--brand)`"),
];

#[test]
fn each_loss_is_named_once_unless_it_is_hidden_or_unused() {
    for (body, words) in LOST {
        let found = named(&body.repeat(2));
        assert!(found.len() == 1 && found[0].contains(words), "{body}: {found:?}");
        for wrapped in ["<g display='none'>BODY</g>", "<defs>BODY</defs>", "<g style='opacity:0'>BODY</g>"] {
            assert_eq!(named(&wrapped.replace("BODY", body)), [""; 0], "{body} in {wrapped}");
        }
    }
}

#[test]
fn a_css_shadow_is_named_only_if_it_is_cut_off() {
    assert!(named("<rect style='filter:drop-shadow(1px 0 0 red)'/>")[0].contains("cut off"));
    assert!(named("<g><rect style='filter:blur(1px)'/></g>")[0].contains("cut off"));
    assert_eq!(named("<rect style='filter:drop-shadow(.2px 0 .1px red)'/>"), [""; 0]);
    assert_eq!(named("<filter id='a'><feGaussianBlur stdDeviation='9'/></filter><rect filter='url(#a)'/>"), [""; 0]);
}

#[test]
fn styles_that_are_not_followed_are_named() {
    for (sheet, words) in [
        ("@import url(a.css);", "`@import url(a.css)`"),
        ("@media (min-width: 9px) { rect { fill: red } }", "`@media (min-width: 9px)`"),
        ("rect:nth-child(2) { fill: red }", "`rect:nth-child(2)`"),
    ] {
        let found = named(&format!("<style>{sheet}</style>"));
        assert!(found.len() == 1 && found[0].contains(words), "{sheet}: {found:?}");
    }
    let linked = [b"<?xml-stylesheet href='a.css'?>", &svg("")[..]].concat();
    assert!(warnings(&linked, Options::default())[0].contains("a.css"));
}

#[test]
fn what_editors_write_for_themselves_draws_no_warning() {
    for body in [
        "<title>a</title><desc>b</desc><metadata><rdf><video/></rdf></metadata>",
        "<s:namedview xmlns:s='http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd'><grid/></s:namedview>",
        "<flowRoot><flowRegion><rect/></flowRegion><flowPara> </flowPara></flowRoot>",
        "<rect style='vector-effect:none;marker:none;enable-background:accumulate;-inkscape-stroke:none;direction:rtl'/>",
        "<rect vector-effect='non-scaling-stroke' stroke-linecap='null' fill-opacity='null'/>",
        "<rect style='fill:nonsense;fill:red'/>",
        "<linearGradient id='a'><stop stop-color='red' style='stop-color:none'/></linearGradient><rect fill='url(#a)'/>",
        "<path d=''/><path d='none'/><path d=' m0 0 1-1.5.5 1a1 1 0 01 1 1Z '/><polygon points=' 0,0 1 0,1-1 '/>",
        "<rect visibility='hidden' fill='url(#gone)'/>",
        "<style>@font-face{font-family:a} @keyframes a{to{fill:red}} rect:hover::after{fill:red}</style><rect/>",
        "<a href='https://example.com/'><rect/></a>",
    ] {
        assert_eq!(named(body), [""; 0], "{body}");
    }
}

#[test]
fn a_switch_draws_its_fallback_in_silence() {
    let extensible = "requiredFeatures='http://www.w3.org/TR/SVG11/feature#Extensibility'";
    let square = "<rect width='1' height='1' fill='red'/>";
    let illustrator =
        format!("<switch><foreignObject requiredExtensions='ai'><pgfRef/></foreignObject>{square}</switch>");
    let draw_io = format!(
        "<switch><foreignObject {extensible}><p {HTML}>Hi</p></foreignObject>{square}</switch>
        <switch><g {extensible}/><text>Text is not SVG - cannot display</text></switch>"
    );
    for body in [illustrator, draw_io] {
        assert_eq!(shown(&svg(&body), Options::default()), drawn(&["r."]));
        assert_eq!(warnings(&svg(&body), Options::default()), [""; 0]);
    }
}

#[test]
fn losses_have_their_lines_and_many_are_counted() {
    let body: String = (0..11).map(|number| format!("\n<odd{number}/>")).collect();
    let art = Art::open(&svg(&body), Options::default()).unwrap();
    assert!(art.losses().iter().filter_map(|loss| loss.line).eq(2..10));
    assert_eq!(art.losses()[8].message, "3 more of its parts are not drawn");
}

#[test]
fn a_loss_in_a_linked_image_names_that_image() {
    let inner = svg("<video/>");
    let outer = svg(&"<image href='a.svg' width='1' height='1'/>".repeat(2));
    let found = warnings(&outer, linking(&[("ui/icons/a.svg", &inner)]));
    assert_eq!(found, ["not_drawn: in the linked `ui/icons/a.svg`: its `video` element is not drawn"]);
}
