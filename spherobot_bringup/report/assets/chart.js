// One column of the recording against time, with a cursor that follows the replay.

const INSET = { left: 44, right: 18, top: 8, bottom: 22 };

class Chart {
  /** `column` names both the values and the page's section; the axis reaches at least `top`. */
  constructor(run, { column, unit, colour, top }, seek) {
    Object.assign(this, { run, column, unit, colour, values: run.frames[column] });
    this.low = this.values.reduce((a, b) => Math.min(a, b), 0);
    this.high = this.values.reduce((a, b) => Math.max(a, b), top);
    this.duration = run.duration || 1;
    [this.readout, this.canvas, this.cursor] = byId(column).querySelectorAll("span, canvas, i");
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
    this.readout.textContent = `${now[this.column].toFixed(2)} ${this.unit}`;
    this.cursor.style.left = `calc(${INSET.left}px + ${share} * (100% - ${INSET.left + INSET.right}px))`;
  }

  paint() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const pen = freshPen(this.canvas);
    this.paintAxes(pen);
    pen.beginPath();
    this.run.frames.t.forEach((time, i) => pen.lineTo(this.x(time), this.y(this.values[i])));
    pen.lineJoin = "round";
    stroke(pen, this.colour, 1.4);
    pen.lineTo(this.x(this.run.duration), this.y(0));
    pen.lineTo(this.x(0), this.y(0));
    pen.fillStyle = `${this.colour}1c`;
    pen.fill();
    for (const { t } of this.run.contacts) disc(pen, this.x(t), this.y(0), 3.5, COLOUR.missed);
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
