// Which part of the map is on screen, and the gestures that change it.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

class Camera {
  // (x, y) is the point of the map in the middle of the screen; unit is pixels per cell.
  x = 0;
  y = 0;
  unit = 1;
  fitted = true;

  constructor(scene, element, onMove) {
    Object.assign(this, { scene, element, onMove });
  }

  get fittingUnit() {
    const { width, height, margin } = this.scene;
    const across = Math.max(this.width - 120, this.width * 0.7) / (width + 2 * margin);
    const down = Math.max(this.height - 56, this.height * 0.8) / (height + 2 * margin);
    return clamp(Math.min(across, down), 0.001, 96);
  }

  resize() {
    ({ clientWidth: this.width, clientHeight: this.height } = this.element);
    if (this.fitted) this.fit();
    else this.onMove();
  }

  fit() {
    this.lookAt([this.scene.width / 2, this.scene.height / 2], this.fittingUnit);
    this.fitted = true;
  }

  lookAt([x, y], unit = this.unit) {
    this.x = clamp(x, -1, this.scene.width + 1);
    this.y = clamp(y, -1, this.scene.height + 1);
    this.unit = unit;
    this.fitted = false;
    this.onMove();
  }

  keepInView(point) {
    const [left, top] = this.toScreen(point);
    if (left < 0 || left > this.width || top < 0 || top > this.height) this.lookAt(point);
  }

  pan(right, down) {
    this.lookAt([this.x + right / this.unit, this.y + down / this.unit]);
  }

  zoom(factor, around = [this.width / 2, this.height / 2]) {
    const unit = clamp(this.unit * factor, this.fittingUnit / 2, 240);
    const [x, y] = this.toMap(around);
    const shrink = this.unit / unit;
    this.lookAt([x + (this.x - x) * shrink, y + (this.y - y) * shrink], unit);
  }

  toScreen([x, y]) {
    return [(x - this.x) * this.unit + this.width / 2, (y - this.y) * this.unit + this.height / 2];
  }

  toMap([left, top]) {
    return [(left - this.width / 2) / this.unit + this.x, (top - this.height / 2) / this.unit + this.y];
  }

  // Drag to pan, wheel or pinch to zoom. A press that hardly moves is a tap.
  listen(onTap) {
    const { element } = this;
    const pointers = new Map();
    const place = (event) => [event.offsetX, event.offsetY];
    let travelled = 0;
    element.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      element.setPointerCapture(event.pointerId);
      travelled = pointers.size ? Infinity : 0;
      pointers.set(event.pointerId, place(event));
    });
    element.addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return;
      const now = place(event);
      const other = [...pointers.values()].find((point) => point !== before);
      pointers.set(event.pointerId, now);
      travelled += distance(before, now);
      if (other) this.zoom((distance(now, other) + 1) / (distance(before, other) + 1), other);
      else this.pan(before[0] - now[0], before[1] - now[1]);
    });
    element.addEventListener("pointerup", (event) => {
      if (pointers.delete(event.pointerId) && travelled < 5) onTap(place(event));
    });
    element.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    const onWheel = (event) => {
      if (this.scene.embedded && !event.ctrlKey) return;
      event.preventDefault();
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
      this.zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 400)), place(event));
    };
    element.addEventListener("wheel", onWheel, { passive: false });
  }
}

function distance([x0, y0], [x1, y1]) {
  return Math.hypot(x1 - x0, y1 - y0);
}
