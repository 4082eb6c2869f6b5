// Walkers as they really move, and as the robot believes they will.

const PREDICTION_TIMES = [0.5, 1, 1.5, 2];

function drawWalkers(pen, view, run, now) {
  const [before, after] = run.walkersAround(now.t);
  const later = new Map(after.rows.map((row) => [row[0], row]));
  for (const row of before.rows) {
    const next = later.get(row[0]);
    const share = next ? (now.t - before.t) / (after.t - before.t) : 0;
    const [, x, y, radius] = row.map((value, i) => value + share * ((next ?? row)[i] - value));
    disc(pen, ...view.toPixels(x, y), Math.max(radius * view.scale, 3), COLOUR.walker);
    stroke(pen, COLOUR.ink, 1);
  }
}

function drawTracks(pen, view, run, now) {
  const [{ t, rows }] = run.tracksAround(now.t);
  const age = now.t - t;
  for (const [x, y, vx, vy, radius, sigma, sigmaRate] of rows) {
    const place = (ahead) => view.toPixels(x + vx * (age + ahead), y + vy * (age + ahead));
    for (const ahead of PREDICTION_TIMES) {
      const reach = radius + sigma + sigmaRate * (age + ahead);
      disc(pen, ...place(ahead), reach * view.scale, `${COLOUR.track}16`);
    }
    disc(pen, ...place(0), Math.max(radius * view.scale, 4), "transparent");
    pen.moveTo(...place(0));
    pen.lineTo(...place(PREDICTION_TIMES.at(-1)));
    stroke(pen, COLOUR.track, 1.8);
  }
}
