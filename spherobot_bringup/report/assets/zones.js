// Zones on the ground, and the places where the robot changed its mode.

/** A layer for each kind of zone, so that the legend names it. */
function zoneLayers(run) {
  return run.zones.map((zone) => ({ ...zone, still: true, draw: (pen, view) => drawZone(pen, view, zone) }));
}

function drawZone(pen, view, { rings, colour, opacity, hatched, dashed }) {
  pen.beginPath();
  for (const ring of rings) {
    pen.moveTo(...view.toPixels(...ring[0]));
    for (const point of ring) pen.lineTo(...view.toPixels(...point));
  }
  Object.assign(pen, { fillStyle: colour, globalAlpha: opacity });
  pen.fill();
  pen.globalAlpha = 1;
  pen.setLineDash(dashed ? [5, 4] : []);
  stroke(pen, colour, 1.3);
  if (hatched) hatch(pen, view, colour);
}

/** Fill the current path with slanting lines. */
function hatch(pen, { width, height }, colour) {
  pen.clip();
  pen.beginPath();
  for (let x = 0; x < width + height; x += 9) {
    pen.moveTo(x, 0);
    pen.lineTo(x - height, height);
  }
  stroke(pen, colour, 0.8);
}

function drawModeChanges(pen, view, { modeChanges }, now) {
  for (const change of modeChanges.filter(({ t }) => t <= now.t + TIME_SLACK)) {
    const [x, y] = view.toPixels(change.x, change.y);
    pen.beginPath();
    pen.rect(x - 5, y - 5, 10, 10);
    pen.fillStyle = COLOUR.mode;
    pen.fill();
    stroke(pen, "white", 1.5);
    if (modeChanges.length <= MOST_NAMES) drawName(pen, change.mode, x, y + NAME_RISE + 16);
  }
}
