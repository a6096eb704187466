// The atlases of the job in free-tex-packer-core, which has no cache and scales no loose image.
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import packer from 'free-tex-packer-core';

// Its padding goes on every side of a sprite, so 1 leaves a gap of 2.
const options = { width: 2048, height: 2048, padding: 1, allowRotation: true, allowTrim: true, exporter: 'Pixi' };

mkdirSync('dist/sprites', { recursive: true });
for (const textureName of readdirSync('assets/sprites')) {
  const folder = `assets/sprites/${textureName}`;
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.png'));
  const images = names.map((path) => ({ path, contents: readFileSync(`${folder}/${path}`) }));
  for (const { name, buffer } of await packer.packAsync(images, { ...options, textureName })) {
    writeFileSync(`dist/sprites/${name}`, buffer);
  }
}
