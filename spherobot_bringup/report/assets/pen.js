// Colours and simple shapes on a canvas.

const pageStyle = getComputedStyle(document.documentElement);
const COLOUR = Object.fromEntries(
  "ink muted line unmapped gone sensed walker track path plan lidar goal missed mode"
    .split(" ")
    .map((name) => [name, pageStyle.getPropertyValue(`--${name}`).trim()]),
);

/** A cleared context that is sharp on dense screens and measures in CSS pixels. */
function freshPen(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
    Math.round(side * devicePixelRatio),
  );
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
}

function stroke(pen, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.stroke();
}

function disc(pen, x, y, radius, colour) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = colour;
  pen.fill();
}

function arrowhead(pen, x, y, yaw, [base, tip, halfWidth], colour) {
  const [cos, sin] = [Math.cos(yaw), -Math.sin(yaw)];
  pen.beginPath();
  for (const [ahead, aside] of [[tip, 0], [base, halfWidth], [base, -halfWidth]]) {
    pen.lineTo(x + ahead * cos - aside * sin, y + ahead * sin + aside * cos);
  }
  pen.fillStyle = colour;
  pen.fill();
}
