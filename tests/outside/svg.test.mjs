// whypack draws an SVG's styles as Chromium does.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { crc32, deflateSync } from "node:zlib";

import { PNG } from "pngjs";

import { newPage, png, project } from "./studio/support.mjs";

const COLOURS = [
  "#DB4F58",
  "#f808",
  "#11223380",
  "Transparent",
  "LightSlateGrey",
  "hsl(120, 200%, 25%)",
  "rgb(12.5, 200, 300)",
  "RGBA(10%, 20%, 30%, 40%)",
  "rgb(255 128 none / 50%)",
  "rgb(calc(100 + 2 * 14) 0 0)",
  "hsl(120 , 100% , 25%)",
  "hsl(2rad 60 40 / 0.8)",
  "hsla(0.9turn 80% 30%)",
  "hwb(200grad 10% 30%)",
  "lab(54 81 70)",
  "lab(60% -30% 20%)",
  "lch(60% 30% 250)",
  "oklab(0.6 0.1 -0.1)",
  "oklch(70% 0.3 150deg)",
  "oklch(0.5 40% none / 0.5)",
  "color(srgb 0.2 40% 0.6)",
  "color(srgb-linear 0.2 0.4 0.6)",
  "color(display-p3 0.8588 0.3098 0.3451)",
  "color(display-p3 0 1 0 / 0.5)",
  "color(a98-rgb 0.4 0.6 0.2)",
  "color(prophoto-rgb 0.4 0.5 0.3)",
  "color(rec2020 0.4 0.5 0.3)",
  "color(xyz 0.2 0.3 0.4)",
  "color(xyz-d50 0.2 0.3 0.2)",
  "color-mix(in srgb, red, blue)",
  "color-mix(in oklab, 30% rgb(255 0 0 / 0.5), white)",
  "color-mix(in oklch longer hue, red 20%, blue 30%)",
  "color-mix(in hsl, white, hsl(200 100% 50%))",
  "color-mix(in lch, currentColor 70%, transparent)",
  "rgb(from teal b g r / 0.5)",
  "oklch(from #336699 calc(l + 0.2) c calc(h + 90))",
  "color(from orange srgb r calc(g / 2) b)",
  "light-dark(gold, navy)",
  "var(--brand)",
  "var(--unset, hsl(var(--hue) 50% 50%))",
  "CURRENTCOLOR",
];

const NAMES = `aliceblue antiquewhite aqua aquamarine azure beige bisque black blanchedalmond blue blueviolet brown
  burlywood cadetblue chartreuse chocolate coral cornflowerblue cornsilk crimson cyan darkblue
  darkcyan darkgoldenrod darkgray darkgreen darkgrey darkkhaki darkmagenta darkolivegreen darkorange
  darkorchid darkred darksalmon darkseagreen darkslateblue darkslategray darkslategrey darkturquoise
  darkviolet deeppink deepskyblue dimgray dimgrey dodgerblue firebrick floralwhite forestgreen fuchsia
  gainsboro ghostwhite gold goldenrod gray green greenyellow grey honeydew hotpink indianred indigo
  ivory khaki lavender lavenderblush lawngreen lemonchiffon lightblue lightcoral lightcyan
  lightgoldenrodyellow lightgray lightgreen lightgrey lightpink lightsalmon lightseagreen lightskyblue
  lightslategray lightslategrey lightsteelblue lightyellow lime limegreen linen magenta maroon
  mediumaquamarine mediumblue mediumorchid mediumpurple mediumseagreen mediumslateblue
  mediumspringgreen mediumturquoise mediumvioletred midnightblue mintcream mistyrose moccasin
  navajowhite navy oldlace olive olivedrab orange orangered orchid palegoldenrod palegreen
  paleturquoise palevioletred papayawhip peachpuff peru pink plum powderblue purple rebeccapurple red
  rosybrown royalblue saddlebrown salmon sandybrown seagreen seashell sienna silver skyblue slateblue
  slategray slategrey snow springgreen steelblue tan teal thistle tomato turquoise violet wheat white
  whitesmoke yellow yellowgreen`.split(/\s+/);

const SQUARE = 'width="8" height="8"';
const gradient = (stop) => `<linearGradient id="g"><stop ${stop}/></linearGradient><rect ${SQUARE} fill="url(#g)"/>`;
const filtered = (primitive) =>
  `<filter id="f" color-interpolation-filters="sRGB">${primitive}</filter><rect ${SQUARE} filter="url(#f)"/>`;

/** Each way in which a file can state a colour. */
const PLACES = [
  (colour) => `<rect ${SQUARE} fill="${colour}"/>`,
  (colour) => `<path d="M0 4H8" stroke-width="8" style="stroke:#000;stroke:${colour};stroke-opacity:1;"/>`,
  (colour) => `<style>.a{color:${colour}}</style><g class="a"><rect ${SQUARE} fill="currentColor"/></g>`,
  (colour) => gradient(`stop-color="red" style="stop-color:${colour}"`),
  (colour) => filtered(`<feFlood flood-color="${colour}"/>`),
];

const BODIES = [
  filtered(
    `<feDiffuseLighting style="lighting-color:oklch(0.7 0.1 40)"><feDistantLight elevation="90"/></feDiffuseLighting>`,
  ),
  `<rect width="4" height="4" style="filter:drop-shadow(2px 2px 0 color(display-p3 0.2 0.6 0.4))"/>`,
  `<rect width="4" height="4" fill="red" filter="url(#gone)"/>`,
  `<rect width="4" height="2" style="transform:translate(8px, 0) rotate(0.25turn) scaleX(2)"/>`,
  `<rect style="x:2px;y:1px;width:4px;height:5px"/><path fill="red" style="d:path('M0 0H2V8H0z')"/>`,
  `<rect ${SQUARE} fill="tan"/><rect width="4" height="8" fill="teal" style="MIX-BLEND-MODE:Multiply"/>`,
  `<defs><rect id="a" width="4" height="8" fill="var(--brand)"/></defs>
  <use href="#a"/><use href="#a" x="4" style="--brand:red"/>`,
  `<style>:root rect{fill:red} @media (prefers-color-scheme:dark){rect{fill:blue!important}}</style><rect ${SQUARE}/>`,
  gradient('stop-color="red"') + gradient('stop-color="blue"'),
];

const drawing = (body) =>
  `<svg xmlns="http://www.w3.org/2000/svg" ${SQUARE} color="#086" style="--brand:#a3c;--hue:40">${body}</svg>`;

/** Colour multiplied by alpha, since that of a faint pixel is rounded coarsely. */
const weighted = (samples) =>
  Array.from(samples, (sample, at) => (at % 4 === 3 ? sample : (sample * samples[at | 3]) / 255));

async function inChromium(files) {
  const draw = async (text) => {
    const image = new Image();
    image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
    await image.decode();
    const context = new OffscreenCanvas(8, 8).getContext("2d");
    context.drawImage(image, 0, 0);
    return [...context.getImageData(0, 0, 8, 8).data];
  };
  return Promise.all(files.map(draw));
}

/** The bodies that whypack and Chromium draw differently, each with the largest gap in a sample. */
async function disagreements(t, bodies) {
  const game = project(t, `"all": (inputs: ["*.svg"], step: Image())`);
  bodies.forEach((body, index) => game.write(`assets/${index}.svg`, drawing(body)));
  await game.run("build");
  const theirs = await (await newPage(t)).evaluate(inChromium, bodies.map(drawing));
  const gaps = bodies.map((body, index) => {
    const ours = weighted(PNG.sync.read(fs.readFileSync(path.join(game.root, `dist/${index}.png`))).data);
    return { body, gap: Math.max(...weighted(theirs[index]).map((sample, at) => Math.abs(sample - ours[at]))) };
  });
  return gaps.filter(({ gap }) => gap > 2);
}

test("every notation of colour is drawn as in Chromium, wherever it is stated", async (t) => {
  const bodies = COLOURS.flatMap((colour) => PLACES.map((place) => place(colour)));
  assert.deepEqual(await disagreements(t, [...bodies, ...NAMES.map(PLACES[0])]), []);
});

test("filters, transforms, geometry, variables and repeated ids are drawn as in Chromium", async (t) => {
  assert.deepEqual(await disagreements(t, BODIES), []);
});

/** A profile with the primaries of sRGB and no curve, so that samples are light. */
function linearProfile() {
  const word = (value) => Buffer.from(new Int32Array([value]).buffer).reverse();
  const typed = (type, ...values) => Buffer.concat([Buffer.from(type), word(0), ...values.map(word)]);
  const xyz = (...values) => typed("XYZ ", ...values.map((value) => Math.round(value * 65536)));
  const white = xyz(0.9642, 1, 0.8249);
  const tags = Object.entries({
    wtpt: white,
    rXYZ: xyz(0.4361, 0.2225, 0.0139),
    gXYZ: xyz(0.3851, 0.7169, 0.0971),
    bXYZ: xyz(0.1431, 0.0606, 0.7141),
    ...Object.fromEntries(["rTRC", "gTRC", "bTRC"].map((name) => [name, typed("curv", 0)])),
  });
  const table = [word(tags.length)];
  let end = 132 + 12 * tags.length;
  for (const [name, data] of tags) {
    table.push(Buffer.from(name), word(end), word(data.length));
    end += data.length;
  }
  const header = Buffer.alloc(128);
  header.writeUInt32BE(end);
  header.write("\x02\x10\0\0mntrRGB XYZ ", 8, "latin1");
  header.write("acsp", 36);
  white.copy(header, 68, 8);
  return Buffer.concat([header, ...table, ...tags.map(([, data]) => data)]);
}

test("an embedded image keeps its colour profile", async (t) => {
  const body = Buffer.concat([Buffer.from("iCCPlinear\0\0"), deflateSync(linearProfile())]);
  const chunk = Buffer.alloc(body.length + 8);
  chunk.writeUInt32BE(body.length - 4);
  body.copy(chunk, 4);
  chunk.writeUInt32BE(crc32(body), body.length + 4);
  const plain = png(8, 8, [55, 20, 200, 255]);
  const afterHeader = 33;
  const tagged = Buffer.concat([plain.subarray(0, afterHeader), chunk, plain.subarray(afterHeader)]);
  const image = `<image ${SQUARE} href="data:image/png;base64,${tagged.toString("base64")}"/>`;
  assert.deepEqual(await disagreements(t, [image]), []);
});
