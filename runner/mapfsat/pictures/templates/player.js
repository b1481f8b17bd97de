// The player's state, and the buttons and keys that change it.

const byId = (id) => document.getElementById(id);
const scene = JSON.parse(byId("scene").textContent);
const agentButtons = [...document.querySelectorAll("#agents button")];
const faultButtons = [...document.querySelectorAll("#faults button")];

// `picked` is one agent, or those of the fault numbered `fault`, or none.
const state = { time: 0, playing: false, picked: [], fault: -1, routes: scene.routes };
let backdropStale = true;
let frameRequested = false;
let lastTick = null;

const camera = new Camera(scene, byId("actors"), () => redraw(true));
const painter = new Painter(scene, camera, byId("backdrop"), byId("actors"));

function redraw(withBackdrop = false) {
  backdropStale ||= withBackdrop;
  if (!frameRequested) requestAnimationFrame(frame);
  frameRequested = true;
}

function frame(now) {
  if (state.playing) {
    // A hidden tab gets no frames, and should not leap ahead when it returns.
    const seconds = Math.min(now - (lastTick ?? now), 250) / 1000;
    setTime(state.time + seconds * byId("speed").value);
    if (state.time === scene.makespan) setPlaying(false);
  }
  lastTick = state.playing ? now : null;
  if (backdropStale) painter.drawBackdrop(state);
  painter.drawActors(state);
  backdropStale = frameRequested = false;
  if (state.playing) redraw();
}

function setTime(time) {
  state.time = clamp(time, 0, scene.makespan);
  const step = Math.round(state.time);
  if (byId("step").textContent !== String(step)) byId("step").textContent = byId("scrubber").value = step;
  const detail = describe(step);
  if (byId("detail").textContent !== detail) byId("detail").textContent = detail;
  if (state.picked.length) camera.keepInView(pointAt(scene.actors[state.picked[0]], state.time));
  redraw();
}

function describe(step) {
  if (state.fault >= 0) return scene.marks[state.fault].message;
  if (!state.picked.length) return "";
  const { name, positions } = scene.actors[state.picked[0]];
  const [here, next] = [positions[Math.min(step, positions.length - 1)], positions[step + 1]];
  const action = !next ? "stays" : next === here ? "waits" : `moves to ${next}`;
  return `${name} is at ${here} and ${action}`;
}

function setPlaying(playing) {
  state.playing = playing;
  byId("play").ariaPressed = playing;
  redraw();
}

function seek(step) {
  setPlaying(false);
  setTime(step);
}

const stepBy = (steps) => seek(Math.round(state.time) + steps);

function togglePlay() {
  if (state.playing) return stepBy(0);
  if (state.time === scene.makespan) setTime(0);
  setPlaying(true);
}

function changeSpeed(notches) {
  const speed = byId("speed");
  speed.selectedIndex = clamp(speed.selectedIndex + notches, 0, speed.length - 1);
}

function showRoutes(routes) {
  byId("routes").ariaPressed = state.routes = routes;
  redraw(true);
}

function pick(agents, fault = -1) {
  Object.assign(state, { picked: agents, fault });
  agentButtons.forEach((button, agent) => (button.ariaPressed = agents.includes(agent)));
  faultButtons.forEach((button, index) => (button.ariaPressed = index === fault));
  (faultButtons[fault] ?? agentButtons[agents[0]])?.scrollIntoView({ block: "nearest" });
  setTime(state.time);
  redraw(true);
}

function pickNext(direction) {
  const count = scene.actors.length;
  const from = state.picked[0] ?? (direction > 0 ? -1 : 0);
  if (count) pick([(from + direction + count) % count]);
}

function pickAt(place) {
  const gaps = scene.actors.map((actor) => distance(place, camera.toScreen(pointAt(actor, state.time))));
  const nearest = gaps.reduce((best, gap, agent) => (gap < gaps[best] ? agent : best), 0);
  pick(gaps[nearest] <= painter.radius + 6 ? [nearest] : []);
}

function showFault(fault) {
  const { agents, time, point } = scene.marks[fault];
  pick(agents, fault);
  seek(time);
  if (point && camera.unit < 20) camera.lookAt(point, 28);
}

const clicks = {
  first: () => seek(0),
  back: () => stepBy(-1),
  play: togglePlay,
  forward: () => stepBy(1),
  last: () => seek(scene.makespan),
  "zoom-in": () => camera.zoom(1.5),
  "zoom-out": () => camera.zoom(1 / 1.5),
  fit: () => camera.fit(),
  routes: () => showRoutes(!state.routes),
};
const keys = {
  " ": togglePlay,
  arrowleft: (event) => stepBy(event.shiftKey ? -10 : -1),
  arrowright: (event) => stepBy(event.shiftKey ? 10 : 1),
  home: clicks.first,
  end: clicks.last,
  "[": () => changeSpeed(-1),
  "]": () => changeSpeed(1),
  "+": clicks["zoom-in"],
  "=": clicks["zoom-in"],
  "-": clicks["zoom-out"],
  0: clicks.fit,
  w: () => camera.pan(0, -80),
  a: () => camera.pan(-80, 0),
  s: () => camera.pan(0, 80),
  d: () => camera.pan(80, 0),
  arrowup: () => pickNext(-1),
  arrowdown: () => pickNext(1),
  escape: () => pick([]),
  r: clicks.routes,
  f: () => scene.marks.length && showFault((state.fault + 1) % scene.marks.length),
};

for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
agentButtons.forEach((button, agent) => {
  button.addEventListener("click", () => pick(state.fault < 0 && state.picked[0] === agent ? [] : [agent]));
});
faultButtons.forEach((button, fault) => button.addEventListener("click", () => showFault(fault)));
byId("scrubber").addEventListener("input", (event) => seek(event.target.valueAsNumber));
addEventListener("keydown", (event) => {
  const action = keys[event.key.toLowerCase()];
  // Ctrl with Alt is AltGr, which some keyboards need for the brackets.
  const browserShortcut = event.metaKey || event.ctrlKey !== event.altKey;
  const choosingSpeed = event.target === byId("speed") && /^Arrow(Up|Down)$/.test(event.key);
  if (!action || browserShortcut || choosingSpeed) return;
  event.preventDefault();
  action(event);
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  painter.readTheme();
  redraw(true);
});
camera.listen(pickAt);
camera.resize();
new ResizeObserver(() => camera.resize()).observe(byId("stage"));
showRoutes(state.routes);
