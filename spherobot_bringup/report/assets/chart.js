// One or two columns of the recording against time, with a cursor that follows the replay.

const INSET = { left: 44, right: 18, top: 8, bottom: 22 };

class Chart {
  /** `lines` gives a colour for each column. The first names the page's section. */
  constructor(run, { lines, unit, top }, seek) {
    Object.assign(this, { run, unit, lines: Object.entries(lines) });
    const values = this.lines.flatMap(([column]) => [...run.frames[column]]);
    this.low = values.reduce((a, b) => Math.min(a, b), 0);
    this.high = values.reduce((a, b) => Math.max(a, b), top);
    this.duration = run.duration || 1;
    [this.readout, this.canvas, this.cursor] = byId(this.lines[0][0]).querySelectorAll("span, canvas, i");
    onDrag(this.canvas, ({ offsetX }) => {
      seek(((offsetX - INSET.left) / (this.x(this.duration) - INSET.left)) * this.duration);
    });
    new ResizeObserver(() => this.paint()).observe(this.canvas);
  }

  x(time) {
    return INSET.left + (time / this.duration) * (this.width - INSET.left - INSET.right);
  }

  y(value) {
    const share = (this.high - value) / (this.high - this.low);
    return INSET.top + share * (this.height - INSET.top - INSET.bottom);
  }

  draw(now) {
    const share = now.t / this.duration;
    const values = this.lines.map(([column]) => now[column].toFixed(2).replace(/^-(?=0\.00)/, ""));
    this.readout.textContent = `${values.join(", ")} ${this.unit}`;
    this.cursor.style.left = `calc(${INSET.left}px + ${share} * (100% - ${INSET.left + INSET.right}px))`;
  }

  paint() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const pen = freshPen(this.canvas);
    this.paintAxes(pen);
    for (const [column, colour] of this.lines) this.paintLine(pen, this.run.frames[column], colour);
    for (const { t } of this.run.contacts) disc(pen, this.x(t), this.y(0), 3.5, COLOUR.missed);
  }

  paintLine(pen, values, colour) {
    pen.beginPath();
    this.run.frames.t.forEach((time, i) => pen.lineTo(this.x(time), this.y(values[i])));
    pen.lineJoin = "round";
    stroke(pen, colour, 1.4);
    pen.lineTo(this.x(this.run.duration), this.y(0));
    pen.lineTo(this.x(0), this.y(0));
    pen.fillStyle = `${colour}1c`;
    pen.fill();
  }

  paintAxes(pen) {
    Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: COLOUR.muted });
    const tidy = (value) => Number(value.toPrecision(6));
    const seconds = roundStep(this.duration / 2.5);
    for (let time = 0; time <= this.duration; time += seconds) {
      pen.fillText(`${tidy(time)} s`, this.x(time), this.height - 10);
    }
    const step = roundStep((this.high - this.low) / 2);
    pen.textAlign = "right";
    pen.beginPath();
    for (let line = Math.ceil(this.low / step); line * step <= this.high + 1e-6; line++) {
      pen.fillText(tidy(line * step), INSET.left - 8, this.y(line * step));
      pen.moveTo(this.x(0), this.y(line * step));
      pen.lineTo(this.x(this.duration), this.y(line * step));
    }
    stroke(pen, COLOUR.line, 1);
  }
}
