// A time axis: its ticks, and the stretch of it that the operator has chosen.

import { html } from "./dom.js";
import { moment } from "./format.js";

/** @typedef {{from: number, to: number}} Range in seconds */

const DAY_S = 86400;
const STEPS_S = [
  1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY_S,
];
export const SHORTEST_SPAN_S = 2;

/**
 * Round times, far enough apart for their labels.
 * @param {Range} range
 * @param {number} width in pixels
 * @param {string} clock
 */
export function timeTicks(range, width, clock) {
  const span = range.to - range.from;
  const withDate = clock === "unix" && span >= DAY_S;
  const least = span / Math.max(1, width / (withDate ? 150 : 80));
  const step = STEPS_S.find((seconds) => seconds >= least) || Math.ceil(least / DAY_S) * DAY_S;
  const ticks = [];
  for (let value = Math.ceil(range.from / step) * step; value <= range.to; value += step) {
    ticks.push({ value, label: moment(value, clock, withDate) });
  }
  return ticks;
}

/** @type {{label: string, keys: string[], scale: number, shift: number}[]} */
const MOVES = [
  { label: "◂ Earlier", keys: ["ArrowLeft"], scale: 1, shift: -0.5 },
  { label: "Later ▸", keys: ["ArrowRight"], scale: 1, shift: 0.5 },
  { label: "Zoom in", keys: ["+", "="], scale: 0.5, shift: 0 },
  { label: "Zoom out", keys: ["-"], scale: 2, shift: 0 },
];

/**
 * Returns buttons that pan and zoom, and makes the keys do the same while `area` has the focus.
 * @param {HTMLElement} area
 * @param {() => Range} shown
 * @param {(range: Range) => void} show
 */
export function rangeControls(area, shown, show) {
  /** @param {{scale: number, shift: number}} move */
  function apply({ scale, shift }) {
    const { from, to } = shown();
    const middle = (from + to) / 2 + shift * (to - from);
    const half = Math.max(SHORTEST_SPAN_S, (to - from) * scale) / 2;
    show({ from: middle - half, to: middle + half });
  }
  area.tabIndex = 0;
  area.addEventListener("keydown", (event) => {
    const move = MOVES.find(({ keys }) => keys.includes(event.key));
    if (move && !event.ctrlKey && !event.altKey && !event.metaKey) {
      event.preventDefault();
      apply(move);
    }
  });
  const buttons = MOVES.map((move) => html("button", { onclick: () => apply(move) }, move.label));
  return html("span", { class: "chart-buttons" }, ...buttons);
}

/**
 * Slides a range, and shortens it if need be, until it lies within the bounds.
 * @param {Range} range
 * @param {Range} bounds
 */
export function within(range, bounds) {
  const span = Math.min(range.to - range.from, bounds.to - bounds.from);
  const from = Math.max(bounds.from, Math.min(range.from, bounds.to - span));
  return { from, to: from + span };
}
