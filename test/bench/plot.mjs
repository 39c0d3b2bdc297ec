import { median } from './statistics.mjs';

const COLOURS = ['#0a66c2', '#15743a', '#b45309', '#7c3aed', '#5b6472', '#c22525'];
const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [260, 130, 40, 26, 22];

/** An SVG with a small plot per library: the error of each tick, in the round with the median error. */
export function plotErrors(results) {
  const panels = [...results].map(([name, rounds], index) => {
    const { errors } = rounds.find(({ error }) => error === median(rounds.map((round) => round.error)));
    const reach = (ms) => (ms > 3 ? Math.ceil(ms / 10) * 10 : 0);
    const top = reach(errors.at(-1)) || 3;
    const bottom = -reach(-errors.at(-1));
    const y = (ms) =>
      (TOP + ((top - Math.max(bottom, Math.min(top, ms))) / (top - bottom)) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
    const x = (tick) => (LEFT + (tick / errors.length) * (WIDTH - LEFT - 8)).toFixed(1);
    const rule = (ms) =>
      `<path d="M${LEFT} ${y(ms)}H${WIDTH - 8}" stroke="#ccd1d9"/><text x="${LEFT - 4}" y="${y(ms)}" dy="4" text-anchor="end">${ms} ms</text>`;
    return `<g transform="translate(${(index % 3) * (WIDTH + 10) + 8} ${Math.floor(index / 3) * HEIGHT + 4})">
<text x="${LEFT}" y="14" font-weight="bold" font-size="13">${name}</text>${rule(0)}${rule(bottom || top)}
<text x="${LEFT}" y="${HEIGHT - 10}">0 s</text><text x="${WIDTH - 8}" y="${HEIGHT - 10}" text-anchor="end">5 s</text>
<polyline fill="none" stroke="${COLOURS[index]}" points="${errors.map((ms, tick) => `${x(tick)},${y(ms)}`).join(' ')}"/></g>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${3 * (WIDTH + 10) + 8}" height="${2 * HEIGHT + 8}" font-family="sans-serif" font-size="11" fill="#191d24">
<title>The error of each 20 ms tick over 5 s</title><rect width="100%" height="100%" fill="#fff"/>
${panels.join('\n')}\n</svg>\n`;
}
