// The interactive diagram. `data` is the explorer of explorer.go. All text goes
// into the page as text nodes, never as markup.

const byId = (id) => document.getElementById(id);
const layout = data.Layout;
const LABEL_COLORS = ["#0072b2", "#009e73", "#d55e00", "#e69f00", "#cc79a7"];

function html(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function svg(parent, tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

const label = (parent, x, y, text, anchor = "middle", turn = 0) =>
  svg(parent, "text", { "text-anchor": anchor, transform: `translate(${x} ${y}) rotate(${turn})` }, text);
const short = (x, digits = 4) => String(Number.isInteger(x) ? x : Number(x.toPrecision(digits)));

function unpack([panel, x, y, count, value, low, high, ofValue, ofLow, ofHigh, ofWidth, point, level]) {
  return { panel, x, y, count, value, low, high, point, level, colors: { value: ofValue, low: ofLow, high: ofHigh, width: ofWidth } };
}

// share returns where a value lies along an axis, from 0 to 1.
function share(axis, low, high, value) {
  const scaled = axis.Log ? Math.log : Number;
  return (scaled(value) - scaled(low)) / (scaled(high) - scaled(low));
}

function drawDiagram() {
  const map = data.Maps[byId("map").value], view = byId("view").value, root = byId("hexagons");
  const columns = 1 + Math.max(...layout.Panels.map((p) => p.Column));
  const rows = 1 + Math.max(...layout.Panels.map((p) => p.Row));
  const width = Math.max(130, 660 / columns), height = Math.max(130, 480 / Math.max(rows, columns));
  const left = 56, top = 20, across = width + 36, down = height + 24;
  root.replaceChildren();
  root.setAttribute("viewBox", `0 0 ${left + columns * across} ${top + rows * down + 16}`);

  const areas = layout.Panels.map((p) => {
    const x = left + p.Column * across, y = top + p.Row * down;
    const area = svg(root, "svg", { x, y, width, height });
    svg(root, "rect", { x, y, width, height, fill: "none", stroke: "#777" });
    label(root, x, y + height + 12, short(p.XMin, 3), "start");
    label(root, x + width, y + height + 12, short(p.XMax, 3), "end");
    label(root, x - 3, y + height, short(p.YMin, 3), "end");
    label(root, x - 3, y + 9, short(p.YMax, 3), "end");
    return area;
  });
  layout.ColumnLabels?.forEach((text, i) => label(root, left + i * across + width / 2, top - 6, text));
  layout.RowLabels?.forEach((text, i) => {
    const middle = top + i * down + height / 2, [name, value] = text.split(" = ");
    label(root, left + columns * across - 20, middle, name, "middle", 90);
    label(root, left + columns * across - 32, middle, `= ${value}`, "middle", 90);
  });
  const axisLabel = (axis) => axis.Label + (axis.Log ? ", logarithmic" : "");
  label(root, left + (columns * across - 36) / 2, top + rows * down + 10, axisLabel(layout.X));
  label(root, 12, top + (rows * down - 24) / 2, axisLabel(layout.Y), "middle", -90);

  const dx = width / layout.GridX / 2, dy = height / layout.GridY / 6;
  const polygon = (h, attributes) => {
    const p = layout.Panels[h.panel];
    const x = width * share(layout.X, p.XMin, p.XMax, h.x), y = height * (1 - share(layout.Y, p.YMin, p.YMax, h.y));
    const points = [[dx, dy], [0, 2 * dy], [-dx, dy], [-dx, -dy], [0, -2 * dy], [dx, -dy]].map(([u, v]) => `${x + u},${y + v}`);
    return svg(areas[h.panel], "polygon", { points: points.join(" "), ...attributes });
  };
  for (const h of map.Hexagons.map(unpack)) {
    const fill = data.Palette[h.colors[view]];
    const node = polygon(h, { class: "hexagon", fill, stroke: fill, "stroke-width": 0.4 });
    node.onpointermove = (event) => showTooltip(event, map, h);
    node.onclick = () => {
      root.querySelector(".chosen")?.remove();
      polygon(h, { class: "chosen" });
      showDetail(map, h);
    };
    node.onpointerleave = () => { byId("tooltip").hidden = true; };
  }
  for (const suspects of data.Maps.filter((m) => m.Suspect && byId("suspect").checked)) {
    for (const h of suspects.Hexagons.map(unpack)) if (h.value >= shapingShare) polygon(h, { class: "outline" });
  }
  drawLegend(map, view);
}

function drawLegend(map, view) {
  const box = byId("legend"), legend = view === "width" ? map.WidthLegend : map.Legend;
  box.replaceChildren();
  html(box, "p", view === "width" ? `Width of the interval for the ${map.Label}` : map.Label);
  if (legend.Ramp) {
    html(box, "div", "", "ramp").style.background = `linear-gradient(to right, ${legend.Ramp.map((c) => data.Palette[c])})`;
    const ticks = html(box, "div", "", "ticks");
    for (const tick of legend.Ticks) html(ticks, "span", tick.Label).style.left = `${100 * tick.Position}%`;
  }
  for (const [text, color] of legend.Swatches ?? []) swatch(html(box, "div"), data.Palette[color], text);
  if (!legend.Ramp && !legend.Swatches) html(box, "p", "No hexagon has one.", "quiet");
}

function swatch(parent, color, text) {
  html(parent, "span", "", "swatch").style.background = color;
  parent.append(`${text} `);
}

function summary(map, h) {
  const interval = h.low === null ? "no interval" : `95% interval ${short(h.low)} to ${short(h.high)}`;
  return [`${map.Label}: ${short(h.value)}`, interval, `count: ${h.count}`];
}

function showTooltip(event, map, h) {
  const tip = byId("tooltip");
  tip.textContent = [...summary(map, h), `${layout.X.Label} ${short(h.x, 3)}, ${layout.Y.Label} ${short(h.y, 3)}`].join("\n");
  tip.hidden = false;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}

function showDetail(map, h) {
  const box = byId("detail"), all = data.Typical, point = all.Points[h.point];
  box.replaceChildren();
  html(box, "p", summary(map, h).join("; "));
  html(box, "strong", "A typical point");
  html(box, "p", (all.Parameters ?? []).map((name, i) => `${name} = ${point.v[i]}`).join(", "));
  drawCurve(svg(box, "svg", { id: "curve", viewBox: "0 0 320 200" }), point);
  const key = html(box, "p");
  all.Labels?.forEach((text, i) => point.l.includes(i) && swatch(key, all.Levels?.length ? LABEL_COLORS[i] : "#333", text));
  html(box, "p", "For its spikes and raster, run this in the result folder:", "quiet");
  html(box, "pre", `spikephase replay . ${h.level === null ? point.i : `t${point.i.slice(1)}-${h.level}`}`);
}

function drawCurve(root, point) {
  const all = data.Typical, left = 46, right = 308, top = 10, bottom = 162;
  const highest = Math.max(1, ...point.c);
  const x = (i) => left + (right - left) * (point.c.length > 1 ? i / (point.c.length - 1) : 0.5);
  const y = (value) => bottom - ((bottom - top) * value) / highest;
  svg(root, "path", { d: `M${left - 4} ${top}V${bottom + 4}H${right}`, fill: "none", stroke: "#777" });
  svg(root, "polyline", { points: point.c.map((value, i) => `${x(i)},${y(value)}`).join(" "), fill: "none", stroke: "#333" });
  label(root, left - 8, bottom + 4, "0", "end");
  label(root, left - 8, top + 4, short(highest), "end");
  label(root, (left + right) / 2, 195, all.X);
  label(root, 11, (top + bottom) / 2, all.Y, "middle", -90);
  if (!all.Levels?.length) {
    label(root, left, bottom + 17, short(point.s[0], 7), "start");
    label(root, right, bottom + 17, short(point.s[1], 7), "end");
    return;
  }
  all.Levels.forEach((level, i) => {
    svg(root, "circle", { cx: x(i), cy: y(point.c[i]), r: 3.5, fill: LABEL_COLORS[point.l[i]] });
    if (i % Math.ceil(all.Levels.length / 10) === 0) label(root, x(i), bottom + 17, short(level));
  });
}

data.Maps?.forEach((map, i) => { html(byId("map"), "option", map.Title).value = i; });
byId("suspect-control").hidden = !data.Maps?.some((map) => map.Suspect);
byId("controls").onchange = drawDiagram;
if (data.Maps) drawDiagram();
