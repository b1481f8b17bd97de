// Two stacked canvases: the backdrop changes with the view, and only the actors with time.

function pointAt({ track }, time) {
  const step = Math.floor(time);
  const [x0, y0] = track[Math.min(step, track.length - 1)];
  const [x1, y1] = track[Math.min(step + 1, track.length - 1)];
  return [x0 + (x1 - x0) * (time - step), y0 + (y1 - y0) * (time - step)];
}

class Painter {
  constructor(scene, camera, backdrop, actors) {
    Object.assign(this, { scene, camera, backdrop, actors });
    this.readTheme();
  }

  readTheme() {
    const style = getComputedStyle(document.documentElement);
    const names = ["paper", "floor", "wall", "line", "edge", "muted", "fault"];
    this.theme = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    if (this.scene.freeBits !== null) this.walls = this.wallImage();
  }

  // One pixel per cell.
  wallImage() {
    const { width, height, freeBits } = this.scene;
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    const pen = canvas.getContext("2d");
    pen.fillStyle = this.theme.wall;
    pen.fillRect(0, 0, width, height);
    const image = pen.getImageData(0, 0, width, height);
    const bytes = atob(freeBits);
    for (let cell = 0; cell < width * height; cell++) {
      if (bytes.charCodeAt(cell >> 3) & (128 >> (cell & 7))) image.data[4 * cell + 3] = 0;
    }
    pen.putImageData(image, 0, 0);
    return canvas;
  }

  get radius() {
    return Math.max(this.camera.unit * (this.walls ? 0.37 : 0.3), 3.5);
  }

  drawBackdrop({ picked, routes }) {
    const pen = this.clear(this.backdrop);
    if (this.walls) this.drawGrid(pen);
    else this.drawEdges(pen);
    this.scene.actors.forEach((actor, agent) => {
      if (!routes && !picked.includes(agent)) return;
      const width = picked.includes(agent) ? Math.max(0.1 * this.camera.unit, 2.5) : 0.055 * this.camera.unit;
      pen.globalAlpha = picked.includes(agent) ? 1 : picked.length ? 0.12 : 0.5;
      pen.beginPath();
      for (const point of actor.route) pen.lineTo(...this.camera.toScreen(point));
      this.stroke(pen, actor.colour, Math.max(width, 1));
    });
    this.drawVertices(pen);
    const half = this.radius * (this.radius > 4 ? 1.14 : 0.8);
    this.eachActor(pen, picked, (actor) => actor.goal, (actor, agent, x, y) => {
      pen.beginPath();
      pen.roundRect(x - half, y - half, 2 * half, 2 * half, half > 4 ? half * 0.3 : 0);
      this.fill(pen, this.theme.floor);
      this.stroke(pen, actor.colour, Math.max(half / 9, 1));
      this.label(pen, agent, x, y, actor.colour);
    });
  }

  drawActors({ time, picked }) {
    const pen = this.clear(this.actors);
    this.drawMarks(pen, time);
    this.eachActor(pen, picked, (actor) => pointAt(actor, time), (actor, agent, x, y) => {
      this.circle(pen, x, y, this.radius * (picked.includes(agent) && this.radius < 6 ? 1.7 : 1));
      this.fill(pen, actor.colour);
      this.label(pen, agent, x, y, "#fff");
    });
  }

  // Solid at the fault's own step, dashed at any other.
  drawMarks(pen, time) {
    for (const mark of this.scene.marks) {
      if (!mark.point) continue;
      const now = Math.abs(Math.min(mark.time, this.scene.makespan) - time) <= 0.5;
      this.circle(pen, ...this.camera.toScreen(mark.point), this.radius * 1.35 + 3);
      pen.globalAlpha = now ? 0.2 : 0;
      this.fill(pen, this.theme.fault);
      pen.globalAlpha = now ? 1 : 0.6;
      pen.setLineDash(now ? [] : [4, 5]);
      this.stroke(pen, this.theme.fault, now ? 3.5 : 1.5);
    }
  }

  drawGrid(pen) {
    const { camera, scene } = this;
    const [left, top] = camera.toScreen([0, 0]);
    const [width, height] = [scene.width * camera.unit, scene.height * camera.unit];
    pen.fillStyle = this.theme.floor;
    pen.fillRect(left, top, width, height);
    pen.fillStyle = this.theme.line;
    const ruled = camera.unit >= 8;
    for (let x = 0; x <= scene.width; x += ruled ? 1 : scene.width) {
      pen.fillRect(Math.round(left + x * camera.unit), top, 1, height);
    }
    for (let y = 0; y <= scene.height; y += ruled ? 1 : scene.height) {
      pen.fillRect(left, Math.round(top + y * camera.unit), width, 1);
    }
    pen.imageSmoothingEnabled = camera.unit < 1;
    pen.drawImage(this.walls, left, top, width, height);
  }

  drawEdges(pen) {
    const { unit } = this.camera;
    const points = this.scene.vertices.map((point) => this.camera.toScreen(point));
    pen.beginPath();
    for (const [u, v] of this.scene.edges) {
      pen.moveTo(...points[u]);
      pen.lineTo(...points[v]);
    }
    this.stroke(pen, this.theme.edge, unit < 40 ? 1 : unit / 40);
  }

  drawVertices(pen) {
    const { unit } = this.camera;
    pen.globalAlpha = 1;
    pen.font = `${clamp(unit * 0.17, 11, 16)}px system-ui, sans-serif`;
    this.scene.vertices.forEach((point, vertex) => {
      const [x, y] = this.camera.toScreen(point);
      if (!this.onScreen(x, y)) return;
      if (unit < 16) {
        pen.fillStyle = this.theme.edge;
        pen.fillRect(x - 1.5, y - 1.5, 3, 3);
        return;
      }
      this.circle(pen, x, y, unit * 0.18);
      this.fill(pen, this.theme.floor);
      this.stroke(pen, this.theme.edge, Math.max(unit / 40, 1));
      if (unit < 32) return;
      const [text, left, top, right, down] = this.scene.labels[vertex];
      const width = Math.min(pen.measureText(text).width, unit * 1.6);
      const [u, v] = this.camera.toScreen([left, top]);
      const label = [text, u + right * (width / 2 + 2), v + down * 9, width];
      Object.assign(pen, { strokeStyle: this.theme.paper, lineWidth: 4 }).strokeText(...label);
      Object.assign(pen, { fillStyle: this.theme.muted }).fillText(...label);
    });
  }

  // Visits the agents on screen. Those not picked fade, and the picked ones come last, on top.
  eachActor(pen, picked, where, draw) {
    pen.font = `600 ${this.radius * (this.scene.actors.length > 100 ? 0.9 : 1.05)}px system-ui, sans-serif`;
    const others = [...this.scene.actors.keys()].filter((agent) => !picked.includes(agent));
    for (const agent of [...others, ...picked]) {
      const actor = this.scene.actors[agent];
      const [x, y] = this.camera.toScreen(where(actor));
      pen.globalAlpha = picked.length && !picked.includes(agent) ? 0.28 : 1;
      if (this.onScreen(x, y)) draw(actor, agent, x, y);
    }
  }

  onScreen(x, y) {
    const { width, height } = this.camera;
    const reach = 2 * this.radius;
    return x > -reach && y > -reach && x < width + reach && y < height + reach;
  }

  clear(canvas) {
    const width = Math.round(this.camera.width * devicePixelRatio);
    const height = Math.round(this.camera.height * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext("2d");
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    return Object.assign(pen, { lineJoin: "round", lineCap: "round", textAlign: "center", textBaseline: "middle" });
  }

  label(pen, agent, x, y, colour) {
    pen.fillStyle = colour;
    if (this.radius >= 7) pen.fillText(agent, x, y + this.radius * 0.07);
  }

  circle(pen, x, y, radius) {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  }

  fill(pen, fillStyle) {
    Object.assign(pen, { fillStyle }).fill();
  }

  stroke(pen, strokeStyle, lineWidth) {
    Object.assign(pen, { strokeStyle, lineWidth }).stroke();
  }
}
