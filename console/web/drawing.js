// Turns a drawing of /api/layout into SVG, with a second line of live text in each part.
import { html, svg } from "./dom.js";

const MARGIN = 10;
const LEAST_SCALE = 0.7; // a wider drawing scrolls
const ARROW_WIDTH = 0.4;

/** @typedef {{group: SVGGElement, detail: SVGTextElement}} Part */

/** @param {any} edge */
function head({ kind, points, tip }) {
  const [x, y] = points[points.length - 1];
  const [dx, dy] = [tip[0] - x, tip[1] - y];
  if (kind === "unless") {
    return svg("circle", { cx: x + dx / 2, cy: y + dy / 2, r: 5 });
  }
  const [across, along] = [dy * ARROW_WIDTH, dx * ARROW_WIDTH];
  return svg("polygon", { points: `${tip} ${x + across},${y - along} ${x - across},${y + along}` });
}

/** @param {any} edge */
function drawEdge(edge) {
  const [x, y] = edge.label_at || [0, 0];
  const detail = svg("text", { class: "detail", x, y: y + 10 });
  const group = svg("g", { class: `edge ${edge.kind}` },
    edge.points.length > 3 && svg("path", { d: `M${edge.points[0]}C${edge.points.slice(1)}` }),
    edge.tip && head(edge),
    svg("text", { x, y: edge.kind === "stream" ? y - 3 : y + 4 }, edge.label),
    detail);
  return { group, detail };
}

/** @param {any} node */
function drawNode({ name, kind, label, width, height, at }) {
  const detail = svg("text", { class: "detail", y: 14 });
  const group = svg("g",
    { class: `node ${kind}`, transform: `translate(${at})`, "data-name": name },
    kind === "place"
      ? svg("ellipse", { rx: width / 2, ry: height / 2 })
      : svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: kind === "unit" ? 6 : 0 }),
    svg("text", { y: -2 }, label),
    detail);
  return { group, detail };
}

/**
 * Returns the picture, its nodes by name and its edges by label.
 * @param {any} layout
 */
export function draw(layout) {
  /** @type {Map<string, Part>} */
  const nodes = new Map();
  /** @type {Map<string, Part>} */
  const edges = new Map();
  if (layout.too_large) {
    return { node: html("p", { class: "empty" }, "This is too large to draw."), nodes, edges };
  }
  const [width, height] = [layout.width + 2 * MARGIN, layout.height + 2 * MARGIN];
  const picture = svg("svg", { viewBox: `${-MARGIN} ${-MARGIN} ${width} ${height}` });
  picture.style.maxWidth = `${width}px`;
  picture.style.minWidth = `${width * LEAST_SCALE}px`;
  for (const edge of layout.edges) {
    const part = drawEdge(edge);
    edges.set(edge.label, part);
    picture.append(part.group);
  }
  for (const node of layout.nodes) {
    const part = drawNode(node);
    nodes.set(node.name, part);
    picture.append(part.group);
  }
  return { node: html("div", { class: "drawing" }, picture), nodes, edges };
}
