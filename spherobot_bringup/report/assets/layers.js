// What is drawn on the map, from the bottom up.

const MOST_NAMES = 30;
const NAME_RISE = 22;
const TIME_SLACK = 0.005; // frame times are 32-bit, event times are not

// A layer with a `label` has a switch in the legend. A `still` one is redrawn only when the view
// moves. `draw` gets a canvas context in pixels, the view, the run and the current frame.
const LAYERS = [
  { still: true, draw: (pen, view, run) => drawPicture(pen, view, run.map) },
  {
    label: "Not on the map",
    colour: COLOUR.unmapped,
    still: true,
    present: (run) => run.unmapped,
    draw: (pen, view, run) => drawPicture(pen, view, run.unmapped),
  },
  {
    label: "On the map, but gone",
    colour: COLOUR.gone,
    still: true,
    present: (run) => run.gone,
    draw: (pen, view, run) => drawPicture(pen, view, run.gone),
  },
  { label: "Sensed obstacles", colour: COLOUR.sensed, present: (run) => run.sensed, draw: drawSensed },
  { label: "Plan", colour: COLOUR.plan, draw: drawPlan },
  { label: "Trail", colour: COLOUR.path, draw: drawTrail },
  { label: "Walkers", colour: COLOUR.walker, present: (run) => run.walkers, draw: drawWalkers },
  { label: "Tracks and predictions", colour: COLOUR.track, present: (run) => run.tracks, draw: drawTracks },
  { label: "Lidar", colour: COLOUR.lidar, draw: drawScan },
  {
    label: "Changes of mode",
    colour: COLOUR.mode,
    present: (run) => run.modeChanges.length,
    draw: drawModeChanges,
  },
  { draw: drawStart },
  { label: "Goals", colour: COLOUR.goal, draw: drawGoals },
  { draw: drawRobot },
  {
    label: "Contacts",
    colour: COLOUR.missed,
    present: (run) => run.contacts.length,
    draw: drawContacts,
  },
];

function drawPicture(pen, view, { image, matrix }) {
  pen.translate(...view.toPixels(0, 0));
  pen.scale(view.scale, -view.scale);
  pen.transform(...matrix);
  // Enlarged cells stay square; reduced ones are averaged so that thin walls survive.
  pen.imageSmoothingEnabled = view.scale * Math.hypot(matrix[0], matrix[1]) < 1.5;
  pen.imageSmoothingQuality = "high";
  pen.drawImage(image, 0, 0);
}

function drawSensed(pen, view, { sensed: { rows, side } }, now) {
  const size = Math.max(side * view.scale, 2);
  pen.fillStyle = COLOUR.sensed;
  for (let i = 0; i < rows.length; i += 4) {
    if (now.t < rows[i + 2] || now.t >= rows[i + 3]) continue;
    const [x, y] = view.toPixels(rows[i], rows[i + 1]);
    pen.fillRect(x - size / 2, y - size / 2, size, size);
  }
}

function drawPlan(pen, view, run, now) {
  pen.beginPath();
  for (const [x, y] of run.planAt(now.t)) pen.lineTo(...view.toPixels(x, y));
  pen.setLineDash([6, 5]);
  stroke(pen, COLOUR.plan, 1.8);
}

function drawTrail(pen, view, { frames }, now) {
  const least = 3 / view.scale;
  let [lastX, lastY] = [Infinity, Infinity];
  pen.beginPath();
  for (let i = 0; i <= now.index; i++) {
    if (Math.abs(frames.x[i] - lastX) + Math.abs(frames.y[i] - lastY) < least) continue;
    [lastX, lastY] = [frames.x[i], frames.y[i]];
    pen.lineTo(...view.toPixels(lastX, lastY));
  }
  pen.lineTo(...view.toPixels(now.x, now.y));
  pen.lineJoin = "bevel";
  stroke(pen, COLOUR.path, 2.4);
}

function drawScan(pen, view, run, now) {
  for (const [x, y] of run.scanAt(now.t)) disc(pen, ...view.toPixels(x, y), 2, COLOUR.lidar);
}

function drawName(pen, name, x, y) {
  const letters = [...name];
  const text = letters.length > 30 ? `${letters.slice(0, 29).join("")}…` : name;
  Object.assign(pen, { font: "600 12px system-ui, sans-serif", fillStyle: COLOUR.ink });
  Object.assign(pen, { strokeStyle: "white", lineWidth: 4, lineJoin: "round" });
  pen.strokeText(text, x, y - NAME_RISE);
  pen.fillText(text, x, y - NAME_RISE);
}

function drawStart(pen, view, { frames }) {
  const [x, y] = view.toPixels(frames.x[0], frames.y[0]);
  disc(pen, x, y, 6, "white");
  stroke(pen, COLOUR.path, 3);
  drawName(pen, "Start", x, y);
}

function drawGoals(pen, view, run, now) {
  const visible = run.goals.filter((goal) => view.shows(goal.x, goal.y)).length;
  run.goals.forEach((goal, index) => {
    const [x, y] = view.toPixels(goal.x, goal.y);
    const colour = goal.missed ? COLOUR.missed : COLOUR.goal;
    const filled = goal.missed || (goal.arrival !== null && goal.arrival <= now.t + TIME_SLACK);
    if (goal.yaw !== null) arrowhead(pen, x, y, goal.yaw, [8, 17, 6], colour);
    disc(pen, x, y, 10, filled ? colour : "white");
    stroke(pen, colour, 2);
    pen.font = "600 11px system-ui, sans-serif";
    pen.fillStyle = filled ? "white" : colour;
    pen.fillText(index, x, y + 0.5);
    if (visible <= MOST_NAMES) drawName(pen, goal.name, x, y);
  });
}

function drawRobot(pen, view, run, now) {
  const [x, y] = view.toPixels(now.x, now.y);
  const radius = run.robot.radius * view.scale;
  // The body is to scale; the glow keeps it in sight on a large map.
  if (radius < 14) disc(pen, x, y, 16, `${COLOUR.path}33`);
  disc(pen, x, y, radius, COLOUR.ink);
  arrowhead(pen, x, y, now.yaw, [-0.3 * radius, 0.8 * radius, 0.45 * radius], "white");
}

function drawContacts(pen, view, run, now) {
  pen.beginPath();
  for (const contact of run.contacts.filter(({ t }) => t <= now.t + TIME_SLACK)) {
    const [x, y] = view.toPixels(contact.x, contact.y);
    for (const side of [-7, 7]) {
      pen.moveTo(x - 7, y - side);
      pen.lineTo(x + 7, y + side);
    }
  }
  stroke(pen, "white", 6);
  stroke(pen, COLOUR.missed, 3);
}
