// One trend chart: the signals that share a unit of measurement. A drag across it picks a range.

import { heightFor, line, lineChart } from "./chart.js";
import { timeTicks } from "./chart_time.js";
import { html } from "./dom.js";
import { moment, quantity } from "./format.js";

/** @typedef {import("./chart_time.js").Range} Range */
/** @typedef {{name: string, unit: string, discrete: boolean, points: any[][]}} Series */

const SHORTEST_DRAG = 8;

/**
 * Only changes are recorded, so a value holds until a gap, or until a sample that comes much later.
 * @param {Series} series
 * @param {number} pause the seconds between two samples past which no slope is drawn
 */
function pointsOf(series, pause) {
  /** @type {import("./chart.js").Point[]} */
  const points = [];
  for (const [x, y] of series.points) {
    const last = points[points.length - 1];
    if (last && (y === null || series.discrete || x - last.x > pause)) {
      points.push({ x, y: last.y });
    }
    points.push({ x, y });
  }
  return points;
}

/**
 * @param {HTMLElement} box
 * @param {any} chart
 * @param {(range: Range) => void} zoom
 */
function zoomByDrag(box, chart, zoom) {
  const band = box.appendChild(html("div", { class: "trend-band", hidden: true }));
  let start = 0;
  /** @param {PointerEvent} event */
  function place(event) {
    const x = event.clientX - box.getBoundingClientRect().left;
    return Math.max(chart.chartArea.left, Math.min(x, chart.chartArea.right));
  }
  /** @param {PointerEvent} event */
  function stretch(event) {
    const ends = [start, place(event)].sort((a, b) => a - b);
    band.style.left = `${ends[0]}px`;
    band.style.width = `${ends[1] - ends[0]}px`;
    return ends;
  }
  box.addEventListener("pointerdown", (event) => {
    if (event.button === 0) {
      start = place(event);
      band.hidden = false;
      box.setPointerCapture(event.pointerId);
      stretch(event);
    }
  });
  box.addEventListener("pointermove", stretch);
  box.addEventListener("pointercancel", () => {
    band.hidden = true;
  });
  box.addEventListener("pointerup", (event) => {
    const ends = stretch(event);
    if (!band.hidden && ends[1] - ends[0] >= SHORTEST_DRAG) {
      const [from, to] = ends.map((x) => chart.scales.x.getValueForPixel(x));
      zoom({ from, to });
    }
    band.hidden = true;
  });
}

/** @param {Series} series */
export function axisName(series) {
  return series.unit || (series.discrete ? "state or count" : "no unit");
}

/**
 * @param {HTMLElement} parent
 * @param {Series} first gives the unit
 * @param {string} clock
 * @param {(range: Range) => void} zoom
 */
export function plot(parent, first, clock, zoom) {
  const canvas = html("canvas", { role: "img" });
  const box = parent.appendChild(html("div", { class: "chart-box trend-plot" }, canvas));
  const whole = first.discrete && first.unit === "";
  const chart = lineChart(canvas, {
    x: {
      ticks: { maxRotation: 0, autoSkip: false },
      afterBuildTicks(/** @type {any} */ scale) {
        scale.ticks = timeTicks({ from: scale.min, to: scale.max }, scale.maxWidth, clock);
      },
      afterTickToLabelConversion(/** @type {any} */ scale) {
        scale.ticks = timeTicks({ from: scale.min, to: scale.max }, scale.maxWidth, clock);
      },
    },
    y: {
      title: { display: true, text: axisName(first) },
      ...(whole ? { grace: 0, suggestedMin: 0, suggestedMax: 1, ticks: { precision: 0 } } : {}),
    },
    tooltip: {
      title: (/** @type {any[]} */ items) => moment(items[0].parsed.x, clock, true),
      label: (/** @type {any} */ item) =>
        `${item.dataset.signal}: ${quantity(item.parsed.y, first.unit)}`,
    },
  });
  zoomByDrag(box, chart, zoom);
  return {
    /**
     * @param {Series[]} all
     * @param {Range} range
     * @param {number} speed of the scenario's clock, which spreads the samples out
     */
    show(all, range, speed) {
      const pause = Math.max(1.5, speed / 2, (range.to - range.from) / 200);
      chart.data.datasets = all.map((series, i) => {
        const data = pointsOf(series, pause);
        const last = data.length > 0 ? data[data.length - 1].y : null;
        const value = last === null ? "no data" : quantity(last, series.unit);
        return { ...line(i, `${series.name}  ${value}`, data), signal: series.name };
      });
      const labels = chart.data.datasets.map((/** @type {any} */ dataset) => dataset.label);
      canvas.setAttribute("aria-label", `Trend of ${labels.join(", ")}`);
      box.style.height = `${heightFor(all.length, whole ? 140 : 250)}px`;
      Object.assign(chart.options.scales.x, { min: range.from, max: range.to });
      chart.update();
    },
    destroy() {
      chart.destroy();
      box.remove();
    },
  };
}
