// Draws a question on both dates, and the overview. Places are in the pixels of the grid.

const DATES = ["before", "after"];

/** A window of the protocol, whose JSON leaves zeros out. */
const box = window => ({ x: 0, y: 0, ...window });

async function decode(type, base64) {
  const image = new Image();
  image.src = `data:image/${type};base64,${base64}`;
  await image.decode();
  return image;
}

/** Both dates over a window, ready to draw. */
export async function load(pictures) {
  const [before, after] = await Promise.all(DATES.map(date => decode("jpeg", pictures[date])));
  return { before, after, ...box(pictures.window) };
}

/** Yellow on black shows on any ground, whichever colours one sees. */
function stroke(context, path) {
  for (const [color, width] of [["#000", 4], ["#ffd600", 2]]) {
    Object.assign(context, { strokeStyle: color, lineWidth: width * devicePixelRatio, lineJoin: "round" });
    context.stroke(path);
  }
}

/** Four ticks that point at a place, and leave it in sight. */
function sight(x, y, gap) {
  const path = new Path2D(), length = 12 * devicePixelRatio;
  for (const [across, down] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
    path.moveTo(x + across * gap, y + down * gap);
    path.lineTo(x + across * (gap + length), y + down * (gap + length));
  }
  return path;
}

export class Dates {
  showsOutline = true;
  #layers = [];
  #outline = [];
  #centre = { x: 0, y: 0 };
  #side = 1;

  constructor() {
    new ResizeObserver(() => this.draw()).observe(document.getElementById("before"));
  }

  get centre() { return this.#centre; }

  /** The pixels that are in sight. */
  get window() {
    const canvas = document.getElementById("before"), scale = this.#scale(canvas);
    const width = Math.ceil(canvas.width / scale), height = Math.ceil(canvas.height / scale);
    return { x: Math.floor(this.#centre.x - width / 2), y: Math.floor(this.#centre.y - height / 2), width, height };
  }

  async show(asking) {
    const around = box(asking.surroundings);
    this.#layers = [await load(asking.pictures)];
    this.#outline = asking.outline;
    this.#centre = { x: around.x + around.width / 2, y: around.y + around.height / 2 };
    this.#side = around.width;
    this.draw();
  }

  /** Puts a wider picture under the question's own. */
  widen(layer) {
    this.#layers = [layer, this.#layers.at(-1)];
    this.draw();
  }

  zoom(factor, widest) {
    this.#side = Math.min(Math.max(this.#side / factor, 12), widest);
    this.draw();
  }

  draw() {
    for (const date of DATES) {
      const canvas = document.getElementById(date), context = canvas.getContext("2d");
      canvas.width = canvas.clientWidth * devicePixelRatio;
      canvas.height = canvas.clientHeight * devicePixelRatio;
      const scale = this.#scale(canvas);
      const across = x => (x - this.#centre.x) * scale + canvas.width / 2;
      const down = y => (y - this.#centre.y) * scale + canvas.height / 2;
      context.imageSmoothingQuality = "high";
      for (const layer of this.#layers) {
        context.drawImage(layer[date], across(layer.x), down(layer.y), layer.width * scale, layer.height * scale);
      }

      if (this.showsOutline && this.#outline.length) {
        const isPixel = this.#outline.length === 10 && this.#outline.every(
          (value, at) => Math.abs(value - this.#outline[at % 2]) < 1.01);
        const path = isPixel
          ? sight(across(this.#outline[0] / 2 + this.#outline[4] / 2),
            down(this.#outline[1] / 2 + this.#outline[5] / 2), scale + 6)
          : new Path2D();
        for (let at = 0; at < this.#outline.length; at += 2) {
          path[at ? "lineTo" : "moveTo"](across(this.#outline[at]), down(this.#outline[at + 1]));
        }
        stroke(context, path);
      }
    }
  }

  #scale(canvas) { return Math.min(canvas.width, canvas.height) / this.#side; }
}

export class Overview {
  #canvas = document.getElementById("overview");
  #scale;
  #scene;
  #change;
  #mark;

  constructor(grid, scene) {
    this.#scene = scene;
    this.#scale = 640 / Math.max(grid.width, grid.height);
    this.#canvas.width = Math.max(1, grid.width * this.#scale);
    this.#canvas.height = Math.max(1, grid.height * this.#scale);
  }

  /** The column and row under the pointer. */
  pixelAt(event) {
    const shown = this.#canvas.clientWidth / this.#canvas.width * this.#scale;
    return [event.offsetX / shown, event.offsetY / shown];
  }

  async update(standing) {
    this.#change = { image: await decode("png", standing.overview), ...box(standing.window) };
    this.#draw();
  }

  /** Marks a place, or none: where a check lies on the map is not to sway its answer. */
  mark(place) {
    this.#mark = place;
    this.#draw();
  }

  #draw() {
    const context = this.#canvas.getContext("2d"), scale = this.#scale;
    const put = (image, at) => context.drawImage(image, 0, 0, at.width * scale, at.height * scale);
    context.filter = "grayscale(1) brightness(.55)";
    put(this.#scene.after, this.#scene);
    if (this.#change) {
      context.filter = "drop-shadow(0 0 1px #fff) drop-shadow(0 0 0 #fff)";
      put(this.#change.image, this.#change);
    }

    context.filter = "none";
    if (this.#mark) {
      stroke(context, sight(this.#mark.x * scale, this.#mark.y * scale, 8));
    }
  }
}
