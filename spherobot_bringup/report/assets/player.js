// The clock that drives the map, the charts and the list of events.

class EventList {
  constructor() {
    this.items = [...byId("events").children];
    this.times = this.items.map((item) => Number(item.firstChild.dataset.time));
  }

  draw(now) {
    const item = this.items[indexAt(this.times, now.t + TIME_SLACK)];
    if (item === this.current) return;
    this.current?.classList.remove("now");
    this.current = item;
    if (!item) return;
    item.classList.add("now");
    const pane = byId("events").parentElement;
    if (!pane.matches(":hover")) pane.scrollTop = item.offsetTop - pane.clientHeight / 2;
  }
}

class Player {
  constructor(run) {
    Object.assign(this, { run, time: 0, playing: false, lastTick: null, requested: false });
    const charts = [
      { lines: { speed: COLOUR.path }, unit: "m/s", top: run.robot.maxSpeed },
      { lines: { clearance: COLOUR.goal }, unit: "m", top: 1 },
      { lines: { roll: COLOUR.plan, pitch: COLOUR.sensed }, unit: "deg", top: 5 },
      { lines: { height: COLOUR.muted }, unit: "m", top: 0.5 },
      { lines: { energy: COLOUR.track }, unit: "J", top: 1 },
    ].filter(({ lines }) => {
      const [column] = Object.keys(lines);
      return run.frames[column] || byId(column).remove();
    });
    this.views = [
      new MapView(run, () => this.redraw()),
      ...charts.map((chart) => new Chart(run, chart, (time) => this.seek(time))),
      new EventList(),
    ];
    this.listen();
  }

  seek(time) {
    this.time = Math.min(Math.max(time, 0), this.run.duration);
    this.play(false);
  }

  play(playing) {
    if (playing && this.time >= this.run.duration) this.time = 0;
    Object.assign(this, { playing, lastTick: null });
    byId("play").textContent = playing ? "Pause" : "Play";
    this.redraw();
  }

  redraw() {
    if (!this.requested) requestAnimationFrame((tick) => this.step(tick));
    this.requested = true;
  }

  step(tick) {
    this.requested = false;
    if (this.playing) {
      // A hidden tab gets no frames; it resumes where it was.
      const elapsed = Math.min((tick - (this.lastTick ?? tick)) / 1000, 0.5);
      this.time += elapsed * byId("rate").value;
      this.lastTick = tick;
      if (this.time >= this.run.duration) this.seek(this.run.duration);
      this.redraw();
    }
    this.draw();
  }

  draw() {
    const now = frameAt(this.run.frames, this.time);
    for (const view of this.views) view.draw(now);
    byId("scrubber").value = this.time;
    byId("clock").textContent = `${this.time.toFixed(1)} / ${this.run.duration.toFixed(1)} s`;
  }

  listen() {
    const scrubber = byId("scrubber");
    scrubber.max = this.run.duration;
    scrubber.oninput = () => this.seek(scrubber.valueAsNumber);
    byId("clock").style.minWidth = `${2 * this.run.duration.toFixed(1).length + 3}ch`;
    byId("play").onclick = () => this.play(!this.playing);
    document.addEventListener("click", ({ target }) => {
      if (target.matches(".seek")) this.seek(Number(target.dataset.time));
    });
    document.addEventListener("keydown", (event) => {
      const jump = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("select")) return;
      if (jump) this.seek(this.time + jump);
      else if (event.key === " " && !event.target.matches("button, [type=checkbox]")) this.play(!this.playing);
      else return;
      event.preventDefault();
    });
  }
}

// The page opens at the end of the run, so that the whole trail shows, or at `#t=SECONDS`.
const player = new Player(await loadRecording(JSON.parse(byId("run").textContent)));
window.onhashchange = () => player.seek(Number(location.hash.match(/^#t=(\d+\.?\d*)$/)?.[1] ?? Infinity));
window.onhashchange();
player.draw(); // a tab in the background would wait for its first frame
