// The map: panning, zooming and painting the layers.

/** The largest of 1, 2 or 5 times a power of ten that is at most `limit`. */
function roundStep(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return Number((([5, 2].find((step) => step * power <= limit) ?? 1) * power).toPrecision(1));
}

const byId = (id) => document.getElementById(id);

class MapView {
  constructor(run, redraw) {
    Object.assign(this, { run, redraw, box: byId("map"), zoom: 1, following: false });
    this.centre = run.size.map((side) => side / 2);
    this.layers = LAYERS.filter((layer) => !layer.present || layer.present(run)).concat(zoneLayers(run));
    this.hidden = new Set();
    this.layers.filter((layer) => layer.label).forEach((layer) => this.addSwitch(layer));
    this.listen();
  }

  toPixels(x, y) {
    return [
      this.width / 2 + (x - this.centre[0]) * this.scale,
      this.height / 2 - (y - this.centre[1]) * this.scale,
    ];
  }

  shows(x, y) {
    const [left, top] = this.toPixels(x, y);
    return left >= -1 && left <= this.width + 1 && top >= -1 && top <= this.height + 1;
  }

  draw(now) {
    [this.width, this.height] = [this.box.clientWidth, this.box.clientHeight];
    const [width, height] = this.run.size;
    this.scale = this.zoom * Math.min(this.width / width, this.height / height);
    if (this.following) this.centre = [now.x, now.y];
    const state = [this.width, this.height, this.scale, this.centre].join();
    if (state !== this.paintedState) {
      this.paintedState = state;
      this.paint(byId("still"), true, now);
      const metres = roundStep(110 / this.scale);
      byId("scale").textContent = `${metres} m`;
      byId("scale").style.width = `${metres * this.scale}px`;
    }
    this.paint(byId("moving"), false, now);
  }

  paint(canvas, still, now) {
    const pen = freshPen(canvas);
    for (const layer of this.layers) {
      if (Boolean(layer.still) !== still || this.hidden.has(layer)) continue;
      pen.save();
      layer.draw(pen, this, this.run, now);
      pen.restore();
    }
  }

  /** Zoom about the point that lies `right` and `down` pixels from the middle. */
  zoomBy(factor, right = 0, down = 0) {
    const closest = Math.max(...this.run.size) / (4 * this.run.robot.radius);
    const zoom = Math.max(Math.min(this.zoom * factor, closest), 1);
    const shift = 1 - this.zoom / zoom;
    this.pan(-right * shift, -down * shift);
    this.scale *= zoom / this.zoom;
    this.zoom = zoom;
  }

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.redraw();
  }

  follow(following) {
    this.following = following;
    byId("follow").setAttribute("aria-pressed", following);
    if (following) this.zoomBy(Math.max(12 / (this.run.robot.radius * this.scale), 1));
    this.redraw();
  }

  addSwitch(layer) {
    const input = Object.assign(document.createElement("input"), { type: "checkbox", checked: true });
    input.style.accentColor = layer.colour;
    input.onchange = () => {
      this.hidden[input.checked ? "delete" : "add"](layer);
      this.paintedState = null;
      this.redraw();
    };
    byId("legend").appendChild(document.createElement("label")).append(input, layer.label);
  }

  listen() {
    const canvas = byId("moving");
    onDrag(canvas, (event) => {
      if (!event.movementX && !event.movementY) return;
      this.follow(false);
      this.pan(event.movementX, event.movementY);
    });
    const onWheel = (event) => {
      event.preventDefault();
      const factor = Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002));
      this.zoomBy(factor, event.offsetX - this.width / 2, event.offsetY - this.height / 2);
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
    byId("zoom-in").onclick = () => this.zoomBy(1.6);
    byId("zoom-out").onclick = () => this.zoomBy(1 / 1.6);
    byId("follow").onclick = () => this.follow(!this.following);
    byId("fit").onclick = () => {
      Object.assign(this, { zoom: 1, centre: this.run.size.map((side) => side / 2) });
      this.follow(false);
    };
    new ResizeObserver(this.redraw).observe(this.box);
  }
}

/** Call `handle` when `element` is pressed, and at each move until it is released. */
function onDrag(element, handle) {
  element.onpointerdown = (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    handle(event);
  };
  element.onpointermove = (event) => {
    if (element.hasPointerCapture(event.pointerId)) handle(event);
  };
}
