// Draws tasks as bars on a time axis: in each row, what was planned above what was done.

import { timeTicks } from "./chart_time.js";
import { svg } from "./dom.js";
import { byName, moment, shorten } from "./format.js";

/** @typedef {import("./chart_time.js").Range} Range */
/**
 * @typedef {object} Bar
 * @property {string} row
 * @property {"planned" | "running" | "done"} kind
 * @property {number} from
 * @property {number} to
 * @property {boolean} late
 * @property {string} label
 * @property {string} title
 */
/** @typedef {{time: number, label: string, kind: "now" | "due"}} Mark */
/** @typedef {{range: Range, width: number, clock: string, marks: Mark[]}} Frame */

const GUTTER = 170;
const MARGIN = 30;
const HEIGHTS = { planned: 9, actual: 20 };
const LETTER = 6.4;

/**
 * @param {Frame} frame
 * @param {number} time
 */
function place({ range, width }, time) {
  const part = Math.max(0, Math.min((time - range.from) / (range.to - range.from), 1));
  return GUTTER + part * (width - GUTTER - MARGIN);
}

/**
 * Gives bars that overlap, as a holon's do, tracks of their own.
 * @param {Bar[]} bars
 */
function tracksOf(bars) {
  /** @type {Bar[][]} */
  const tracks = [];
  for (const bar of bars.sort((a, b) => a.from - b.from)) {
    const slack = (bar.to - bar.from) / 10;
    const free = tracks.find((track) => track[track.length - 1].to <= bar.from + slack);
    if (free) {
      free.push(bar);
    } else {
      tracks.push([bar]);
    }
  }
  return tracks;
}

/**
 * @param {Frame} frame
 * @param {Bar} bar
 * @param {number} y
 * @param {number} height
 */
function drawBar(frame, bar, y, height) {
  const x = place(frame, bar.from);
  const width = Math.max(1, place(frame, bar.to) - x - 1);
  const label = bar.late ? `late: ${bar.label}` : bar.label;
  const fitting = [label, bar.late ? "!" : ""].find((text) => text.length * LETTER + 4 < width);
  return svg(
    "g",
    { class: `bar ${bar.kind}${bar.late ? " late" : ""}` },
    svg("title", {}, bar.title),
    svg("rect", { x, y, width, height }),
    bar.kind !== "planned" && fitting && svg("text", { x: x + width / 2, y: y + 14 }, fitting),
  );
}

/** @param {Frame} frame */
function ticksOf({ range, width, clock }) {
  return timeTicks(range, width - GUTTER - MARGIN, clock);
}

/** @param {Frame} frame */
function marksIn({ marks, range }) {
  return marks.filter(({ time }) => time >= range.from && time <= range.to);
}

/**
 * The times, and the names of the marks where there is room for them.
 * @param {Frame} frame
 */
export function drawAxis(frame) {
  const axis = svg("svg", { class: "gantt gantt-axis", width: frame.width, height: 54 });
  for (const { value, label } of ticksOf(frame)) {
    axis.append(svg("text", { class: "time", x: place(frame, value), y: 48 }, label));
  }
  const taken = { now: 0, due: 0 };
  for (const { time, label, kind } of marksIn(frame).sort((a, b) => a.time - b.time)) {
    const text = `${shorten(label, 24)} ${moment(time, frame.clock)} ▾`;
    const x = place(frame, time) + 4;
    if (x - text.length * LETTER >= taken[kind] || taken[kind] === 0) {
      axis.append(svg("text", { class: "mark", x, y: kind === "now" ? 31 : 15 }, text));
      taken[kind] = x;
    }
  }
  return axis;
}

/**
 * @param {Frame} frame
 * @param {Bar[]} bars
 */
export function drawRows(frame, bars) {
  /** @type {Map<string, Bar[]>} */
  const rows = new Map(bars.map(({ row }) => [row, []]));
  bars.forEach((bar) => (rows.get(bar.row) || []).push(bar));
  const { range } = frame;
  const body = svg("g");
  let y = 0;
  for (const [name, own] of [...rows].sort((a, b) => byName(a[0], b[0]))) {
    const top = y;
    y += 5;
    for (const [part, height] of Object.entries(HEIGHTS)) {
      const alike = own.filter(({ kind }) => (kind === "planned") === (part === "planned"));
      for (const track of tracksOf(alike)) {
        const seen = track.filter(({ from, to }) => to >= range.from && from <= range.to);
        body.append(...seen.map((bar) => drawBar(frame, bar, y, height)));
        y += height + 2;
      }
    }
    y = Math.max(y + 3, top + 28);
    body.append(
      svg("text", { class: "row", x: GUTTER - 10, y: (top + y) / 2 + 4 }, shorten(name, 24)),
      svg("line", { class: "grid", x1: 0, x2: frame.width - MARGIN, y1: y, y2: y }),
    );
  }
  /** @type {(time: number, kind: string) => SVGElement} */
  const upright = (time, kind) =>
    svg("line", { class: kind, x1: place(frame, time), x2: place(frame, time), y1: 0, y2: y });
  return svg(
    "svg",
    { class: "gantt", width: frame.width, height: y + 1 },
    ...ticksOf(frame).map(({ value }) => upright(value, "grid")),
    body,
    ...marksIn(frame).map(({ time, kind }) => upright(time, kind)),
  );
}
