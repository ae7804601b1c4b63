// The canvas: it shows the last picture, and pans and zooms.

/** As `Camera` in Rust: the view's middle from the recipe's own, and its width, in the recipe's widths. */
export const HOME = { pan: [0, 0], width: 1 };

export class View {
  camera = HOME;
  #canvas;
  #changed;
  #moved;
  #isTiled = false;
  /** The last picture, and the camera that it was painted with. */
  #image = document.createElement("canvas");
  #imageCamera = HOME;
  #aspect = 1;
  #isPlane = true;
  #pointers = new Map();

  /** `changed` is called when the view needs a new picture, and `moved` when the user has moved it. */
  constructor(canvas, changed, moved) {
    this.#canvas = canvas;
    this.#changed = changed;
    this.#moved = moved;
    new ResizeObserver(() => this.#resize()).observe(canvas);
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, this.#place(event));
    };
    canvas.onpointermove = (event) => this.#drag(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.#pointers.delete(event.pointerId);
    canvas.onkeydown = (event) => this.#key(event);
    const wheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 20);
      // A pinch on a touchpad arrives as small steps with Ctrl.
      this.#move(this.#place(event), [0, 0], Math.exp(pixels * (event.ctrlKey ? 0.01 : 0.002)));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
  }

  /** The camera that pictures are painted with. Over tiles or a sphere's map, only the picture moves. */
  get paintingCamera() {
    return this.#explores ? this.camera : HOME;
  }

  /** The pixels along the picture's longer side. */
  get side() {
    return Math.round(Math.min(Math.max(...this.#frame(), 16) * this.#density, 1536));
  }

  /** The camera as an address has it, unless it is at home. */
  get spelled() {
    return this.camera === HOME ? undefined : String([...this.camera.pan, this.camera.width]);
  }

  /** Goes to a camera that is spelled so, or else back to the recipe's own picture, alone or 2 x 2. */
  reset(isTiled = this.#isTiled, spelled = "") {
    const [x, y, width] = spelled.split(",").map(Number);
    this.#isTiled = isTiled;
    this.camera = [x, y].every(Number.isFinite) && width > 0 ? { pan: [x, y], width: this.#limited(width) } : HOME;
    this.#draw();
    this.#changed();
  }

  /** Shows a painting that was made with this camera. */
  show({ size: [width, height], aspect, rgba, is_plane }, camera) {
    Object.assign(this.#image, { width, height });
    this.#image.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(rgba.buffer), width, height), 0, 0);
    const side = this.side;
    this.#imageCamera = is_plane ? camera : HOME;
    this.#aspect = aspect;
    this.#isPlane = is_plane;
    this.#draw();
    if (this.side !== side) this.#changed();
  }

  get #explores() {
    return this.#isPlane && !this.#isTiled;
  }

  get #density() {
    return Math.min(devicePixelRatio, 2);
  }

  /** The largest width and height of the picture's shape that fit the canvas. */
  #frame() {
    const width = Math.min(this.#canvas.clientWidth, this.#canvas.clientHeight * this.#aspect);
    return [width, width / this.#aspect];
  }

  /** The pixels in one of the recipe's widths. */
  #scale(camera = this.camera) {
    return this.#frame()[0] / camera.width / (this.#isTiled ? 2 : 1);
  }

  #resize() {
    this.#canvas.width = Math.round(this.#canvas.clientWidth * this.#density);
    this.#canvas.height = Math.round(this.#canvas.clientHeight * this.#density);
    this.#draw();
    this.#changed();
  }

  /** Draws the last picture where it belongs in the view, until a new one comes. */
  #draw() {
    const context = this.#canvas.getContext("2d");
    const [width, height] = this.#frame().map(Math.round);
    const across = this.#imageCamera.width * this.#scale();
    const down = across / this.#aspect;
    const [x, y] = [0, 1].map((axis) => (this.#imageCamera.pan[axis] - this.camera.pan[axis]) * this.#scale());
    context.reset();
    context.translate(this.#canvas.width / 2, this.#canvas.height / 2);
    context.scale(this.#density, this.#density);
    context.rect(-width / 2, -height / 2, width, height);
    context.clip();
    if (this.#isTiled) {
      const tiles = context.createPattern(this.#image, "repeat");
      tiles.setTransform(new DOMMatrix([across / this.#image.width, 0, 0, down / this.#image.height, x, y]));
      context.fillStyle = tiles;
      context.fill();
    } else {
      context.drawImage(this.#image, x - across / 2, y - down / 2, across, down);
    }
  }

  /** Where an event is, from the middle of the canvas. */
  #place({ clientX, clientY }) {
    const box = this.#canvas.getBoundingClientRect();
    return [clientX - box.x - box.width / 2, clientY - box.y - box.height / 2];
  }

  #drag(event) {
    const from = this.#pointers.get(event.pointerId);
    if (!from) return;
    const to = this.#place(event);
    this.#pointers.set(event.pointerId, to);
    const other = [...this.#pointers.values()].find((place) => place !== to);
    if (!other) return this.#move(from, [to[0] - from[0], to[1] - from[1]], 1);
    const apart = ([x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
    const middle = [0, 1].map((axis) => (from[axis] + other[axis]) / 2);
    this.#move(middle, [0, 1].map((axis) => (to[axis] - from[axis]) / 2), apart(from) / apart(to));
  }

  #key(event) {
    const shift = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[event.key];
    const widening = { "+": 0.8, "=": 0.8, "-": 1.25 }[event.key];
    if ((!shift && !widening) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.#move([0, 0], shift ?? [0, 0], widening ?? 1);
  }

  /** Widens the view, and moves the spot that was at `place` by `shift`. */
  #move(place, shift, widening) {
    const width = this.#limited(this.camera.width * widening, this.#explores);
    const spot = (axis) => this.camera.pan[axis] + place[axis] / this.#scale();
    const pan = [0, 1].map((axis) => spot(axis) - (place[axis] + shift[axis]) / this.#scale({ width }));
    this.camera = { pan, width };
    this.#draw();
    this.#moved();
    if (this.#explores) this.#changed();
  }

  #limited(width, explores = !this.#isTiled) {
    const [least, most] = explores ? [1e-6, 1e6] : [1 / 64, 4];
    return Math.min(Math.max(width, least), most);
  }
}
