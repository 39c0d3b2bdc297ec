import { colour } from './theme.js';

/** The ms that a timeline shows, and the most marks that it keeps. */
const WINDOW = 12_000;
const MAX_MARKS = 300;

/** Each kind of mark has a shape of its own, as well as a colour. `y` is the middle of the line. */
const SHAPES = {
  run(pen, x, y, width) {
    pen.fillStyle = colour('ours');
    pen.fillRect(x - 1.5, y - 7, Math.max(3, width), 14);
  },
  replay(pen, x, y) {
    stroke(pen, 'replay', [
      [x, y - 7],
      [x + 4.5, y],
      [x, y + 7],
      [x - 4.5, y],
      [x, y - 7],
      [x + 4.5, y],
    ]);
  },
  skip(pen, x, y) {
    stroke(pen, 'theirs', [
      [x - 4, y + 13],
      [x, y + 8],
      [x + 4, y + 13],
    ]);
  },
  failure(pen, x, y) {
    stroke(pen, 'bad', [
      [x - 5, y - 6],
      [x + 5, y + 6],
    ]);
    stroke(pen, 'bad', [
      [x + 5, y - 6],
      [x - 5, y + 6],
    ]);
  },
};

function stroke(pen, name, points) {
  pen.strokeStyle = colour(name);
  pen.lineWidth = 2;
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.stroke();
}

/** Clears a canvas, and fits it to its size on the screen. */
function penOf(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  return { pen, width, height };
}

export function drawLegend(element) {
  element.replaceChildren();
  for (const [kind, draw] of Object.entries(SHAPES)) {
    const canvas = document.createElement('canvas');
    element.append(canvas, kind);
    const { pen, width, height } = penOf(canvas);
    draw(pen, width / 2, kind === 'skip' ? 1 : height / 2, 0);
  }
}

/** What has lately happened to one task. */
export class Timeline {
  #marks = [];

  /** A replay is put where it was due, so that a catch-up fills the gap that the stall left. */
  begin(run, isReplay) {
    const late = run.startedAt - run.scheduledAt;
    this.#add({ kind: isReplay ? 'replay' : 'run', number: run.number, at: performance.now() - (isReplay ? late : 0) });
  }

  end(run, hasFailed) {
    const mark = this.#marks.findLast(({ number }) => number === run.number);
    if (mark) Object.assign(mark, { duration: run.duration }, hasFailed && { kind: 'failure' });
  }

  skip() {
    this.#add({ kind: 'skip', at: performance.now(), duration: 0 });
  }

  draw(canvas) {
    const now = performance.now();
    const { pen, width, height } = penOf(canvas);
    const scale = (width - 8) / WINDOW;
    const counts = { run: 0, replay: 0, skip: 0, failure: 0 };
    for (const { kind, at, duration = now - at } of this.#marks) {
      if (now - at - duration > WINDOW) continue;
      counts[kind]++;
      SHAPES[kind](pen, (WINDOW - (now - at)) * scale, height / 2, duration * scale);
    }
    canvas.ariaLabel = Object.entries(counts)
      .map(([kind, count]) => `${kind}s: ${count}`)
      .join(', ');
  }

  #add(mark) {
    if (this.#marks.push(mark) > MAX_MARKS) this.#marks.shift();
  }
}
