// The one scene behind every input: the sun and clouds over two ridges, mirrored in a lake.

/** In the scene's own units. It goes on to the right without end. */
const SCENE_HEIGHT = 96;
const SHORE_Y = 68;
const GRAIN_LEVELS = 64;

/** Factors for red, green and blue. */
const TINTS = { forest: [0.7, 1.25, 0.5], rock: [1.2, 0.95, 0.75], sky: [0.8, 1, 1.25], sun: [1.2, 1, 0.5] };
const WATER_TINT = [0.7, 1.05, 1.4];

/** A repeatable value from 0 to 1 for each grid point. */
function scatter(x, y, seed) {
  let hash = Math.imul(x, 0x2f6b4a27) ^ Math.imul(y + 1, 0x51ed270b) ^ Math.imul(seed, 0x6d2b79f5);
  hash = Math.imul(hash ^ (hash >>> 15), 0x3c6ef373);
  return ((hash ^ (hash >>> 13)) & 0xffff) / 0xffff;
}

const blend = (from, to, share) => from + (to - from) * Math.min(1, Math.max(0, share));

function noise(x, y, seed) {
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const along = (row) => blend(scatter(left, row, seed), scatter(left + 1, row, seed), x - left);
  return blend(along(top), along(top + 1), y - top);
}

const texture = (x, y, seed) => (4 * noise(x, y, seed) + 2 * noise(2 * x, 2 * y, seed) + noise(4 * x, 4 * y, seed)) / 7;

function land(x, y, seed) {
  if (y > 44 + 26 * texture(x / 22, 9, seed)) return { grey: 20 + 70 * texture(x / 3, y / 3, seed), tint: TINTS.forest };
  if (y > 14 + 46 * texture(x / 30, 3, seed)) return { grey: 70 + 80 * texture((x + y) / 9, y / 7, seed), tint: TINTS.rock };
  const sky = blend(150 + y, 245, 3 * texture(x / 28, y / 7, seed) - 1.5);
  const beyondSun = (x - 124) * (x - 124) + (y - 17) * (y - 17) - 64;
  return { grey: blend(255, sky, beyondSun / 40), tint: beyondSun < 20 ? TINTS.sun : TINTS.sky };
}

function scene(x, y, seed) {
  if (y < SHORE_Y) return land(x, y, seed);
  const { grey, tint } = land(x + 6 * noise(x / 12, y, seed), SHORE_Y - 2 * (y - SHORE_Y), seed);
  return { grey: 20 + 0.7 * grey, tint: tint.map((factor, channel) => factor * WATER_TINT[channel]) };
}

const toLevel = (value) => Math.min(255, Math.max(0, Math.round(value)));

/** Rows from the top, of grey levels or of red, green and blue. Each seed gives another landscape. */
export function drawScene({ width, height, channels, seed }) {
  const levels = new Uint8Array(width * height * channels);
  const zoom = height / SCENE_HEIGHT;
  for (let y = 0, index = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const { grey, tint } = scene(x / zoom, y / zoom, seed);
      if (channels === 1) levels[index++] = toLevel(grey);
      else for (const factor of tint) levels[index++] = toLevel(grey * factor);
    }
  }
  return levels;
}

/** As from a sensor in poor light: each level moves by up to GRAIN_LEVELS either way. */
export function addGrain(levels, seed) {
  return levels.map((level, index) => toLevel(level + GRAIN_LEVELS * (2 * scatter(index, -2, seed) - 1)));
}
