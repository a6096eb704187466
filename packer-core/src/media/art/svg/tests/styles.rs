//! The cascade. `tests/outside/svg.test.mjs` compares many more values with Chromium.

use super::{shown, svg, warnings};
use crate::media::art::Options;
use crate::media::art::tests::{drawn, refused};

const SQUARE: &str = "width='1' height='1'";

fn first_pixel(body: &str) -> [u8; 4] {
    shown(&svg(body), Options::default()).as_rgba()[0]
}

/// The values are worked examples of CSS Color 4 and 5, or follow from their definitions.
#[test]
fn colours_of_every_notation_are_converted_to_srgb() {
    let rust = [125, 35, 41, 255];
    for (value, wanted) in [
        ("#F008", [255, 0, 0, 136]),
        ("RebeccaPurple", [102, 51, 153, 255]),
        ("DimGrey", [105, 105, 105, 255]),
        ("hsl(120, 200%, 25%)", [0, 128, 0, 255]),
        ("rgb(100% 0% none / 50%)", [255, 0, 0, 128]),
        ("HSL(0.5turn 100 50)", [0, 255, 255, 255]),
        ("hwb(150 20% 10%)", [51, 230, 140, 255]),
        ("lab(29.2345% 39.3825 20.0664)", rust),
        ("lch(29.2345% 29.467% 27)", rust),
        ("oklab(40.101% 0.1147 0.0453)", rust),
        ("oklch(40.101% 0.12332 21.555deg)", rust),
        ("color(display-p3 0.21604 0.49418 0.13151)", [0, 128, 0, 255]),
        ("color(display-p3 1 0 0)", [255, 0, 0, 255]),
        ("color(srgb-linear 0.21586 0.21586 0.21586)", [128, 128, 128, 255]),
        ("color-mix(in srgb, rgb(255 0 0) 25%, blue)", [64, 0, 191, 255]),
        ("color-mix(in hsl longer hue, red 20%, lime 20%)", [0, 0, 255, 102]),
        ("rgb(from red b calc(r / 5 + 1) r)", [0, 52, 255, 255]),
        ("light-dark(red, blue)", [255, 0, 0, 255]),
        ("var(--unset, var(--too, lime))", [0, 255, 0, 255]),
        ("#CD853F icc-color(acmecmyk, 0.11, 0.48, 0.83, 0.00)", [205, 133, 63, 255]),
    ] {
        for body in [
            format!("<rect {SQUARE} fill='{value}'/>"),
            format!("<rect {SQUARE} color='{value}' style='FILL: CURRENTCOLOR'/>"),
            format!("<style>path{{stroke:{value};stroke-width:2}}</style><path d='M0 0H1'/>"),
            format!(
                "<linearGradient id='g'><stop style='stop-color:{value}'/></linearGradient><rect {SQUARE} fill='url(#g)'/>"
            ),
        ] {
            let pixel = first_pixel(&body);
            assert!(pixel.iter().zip(wanted).all(|(ours, wanted)| ours.abs_diff(wanted) <= 1), "{body}: {pixel:?}");
            assert_eq!(warnings(&svg(&body), Options::default()), [""; 0], "{body}");
        }
    }
}

#[test]
fn the_strongest_declaration_that_can_be_read_wins() {
    for body in [
        "<rect fill='lime' style='fill:color(unheard-of 1 0 0)'/>",
        "<rect fill='red' style='fill:lime;fill:nonsense'/>",
        "<g fill='lime'><rect fill='#12'/></g>",
        "<g fill='lime'><rect fill=''/></g>",
        "<g fill='lime'><rect fill='red' style='fill:var(--unset)'/></g>",
        "<g fill='lime'><rect fill='red' style='fill:unset'/></g>",
        "<rect style='--a:1;junk;-x-y:a(b(c));/* ; */fill:lime'/>",
        "<style>#a{fill:lime} .b{fill:red}</style><rect id='a' class='b' fill='red'/>",
        "<style>rect{fill:red!important} rect{fill:lime ! important}</style><rect style='fill:red'/>",
        "<style>:root{--b:var(--a);--a:lime} g{--a:red}</style><g><rect fill='var(--b)'/></g>",
        "<rect style='--a:var(--b);--b:var(--a);fill:var(--a,lime)'/>",
        "<style>@media screen{rect{fill:lime}} @media (prefers-color-scheme:dark),print{rect{fill:red}}</style><rect/>",
        "<style>@supports (color:light-dark(red,red)){rect{fill:lime}}</style><rect/>",
        "<rect style='fill:light-dark(red,lime);color-scheme:dark'/>",
        "<rect fill='url(#gone) lime'/>",
        "<rect fill='lime' filter='url(#gone)'/>",
    ] {
        assert_eq!(first_pixel(&body.replace("<rect", &format!("<rect {SQUARE}"))), [0, 255, 0, 255], "{body}");
    }
}

#[test]
fn each_use_has_its_own_variables() {
    let body = format!(
        "<defs><rect id='a' {SQUARE} fill='var(--ink, black)'/><g id='b'><use href='#a'/></g></defs>
        <use href='#a' style='--ink:red'/><use href='#b' x='1' style='--ink:blue'/><g id='c'><use href='#c'/></g>"
    );
    assert_eq!(shown(&svg(&body), Options::default()), drawn(&["rb"]));
}

#[test]
fn a_reference_means_the_first_element_with_its_id() {
    let gradient = |colour| format!("<linearGradient id='é'><stop stop-color='{colour}'/></linearGradient>");
    let body = format!("{}{}<rect {SQUARE} fill='url(\"#%C3%A9\")'/>", gradient("blue"), gradient("red"));
    assert_eq!(first_pixel(&body), [0, 0, 255, 255]);
}

#[test]
fn css_can_place_a_shape_and_colour_the_background() {
    let file =
        String::from_utf8(svg("<rect style='width:1px;height:calc(2px / 2);transform:translateX(1px)'/>")).unwrap();
    assert_eq!(
        shown(file.replace("<svg", "<svg style='background: #f00'").as_bytes(), Options::default()),
        drawn(&["rk"])
    );
}

#[test]
fn styles_cannot_multiply_past_the_limits() {
    let doubling: String = (0..15).map(|n| format!("--v{}:var(--v{n}) var(--v{n}) var(--v{n});", n + 1)).collect();
    let body = format!("<rect {SQUARE} style='--v0:red;{doubling}fill:var(--v15, lime)'/>");
    assert_eq!(first_pixel(&body), [0, 255, 0, 255]);

    let deep = format!("<rect {SQUARE} fill='{}red'/>", "light-dark(".repeat(50_000));
    assert!(warnings(&svg(&deep), Options::default())[0].starts_with("bad_color"));

    let wide = format!("<g id='a' fill='var(--a)' x='{}'/>{}", "1".repeat(1 << 20), "<use href='#a'/>".repeat(300));
    assert_eq!(refused(&svg(&wide), Options::default()).code, "too_large");
}
