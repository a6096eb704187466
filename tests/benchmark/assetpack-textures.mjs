// Every image as the four kinds of texture that AssetPack can write, with its defaults for each.
import { AssetPack } from '@assetpack/core';
import { compress } from '@assetpack/core/image';

const textures = compress({ png: false, jpg: false, webp: false, astc: true, bc7: true, basis: true, etc: true });

const folders = { entry: 'assets', output: 'dist', cacheLocation: '.cache' };
await new AssetPack({ ...folders, pipes: [textures], logLevel: 'error', strict: true }).run();
