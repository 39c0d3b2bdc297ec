import { type Mark, type MarkKind, TIMELINE_LENGTH } from './task-history.js';
import { type Colour, colour } from './theme.js';

interface Shape {
  colour: Colour;
  /** An SVG path around the start of the mark, for a mark that lasts so many pixels. */
  path(width: number): string;
  isFilled?: boolean;
  /** How far below the middle of the line the shape's own middle is. Default: 0. */
  middle?: number;
}

/** Each kind of mark has a shape of its own, as well as a colour. */
const SHAPES: Record<MarkKind, Shape> = {
  run: { colour: 'ours', path: (width) => `M-1.5 -7 h${Math.max(3, width)} v14 H-1.5 Z`, isFilled: true },
  replay: { colour: 'replay', path: () => 'M0 -7 L4.5 0 L0 7 L-4.5 0 Z' },
  skip: { colour: 'theirs', path: () => 'M-4 13 L0 8 L4 13', middle: 10 },
  retry: { colour: 'bad', path: () => 'M-2.5 -11 a2.5 2.5 0 1 0 5 0 a2.5 2.5 0 1 0 -5 0', middle: -11 },
  failure: { colour: 'bad', path: () => 'M-5 -6 L5 6 M5 -6 L-5 6' },
};
const KINDS = Object.keys(SHAPES) as MarkKind[];

interface Place {
  x: number;
  y: number;
  width: number;
}

function drawShapes(pen: CanvasRenderingContext2D, shape: Shape, places: Place[]): void {
  if (!places.length) return;
  const path = new Path2D();
  for (const { x, y, width } of places) path.addPath(new Path2D(shape.path(width)), { e: x, f: y });
  pen.fillStyle = pen.strokeStyle = colour(shape.colour);
  pen.lineWidth = 2;
  if (shape.isFilled) pen.fill(path);
  else pen.stroke(path);
}

/** Clears a canvas, and fits it to its size on the screen. */
function clear(canvas: HTMLCanvasElement) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  const [across, down] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
  // Setting a size, even the same one, makes the browser lay the page out again.
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return { pen, width, height };
}

export function drawLegend(element: HTMLElement): void {
  element.replaceChildren();
  for (const kind of KINDS) {
    const canvas = document.createElement('canvas');
    element.appendChild(document.createElement('span')).append(canvas, kind);
    const { pen, width, height } = clear(canvas);
    drawShapes(pen, SHAPES[kind], [{ x: width / 2, y: height / 2 - (SHAPES[kind].middle ?? 0), width: 0 }]);
  }
}

/** Draws marks with the newest at the right, and counts them in a label for screen readers. */
export function drawTimeline(canvas: HTMLCanvasElement, marks: readonly Mark[]): void {
  const now = performance.now();
  const { pen, width, height } = clear(canvas);
  const pixelsPerMs = (width - 8) / TIMELINE_LENGTH;
  const placeOf = ({ at, duration = now - at }: Mark): Place => ({
    x: (TIMELINE_LENGTH - (now - at)) * pixelsPerMs,
    y: height / 2,
    width: duration * pixelsPerMs,
  });
  const counts: string[] = [];
  for (const kind of KINDS) {
    const places = marks.filter((mark) => mark.kind === kind).map(placeOf);
    drawShapes(pen, SHAPES[kind], places);
    counts.push(`${kind === 'retry' ? 'retries' : `${kind}s`}: ${places.length}`);
  }
  canvas.ariaLabel = counts.join(', ');
}
