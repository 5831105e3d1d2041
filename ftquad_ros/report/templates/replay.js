// The 3D replay: a scene for each flight, with one clock and one camera for all.
(() => {
  const byId = (id) => document.getElementById(id);
  const replay = JSON.parse(byId("replay").textContent);
  const scenes = [...document.querySelectorAll(".scene")];
  const { ink, muted, grid, font } = replay.style;
  const RIM = 20; // corners of a rotor's disc
  const range = (count) => [...Array(count).keys()];
  const columns = (points) => range(3).map((axis) => points.map((point) => point[axis]));
  const xyz = ([x, y, z]) => ({ x, y, z });

  const cross = (a, b) =>
    range(3).map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
  function turned([w, ...u], v) {
    const once = cross(u, v), twice = cross(u, once);
    return v.map((part, i) => part + 2 * (w * once[i] + twice[i]));
  }

  function frameAt(flight, time) {
    const next = flight.time.findIndex((each) => each > time);
    return next < 0 ? flight.time.length - 1 : Math.max(next - 1, 0);
  }

  // The points of the moving traces: trail, reference, arms, body, numbers and four discs.
  function moving(flight, frame) {
    const centre = flight.position.map((axis) => axis[frame]);
    const place = (point) =>
      turned(flight.quat[frame], point).map((part, i) => centre[i] + replay.arm * part);
    const hubs = flight.hubs.map(place);
    const disc = ([x, y, z]) =>
      range(RIM).map((corner) => {
        const angle = (2 * Math.PI * corner) / RIM;
        const [along, across] = [Math.cos(angle), Math.sin(angle)].map((c) => replay.disc * c);
        return place([x + along, y + across, z + 0.08]);
      });
    return [
      flight.position.map((axis) => axis.slice(0, frame + 1)),
      flight.reference.map((axis) => [axis[frame]]),
      columns(hubs.flatMap((hub) => [centre, hub])),
      columns([centre]),
      columns(flight.hubs.map(([x, y, z]) => place([x, y, z + 0.3]))),
      ...flight.hubs.map((hub) => columns(disc(hub))),
    ];
  }

  const discColors = (flight, frame) => flight.rotors[frame].map((i) => replay.rotorColors[i]);

  function traces(flight) {
    const line = (color, width) => ({ mode: "lines", line: { color, width } });
    const dot = (color, size) => ({ mode: "markers", marker: { color, size } });
    const fan = range(RIM - 2);
    const disc = (color) => ({
      type: "mesh3d", color, lighting: { ambient: 1, diffuse: 0, specular: 0 },
      i: fan.map(() => 0), j: fan.map((n) => n + 1), k: fan.map((n) => n + 2),
    });
    const looks = [
      line(flight.color, 4), dot(muted, 3), line(ink, 7), dot(ink, 6),
      { mode: "text", text: ["1", "2", "3", "4"], textfont: { color: ink, size: 12 } },
      ...discColors(flight, 0).map(disc),
    ];
    const parts = moving(flight, 0).map((points, i) => ({ ...looks[i], ...xyz(points) }));
    const plan = { ...line(muted, 1.5), ...xyz(flight.reference) };
    return [...parts, plan].map((trace) => ({ type: "scatter3d", hoverinfo: "skip", ...trace }));
  }

  function layout(scene) {
    const sides = range(3).map((i) => replay.high[i] - replay.low[i]);
    const axis = (i) => ({
      title: { text: "xyz"[i] + ", m" }, range: [replay.low[i], replay.high[i]],
      gridcolor: grid, zeroline: false, showspikes: false, nticks: 6,
    });
    // plotly fits the box to the height alone, so a narrow scene is seen from farther off.
    const far = Math.max(1.08, (1.9 * scene.clientHeight) / scene.clientWidth);
    return {
      font: { family: font, size: 11, color: muted },
      margin: { l: 0, r: 0, t: 0, b: 0 },
      showlegend: false,
      scene: {
        xaxis: axis(0), yaxis: axis(1), zaxis: axis(2), hovermode: false, dragmode: "turntable",
        aspectmode: "manual",
        aspectratio: xyz(sides.map((side) => (1.3 * side) / Math.max(...sides))),
        camera: { eye: xyz([0.8, -1.25, 0.75].map((part) => far * part)), center: xyz([0, 0, -0.15]) },
      },
    };
  }

  let time = replay.start, playing = false, turning = false, before = null;
  const drawn = scenes.map(() => 0);

  function draw() {
    byId("scrub").value = time;
    byId("clock").textContent = time.toFixed(2) + " s";
    if (turning) return; // a redraw would throw the camera back to where the drag began
    replay.flights.forEach((flight, index) => {
      const frame = frameAt(flight, time);
      if (frame === drawn[index]) return;
      drawn[index] = frame;
      const parts = moving(flight, frame);
      const color = [...Array(parts.length - 4), ...discColors(flight, frame)];
      Plotly.restyle(scenes[index], { ...xyz(columns(parts)), color }, range(parts.length));
    });
  }

  function play(on) {
    playing = on;
    byId("play").textContent = on ? "Pause" : "Play";
    if (on && time >= replay.end) time = replay.start;
    if (on && before === null) {
      before = performance.now();
      requestAnimationFrame(tick);
    }
  }

  function tick() {
    if (!playing) return (before = null);
    const now = performance.now();
    time = Math.min(time + (byId("speed").value * (now - before)) / 1000, replay.end);
    before = now;
    if (time >= replay.end) play(false);
    draw();
    requestAnimationFrame(tick);
  }

  let following = false;
  async function follow(leader, camera) {
    if (following || !camera) return;
    following = true;
    const others = scenes.filter((scene) => scene !== leader);
    const view = () => ({ "scene.camera": JSON.parse(JSON.stringify(camera)) });
    await Promise.all(others.map((scene) => Plotly.relayout(scene, view())));
    following = false;
  }

  scenes.forEach((scene, index) => {
    const config = { responsive: true, displayModeBar: false, scrollZoom: false };
    Plotly.newPlot(scene, traces(replay.flights[index]), layout(scene), config);
    scene.on("plotly_relayout", (change) => follow(scene, change["scene.camera"]));
    scene.addEventListener("pointerdown", () => (turning = true), true);
  });
  for (const event of ["pointerup", "pointercancel"]) {
    // Later, once plotly has stored the camera.
    addEventListener(event, () => setTimeout(() => ((turning = false), draw())), true);
  }
  byId("play").addEventListener("click", () => play(!playing));
  byId("scrub").addEventListener("input", (event) => {
    time = Number(event.target.value);
    draw();
  });
  draw();
})();
