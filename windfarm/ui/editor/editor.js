// Draws the scene that Python sends, and reports each finished edit. Python alone changes the project.
// `SYMBOLS` is the table of plots/symbols.py, which Python puts before this file.

const TOOLS = {
  move: ["Move", "Drag a turbine, a substation or the mast. Drag the ground to pan."],
  add: ["Add", "Click to add a turbine."],
  delete: ["Delete", "Click a turbine, a dwelling, a substation or an exclusion to delete it."],
  lock: ["Lock", "Click a turbine to lock or unlock it. A search leaves locked ones, shown square, in place."],
  boundary: ["Draw boundary", "Click each corner, then the first one again, or press Enter. Escape cancels."],
  exclusion: ["Draw exclusion", "Click each corner, then the first one again, or press Enter. Escape cancels."],
  dwelling: ["Add dwelling", "Click where a house stands. It gets a noise limit of 45 dB(A)."],
  feed: ["Add substation", "Click where one more substation is to stand."],
};
const COMPACT_TOOLS = ["move", "add", "delete"];
const KEYS = "With the keyboard: N and P choose a turbine, the arrows move it, and Enter puts it down.";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
// What a click or a drag takes each symbol for.
const KINDS = { turbine: "turbine", locked: "turbine", substation: "substation", mast: "mast", dwelling: "dwelling", exclusion: "exclusion", barrier: "exclusion" };
// plotly's marks, as corners in units of half their size.
const CORNERS = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  "triangle-up": [[0, -1], [1.155, 0.5], [-1.155, 0.5]],
  pentagon: [[0, -1], [0.951, -0.309], [0.588, 0.809], [-0.588, 0.809], [-0.951, -0.309]],
  hourglass: [[1, 1], [-1, 1], [1, -1], [-1, -1]],
};
const ARROW_PX = 8;
const CLICK_PX = 4;
const CLOSE_PX = 10;
const editors = new WeakMap();

function add(parent, tag, attributes = {}, text = "") {
  const drawn = tag === "svg" || parent instanceof SVGElement;
  const element = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

class Editor {
  constructor(parent) {
    const root = (this.root = add(parent, "div", { class: "editor" }));
    const tools = add(root, "div", { class: "tools", role: "toolbar" });
    this.buttons = {};
    for (const [tool, [label]] of Object.entries(TOOLS)) {
      this.buttons[tool] = add(tools, "button", {}, label);
      this.buttons[tool].onclick = () => this.choose(tool);
    }
    add(tools, "span", { class: "gap" });
    add(tools, "button", { "aria-label": "Zoom in" }, "+").onclick = () => this.zoom(1.5);
    add(tools, "button", { "aria-label": "Zoom out" }, "−").onclick = () => this.zoom(1 / 1.5);
    add(tools, "button", {}, "Fit").onclick = () => this.zoom(null);
    this.svg = add(root, "svg", { tabindex: 0, role: "application", "aria-label": `Map of the site. ${KEYS}` });
    this.below = add(root, "div", { class: "below" });
    Object.assign(this, { tool: "move", draft: [], view: null, drag: null });
    this.svg.onpointerdown = (event) => this.press(event);
    this.svg.onpointermove = (event) => this.pull(event);
    this.svg.onpointerup = (event) => this.release(event);
    this.svg.onpointercancel = () => { this.drag = null; this.draw(); };
    this.svg.onkeydown = (event) => this.key(event);
    new ResizeObserver(() => this.draw()).observe(this.svg);
  }

  show(data, send) {
    const sent = JSON.stringify(data);
    this.send = send;
    if (sent === this.sent) return;
    this.sent = sent;
    const scene = Object.assign({}, data, ...(data.parts ?? []).map((part) => JSON.parse(part)));
    // A view that the user chose is kept, until the site itself is another.
    if (scene.site !== this.scene?.site) this.view = null;
    if (scene.edits !== this.scene?.edits) this.dropped = null;
    this.scene = scene;
    this.root.className = scene.view ? "editor view" : scene.compact ? "editor compact" : "editor";
    for (const [tool, button] of Object.entries(this.buttons)) button.hidden = scene.compact && !COMPACT_TOOLS.includes(tool);
    if (scene.view) {
      this.svg.removeAttribute("tabindex");
      this.svg.setAttribute("role", "img");
      this.svg.setAttribute("aria-label", scene.overlay.legend.title);
    }
    this.draw();
  }

  key(event) {
    const { turbines } = this.scene;
    const step = { n: 1, p: -1 }[event.key.toLowerCase()];
    if (step && turbines.length && !event.ctrlKey && !event.metaKey) {
      const index = ((this.keyed?.index ?? (step > 0 ? -1 : 0)) + step + turbines.length) % turbines.length;
      this.keyed = { index, item: { kind: "turbine", at: turbines[index].at }, to: turbines[index].at };
    } else if (ARROWS[event.key] && this.keyed) {
      this.keyed.to = this.keyed.to.map((metres, axis) => Math.round(metres + (ARROWS[event.key][axis] * ARROW_PX) / this.camera.scale));
    } else if (event.key === "Enter" && this.keyed) {
      [this.dropped, this.keyed] = [this.keyed, null];
      this.edit("move", [this.dropped.item.at, this.dropped.to]);
    } else if (event.key === "Enter") {
      this.finish();
    } else if (event.key === "Escape") {
      this.choose("move");
    } else {
      return;
    }
    event.preventDefault();
    this.draw();
  }

  choose(tool) {
    Object.assign(this, { tool, draft: [], keyed: null });
    this.draw();
  }

  get camera() {
    if (this.view) return this.view;
    const [west, south, east, north] = this.scene.bounds;
    const scale = Math.min(this.svg.clientWidth / (east - west), (this.svg.clientHeight - (this.scene.compact || this.scene.view ? 0 : 30)) / (north - south));
    return { x: (west + east) / 2, y: (south + north) / 2, scale };
  }

  zoom(factor) {
    this.view = factor && { ...this.camera, scale: this.camera.scale * factor };
    this.draw();
  }

  toScreen([x, y]) {
    const { camera, width, height } = this.frame;
    return [width / 2 + (x - camera.x) * camera.scale, height / 2 - (y - camera.y) * camera.scale];
  }

  toSite([left, top]) {
    const { camera, width, height } = this.frame;
    const place = [camera.x + (left - width / 2) / camera.scale, camera.y - (top - height / 2) / camera.scale];
    return place.map((metres) => Math.round(metres * 10) / 10);
  }

  pointer(event) {
    const box = this.svg.getBoundingClientRect();
    return [event.clientX - box.left - 1, event.clientY - box.top - 1];
  }

  press(event) {
    if (event.button || this.scene.view) return;
    this.svg.setPointerCapture(event.pointerId);
    this.drag = { from: this.pointer(event), item: event.target.item, camera: this.camera, moved: false };
  }

  pull(event) {
    const { drag } = this;
    if (!drag) return;
    const at = this.pointer(event);
    drag.moved ||= distance(at, drag.from) > CLICK_PX;
    if (!drag.moved) return;
    const [right, down] = [at[0] - drag.from[0], at[1] - drag.from[1]];
    if (this.tool === "move" && ["turbine", "substation", "mast"].includes(drag.item?.kind)) {
      const [left, top] = this.toScreen(drag.item.at);
      drag.to = this.toSite([left + right, top + down]);
    } else {
      const { x, y, scale } = drag.camera;
      this.view = { x: x - right / scale, y: y + down / scale, scale };
    }
    this.draw();
  }

  release(event) {
    const { drag } = this;
    this.drag = null;
    if (drag?.to) {
      this.dropped = drag; // stays where it was let go until Python answers
      this.edit(drag.item.kind === "turbine" ? "move" : drag.item.kind, [drag.item.at, drag.to]);
    } else if (drag && !drag.moved) {
      this.click(this.pointer(event), drag.item);
    }
    this.draw();
  }

  click(at, item) {
    const { tool, draft } = this;
    if (tool === "boundary" || tool === "exclusion") {
      const near = (corner) => corner && distance(this.toScreen(corner), at) < CLOSE_PX;
      if (near(draft[0]) || near(draft.at(-1))) this.finish();
      else draft.push(this.toSite(at));
    } else if (["add", "dwelling", "feed"].includes(tool)) {
      this.edit(tool, [this.toSite(at)]);
    } else if (item?.kind === "turbine" && tool !== "move") {
      this.edit(tool, [item.at]);
    } else if (tool === "delete" && ["dwelling", "exclusion", "substation"].includes(item?.kind)) {
      this.edit("erase", [item.at ?? this.toSite(at)]);
    }
  }

  finish() {
    if (this.draft.length < 3) return;
    this.edit(this.tool, this.draft);
    this.choose("move");
  }

  edit(action, points) {
    this.view = this.camera; // the map must not shift under the pointer
    this.send("edit", { action, points });
  }

  path(lines, className, closed = true) {
    const d = lines.map((line) => `M${line.map((point) => this.toScreen(point)).join("L")}${closed ? "Z" : ""}`);
    return add(this.svg, "path", { class: className, d: d.join("") });
  }

  picture({ image, bounds: [west, south, east, north] }, className) {
    const [[x, y], [right, bottom]] = [this.toScreen([west, north]), this.toScreen([east, south])];
    const box = { x, y, width: right - x, height: bottom - y, preserveAspectRatio: "none" };
    add(this.svg, "image", { href: image, class: className, ...box });
  }

  layer(layer) {
    const symbol = SYMBOLS[layer.symbol];
    const kind = KINDS[layer.symbol];
    layer.shapes.forEach((shape, index) => {
      const className = [...new Set([layer.symbol, kind ?? "inert"])].join(" ");
      const element = symbol.mark
        ? add(this.svg, "path", { class: className, d: outline(symbol.mark, this.toScreen(this.shownAt(kind ?? "turbine", shape)), (symbol.size * layer.scale) / 2) })
        : this.path(shape, className, symbol.fill > 0);
      paint(element, symbol, layer.colours[index], layer.scale);
      if (layer.words[index]) add(element, "title", {}, layer.words[index]);
      element.item = kind && { kind, at: symbol.mark ? shape : undefined };
    });
  }

  shownAt(kind, at) {
    const held = [this.drag, this.keyed, this.dropped].find((each) => each?.to && each.item.kind === kind && !distance(each.item.at, at));
    return held ? held.to : at;
  }

  draw() {
    const { scene, svg } = this;
    if (!scene || !svg.clientWidth) return;
    this.drawLegend(); // first, since the map gets the height that it leaves
    this.frame = { camera: this.camera, width: svg.clientWidth, height: svg.clientHeight };
    for (const [tool, button] of Object.entries(this.buttons)) button.setAttribute("aria-pressed", tool === this.tool);
    svg.setAttribute("class", this.tool);
    svg.replaceChildren();
    if (scene.view) return this.drawView();
    this.drawGround();
    this.drawMachines();
    if (this.draft.length) this.path([this.draft], "draft", false);
    for (const corner of this.draft) add(svg, "path", { class: "draft", d: outline("circle", this.toScreen(corner), 3) });
    this.drawCompassAndScale();
  }

  drawView() {
    const { scene } = this;
    this.picture(scene.overlay, "overlay");
    const [west, south, east, north] = scene.bounds;
    this.path([[[west, south], [east, south], [east, north], [west, north]], ...scene.ground[0].shapes[0]], "outside");
    for (const layer of [...scene.ground, ...scene.farm]) this.layer(layer);
  }

  ramp({ title, low, high, colours }) {
    const entry = add(this.below, "span", {}, `${title}: ${low}`);
    add(entry, "i", { class: "swatch ramp" }).style.background = `linear-gradient(90deg, ${colours})`;
    entry.append(high);
  }

  drawGround() {
    const { scene } = this;
    for (const tile of scene.tiles ?? []) {
      const [[left, top], right, down] = tile.corners.map((corner) => this.toScreen(corner));
      const matrix = [right[0] - left, right[1] - top, down[0] - left, down[1] - top].map((px) => px / 256);
      const transform = `matrix(${[...matrix, left, top]})`;
      const image = add(this.svg, "image", { href: tile.url, width: 256.5, height: 256.5, opacity: 0.75, transform });
      image.onerror = () => image.remove();
    }
    if (scene.relief && !scene.tiles) this.picture(scene.relief, "relief");
    for (const layer of scene.ground) this.layer(layer);
    if (scene.overlay) this.picture(scene.overlay, "overlay");
  }

  drawMachines() {
    const { scene } = this;
    for (const layer of scene.farm) this.layer(layer);
    for (const turbine of scene.turbines) {
      const at = this.shownAt("turbine", turbine.at);
      if (at === this.drag?.to || at === this.keyed?.to) this.path([roomAround(at, turbine.room, scene.stretch)], "room");
    }
  }

  drawCompassAndScale() {
    const { svg, scene, frame } = this;
    const compass = add(svg, "g", { transform: `translate(${frame.width - 26},38) rotate(${scene.north})` });
    add(compass, "path", { class: "mark", d: "M0,16V-12M-5,-4L0,-12L5,-4" });
    add(compass, "text", { y: -17, "text-anchor": "middle" }, "N");
    if (scene.overlay) {
      const wind = add(svg, "g", { transform: `translate(${frame.width - 26},96)` });
      add(wind, "path", { class: "mark wind", d: "M0,-14V14M-6,6L0,14L6,6", transform: `rotate(${scene.overlay.wind})` });
      add(wind, "text", { y: 30, "text-anchor": "middle" }, "Wind");
    }
    const most = 130 / frame.camera.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = power * [5, 2, 1].find((step) => step * power <= most);
    const length = metres * frame.camera.scale;
    add(svg, "path", { class: "mark", d: `M14,${frame.height - 19}v6h${length}v-6` });
    add(svg, "text", { x: 20 + length, y: frame.height - 12 }, metres >= 1000 ? `${metres / 1000} km` : `${metres} m`);
    if (scene.tiles) {
      add(svg, "text", { x: frame.width - 6, y: frame.height - 8, "text-anchor": "end" }, "© OpenStreetMap contributors");
    }
  }

  drawLegend() {
    const { below, scene } = this;
    below.replaceChildren();
    if (scene.overlay) this.ramp(scene.overlay.legend);
    if (scene.view) return add(below, "span", {}, scene.caption);
    this.ramp({ title: "Turbine's wake loss", low: 0, high: scene.scale.worst, colours: scene.scale.colours });
    for (const layer of [...scene.farm, ...scene.ground].filter((each) => each.label)) {
      const [entry, symbol] = [add(below, "span"), SYMBOLS[layer.symbol]];
      const d = symbol.mark ? outline(symbol.mark, [8, 7], 5) : symbol.fill ? "M2,2h12v10h-12z" : "M1,7h14";
      paint(add(add(entry, "svg", { class: "key" }), "path", { d }), symbol, layer.colours[0], 1);
      entry.append(layer.label);
    }
    add(below, "span", { class: "hint" }, TOOLS[this.tool][1]);
    add(below, "span", { class: "keys" }, KEYS);
  }
}

function outline(mark, [left, top], radius) {
  if (CORNERS[mark]) return `M${CORNERS[mark].map(([x, y]) => [left + x * radius, top + y * radius]).join("L")}Z`;
  return `M${left - radius},${top}a${radius},${radius} 0 1,0 ${2 * radius},0a${radius},${radius} 0 1,0 ${-2 * radius},0`;
}

function paint(element, symbol, colour, scale) {
  const opacity = symbol.mark ? +!symbol.mark.endsWith("-open") : symbol.fill;
  Object.assign(element.style, {
    fill: opacity ? colour ?? symbol.colour : "none",
    fillOpacity: opacity,
    stroke: symbol.edge || symbol.colour,
    strokeOpacity: symbol.opacity,
    strokeWidth: symbol.mark ? symbol.width : symbol.width * scale,
  });
}

function roomAround([x, y], room, [[a, b], [c, d]]) {
  return Array.from({ length: 48 }, (_, step) => {
    const [east, north] = [room * Math.sin((step * Math.PI) / 24), room * Math.cos((step * Math.PI) / 24)];
    return [x + a * east + b * north, y + c * east + d * north];
  });
}

export default function ({ parentElement, data, setTriggerValue }) {
  if (!editors.has(parentElement)) editors.set(parentElement, new Editor(parentElement));
  editors.get(parentElement).show(data, setTriggerValue);
}
