// The squarified treemap of Bruls, Huizing and van Wijk: strips along the shorter side of what is left, each taking
// tiles for as long as that brings its worst tile nearer to a square.

/** @typedef {{x: number, y: number, width: number, height: number}} Box */

/**
 * How far from a square the worst tile of a strip is.
 * @param {number[]} areas
 * @param {number} length Of the strip.
 */
function worst(areas, length) {
  const thickness = sum(areas) / length;
  const square = thickness * thickness;
  return Math.max(Math.max(...areas) / square, square / Math.min(...areas));
}

/** @param {number[]} values */
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/**
 * Divides a box in proportion to the sizes.
 * @param {number[]} sizes All above 0. The tiles are squarest if the largest come first.
 * @param {Box} box
 * @returns {Box[]} One for each size.
 */
export function squarify(sizes, box) {
  const scale = (box.width * box.height) / sum(sizes);
  const areas = sizes.map((size) => size * scale);
  const free = { ...box };
  /** @type {Box[]} */
  const tiles = [];
  while (tiles.length < areas.length) {
    const isColumn = free.width >= free.height;
    const length = isColumn ? free.height : free.width;
    const strip = [areas[tiles.length]];
    for (const area of areas.slice(tiles.length + 1)) {
      if (worst([...strip, area], length) > worst(strip, length)) break;
      strip.push(area);
    }

    const thickness = sum(strip) / length;
    let along = 0;
    for (const area of strip) {
      const extent = area / thickness;
      if (isColumn) tiles.push({ x: free.x, y: free.y + along, width: thickness, height: extent });
      else tiles.push({ x: free.x + along, y: free.y, width: extent, height: thickness });
      along += extent;
    }
    if (isColumn) {
      free.x += thickness;
      free.width -= thickness;
    } else {
      free.y += thickness;
      free.height -= thickness;
    }
  }
  return tiles;
}
