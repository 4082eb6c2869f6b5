// The run as packed by replay_data.py, with look-ups by time.

function unpack(text, ArrayType) {
  return new ArrayType(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
}

/** The index of the last of the sorted `times` that is not after `time`, or -1. */
function indexAt(times, time) {
  let low = 0;
  let high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** A function from a time to the newest of some point lists, as [x, y] in metres. */
function timedPaths(packed, [width, height]) {
  const times = unpack(packed.t, Float32Array);
  const ends = unpack(packed.ends, Uint32Array);
  const steps = unpack(packed.points, Uint16Array);
  return (time) => {
    const index = indexAt(times, time);
    const points = [];
    for (let i = ends[index - 1] ?? 0; i < (ends[index] ?? 0); i++) {
      points.push([(steps[2 * i] * width) / 65535, (steps[2 * i + 1] * height) / 65535]);
    }
    return points;
  };
}

/** A function from a time to the tables before and after it, each with its `t` and `rows`. */
function timedTables(packed) {
  if (!packed) return null;
  const times = unpack(packed.t, Float32Array);
  const ends = unpack(packed.ends, Uint32Array);
  const values = unpack(packed.rows, Float32Array);
  const table = (index) => {
    const rows = [];
    for (let i = ends[index - 1] ?? 0; i < (ends[index] ?? 0); i++) {
      rows.push(values.subarray(i * packed.width, (i + 1) * packed.width));
    }
    return { t: times[index], rows };
  };
  return (time) => {
    const index = indexAt(times, time);
    return [table(index), table(index + 1)];
  };
}

/** Every column of `frames` at `time`, interpolated. */
function frameAt(frames, time) {
  const index = Math.max(indexAt(frames.t, time), 0);
  const next = Math.min(index + 1, frames.t.length - 1);
  const span = frames.t[next] - frames.t[index];
  const share = span > 0 ? Math.max(time - frames.t[index], 0) / span : 0;
  const frame = {};
  for (const [name, values] of Object.entries(frames)) {
    frame[name] = values[index] + share * (values[next] - values[index]);
  }
  return { ...frame, index, t: time };
}

async function loadPicture(packed) {
  if (!packed) return null;
  const image = new Image();
  await new Promise((resolve) => Object.assign(image, { onload: resolve, src: packed.url }));
  return { image, matrix: packed.matrix };
}

async function loadRecording(data) {
  const frames = Object.fromEntries(
    Object.entries(data.frames).map(([name, text]) => [name, unpack(text, Float32Array)]),
  );
  return {
    ...data,
    frames,
    duration: frames.t.at(-1),
    map: await loadPicture(data.map),
    unmapped: await loadPicture(data.unmapped),
    gone: await loadPicture(data.gone),
    sensed: data.sensed && { ...data.sensed, rows: unpack(data.sensed.rows, Float32Array) },
    walkersAround: timedTables(data.walkers),
    tracksAround: timedTables(data.tracks),
    planAt: timedPaths(data.plans, data.size),
    scanAt: timedPaths(data.scans, data.size),
  };
}
