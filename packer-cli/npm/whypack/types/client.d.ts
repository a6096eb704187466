// The engines' types are spelt out only far enough to catch a wrong argument, since a game has just one engine.

/** What a build did to the output folder, as the paths of URLs. */
export interface Change {
  changed: string[];
  removed: string[];
}

/** In `vite dev`, puts saved art into the textures that PixiJS's `Assets` has loaded. Elsewhere it does nothing. */
export function hotPixi(app: { stage: object }, assets: { loader: object; cache: object }): void;

/**
 * In `vite dev`, puts saved art into the textures that Phaser has loaded. Elsewhere it does nothing.
 * Call it straight after `new Phaser.Game`, so that it sees what the scenes load.
 */
export function hotPhaser(game: { textures: object }, phaser: { Loader: object }): void;

/** In `vite dev`, calls `listener` after each build that changed the output folder. Elsewhere it does nothing. */
export function onAssetsChanged(listener: (change: Change) => unknown): void;
