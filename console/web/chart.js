// Line charts in the console's manner: muted colours, dashes, and a label at each line's end.

import { shorten } from "./format.js";

/** @typedef {{x: number, y: number | null}} Point */

const COLOURS = ["#23303b", "#3d6a96", "#4f7d6b", "#76608f", "#7d7468"];
const DASHES = [[], [8, 4], [2, 3], [10, 3, 2, 3], [4, 4], [14, 4], [2, 7]];
const WIDEST_LABEL = 330;
const LABEL_HEIGHT = 16;
const SAMPLE_WIDTH = 24;
const AXIS_WIDTH = 68;
const FONT = "12px system-ui, sans-serif";

/**
 * The height in pixels of a chart with room for its lines' labels.
 * @param {number} lines
 * @param {number} least
 */
export function heightFor(lines, least) {
  return Math.max(least, lines * LABEL_HEIGHT + 70);
}

/**
 * @param {number} index picks the colour and the dash
 * @param {string} label
 * @param {Point[]} data
 */
export function line(index, label, data) {
  const colour = COLOURS[index % COLOURS.length];
  const borderDash = DASHES[index % DASHES.length];
  return { label, data, borderColor: colour, backgroundColor: colour, borderDash };
}

/**
 * Level with each line's last value, and moved apart where they would overlap.
 * @param {any} chart
 */
function placeLabels(chart) {
  const { top, bottom } = chart.chartArea;
  /** @type {{dataset: any, y: number}[]} */
  const labels = chart.data.datasets.map((/** @type {any} */ dataset) => {
    const last = dataset.data.filter((/** @type {Point} */ point) => point.y !== null).pop();
    return { dataset, y: last ? chart.scales.y.getPixelForValue(last.y) : bottom };
  });
  labels.sort((a, b) => a.y - b.y);
  labels.forEach((label, i) => {
    const highest = i === 0 ? top : labels[i - 1].y + LABEL_HEIGHT;
    const lowest = bottom - (labels.length - 1 - i) * LABEL_HEIGHT;
    label.y = Math.max(highest, Math.min(label.y, lowest));
  });
  return labels;
}

/** @param {any} chart */
function labelWidth(chart) {
  return Math.min(WIDEST_LABEL, 0.36 * chart.width);
}

/** @param {any} chart */
function drawLabels(chart) {
  const pen = chart.ctx;
  const left = chart.chartArea.right + 8;
  pen.save();
  Object.assign(pen, { font: FONT, textAlign: "left", textBaseline: "middle", lineWidth: 2 });
  for (const { dataset, y } of placeLabels(chart)) {
    pen.strokeStyle = pen.fillStyle = dataset.borderColor;
    pen.setLineDash(dataset.borderDash);
    pen.beginPath();
    pen.moveTo(left, y);
    pen.lineTo(left + SAMPLE_WIDTH, y);
    pen.stroke();
    const room = labelWidth(chart) - SAMPLE_WIDTH - 14;
    const letter = pen.measureText(dataset.label).width / dataset.label.length;
    const fitting = Math.floor(room / letter);
    pen.fillText(shorten(dataset.label, fitting), left + SAMPLE_WIDTH + 5, y, room);
  }
  pen.restore();
}

/**
 * All such charts of one width have the same plot area, so their x axes line up.
 * @param {HTMLCanvasElement} canvas
 * @param {{x: object, y: object, tooltip: object, plugins?: object[]}} settings for Chart.js
 * @returns {any}
 */
export function lineChart(canvas, { x, y, tooltip, plugins = [] }) {
  const grid = { color: "rgba(0, 0, 0, 0.07)" };
  const fixWidth = (/** @type {any} */ scale) => Object.assign(scale, { width: AXIS_WIDTH });
  const noOverhang = (/** @type {any} */ scale) =>
    Object.assign(scale, { paddingLeft: 0, paddingRight: 0 });
  return new /** @type {any} */ (window).Chart(canvas, {
    type: "line",
    data: { datasets: [] },
    plugins: [{ id: "labels", afterDatasetsDraw: drawLabels }, ...plugins],
    options: {
      animation: false,
      maintainAspectRatio: false,
      parsing: false,
      layout: { padding: (/** @type {any} */ { chart }) => ({ right: labelWidth(chart), top: 6 }) },
      interaction: { mode: "nearest", intersect: false },
      elements: { point: { radius: 0 }, line: { borderWidth: 1.75 } },
      plugins: { legend: { display: false }, tooltip: { callbacks: tooltip } },
      scales: {
        x: { type: "linear", grid, afterFit: noOverhang, ...x },
        y: { grid, grace: "5%", afterFit: fixWidth, ...y },
      },
    },
  });
}
