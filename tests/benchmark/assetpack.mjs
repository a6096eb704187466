// The job in AssetPack. Its mipmap pipe scales every image that no atlas took.
import { AssetPack } from '@assetpack/core';
import { mipmap } from '@assetpack/core/image';
import { texturePacker } from '@assetpack/core/texture-packer';

const atlases = texturePacker({
  resolutionOptions: { maximumTextureSize: 2048, resolutions: { default: 1 } },
  texturePacker: { allowRotation: true, allowTrim: true, nameStyle: 'relative', padding: 2 },
});
const halves = mipmap({ resolutions: { default: 1, half: 0.5 } });

const folders = { entry: 'assets', output: 'dist', cacheLocation: '.cache' };
const assetSettings = [{ files: ['sprites/*'], metaData: { tps: true } }];
await new AssetPack({ ...folders, assetSettings, pipes: [atlases, halves], logLevel: 'error', strict: true }).run();
