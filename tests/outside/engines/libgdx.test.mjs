// Spine's parser of the libGDX format reads the example.
import assert from "node:assert/strict";
import { dirname } from "node:path/posix";
import { test } from "node:test";
import { TextureAtlas } from "@esotericsoftware/spine-core";
import { Example, HASHED } from "./example.mjs";

/** A region's whole frame. Its offsets count from the bottom left, and a turned one lies counter-clockwise. */
function restore(region, page) {
  const { width, height, originalWidth, originalHeight } = region;
  const data = Buffer.alloc(originalWidth * originalHeight * 4);
  const top = originalHeight - height - region.offsetY;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const [across, down] = region.degrees === 90 ? [y, width - 1 - x] : [x, y];
      const from = ((region.y + down) * page.width + region.x + across) * 4;
      page.data.copy(data, ((top + y) * originalWidth + region.offsetX + x) * 4, from, from + 4);
    }
  }
  return data;
}

test("every frame and animation comes back exact, from turned sprites on many hashed pages", (t) => {
  const example = new Example(t);
  const frames = example.frames();
  const small = ["per_folder: true", "per_folder: true, max_size: 64, rotate: true"];
  const ids = example.build(["Atlas(", "Atlas(sheet: LibGdx, "], ["[Pixi, ", "[Rust, "], small, ...HASHED);
  const regions = ids
    .filter((id) => id.endsWith(".atlas") && !id.startsWith("ui@2x"))
    .flatMap((id) => {
      const atlas = new TextureAtlas(example.read(`dist/${id}`).toString());
      return atlas.regions.map((region) => ({
        ...region,
        data: restore(region, example.picture(`dist/${dirname(id)}/${region.page.name}`)),
      }));
    });
  const named = (name) => regions.filter((region) => region.name === name).sort((a, b) => a.index - b.index);
  const visible = (name) => frames.get(name).data.map((sample, at, data) => (data[at | 3] ? sample : 0));
  assert.deepEqual(
    [...frames.keys()].filter((name) => !named(name)[0].data.equals(visible(name))),
    [],
  );
  assert.ok(
    regions.some((region) => region.degrees === 90) && regions.some((region) => region.page.name.includes("-1.")),
  );

  const float = named("sprites/monsters/ghost/float");
  assert.deepEqual(
    float.map((it) => it.data),
    [0, 1, 2, 1].map((index) => visible(`sprites/monsters/ghost.aseprite#${index}`)),
  );
  const value = (region, key) => region.values[region.names.indexOf(key)];
  assert.deepEqual(
    float.flatMap((it) => value(it, "duration")),
    [160, 120, 160, 120],
  );
  assert.deepEqual(value(named("ui/button.png")[0], "split"), [5, 5, 5, 5]);
});
