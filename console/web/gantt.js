// The Gantt chart of orders, planned against actual, with its controls.

import { SHORTEST_SPAN_S, rangeControls, within } from "./chart_time.js";
import { html, setText } from "./dom.js";
import { counted, moment } from "./format.js";
import { drawAxis, drawRows } from "./gantt_drawing.js";

/** @typedef {import("./chart_time.js").Range} Range */
/** @typedef {import("./gantt_drawing.js").Bar} Bar */
/** @typedef {import("./gantt_drawing.js").Mark} Mark */

const KEYS = { planned: "planned", running: "running", done: "done", late: "! after its due time" };

/**
 * @param {any} task
 * @param {{plan: string, rows: string, clock: string, due: number}} settings
 * @returns {Bar[]}
 */
function barsOf(task, { plan, rows, clock, due }) {
  const item = `${task.product} ${task.item}`;
  const parts = [["planned", task[plan]], [task.state, task.actual]].filter(([, span]) => span);
  return parts.map(([kind, { unit, start_s, end_s }]) => ({
    row: rows === "unit" ? unit : `${task.goal}: ${item}`,
    kind,
    from: start_s,
    to: end_s,
    late: kind !== "planned" && end_s > due,
    label: rows === "unit" ? `${task.operation} ${task.item}` : task.operation,
    title:
      `${task.goal}, ${item}, step ${task.step}: ${task.operation}\n` +
      `${kind} on ${unit}, ${moment(start_s, clock)} to ${moment(end_s, clock)}`,
  }));
}

/**
 * All the bars, and the marks that are near enough not to squeeze them.
 * @param {Bar[]} bars
 * @param {Mark[]} marks
 */
function extent(bars, marks) {
  const from = Math.min(...bars.map((bar) => bar.from));
  const end = Math.max(from + SHORTEST_SPAN_S, ...bars.map((bar) => bar.to));
  const reach = { due: 5 * (end - from), now: (end - from) / 5 };
  const near = marks.filter(({ time, kind }) => time - end < reach[kind]);
  const to = Math.max(end, ...near.map(({ time }) => time));
  return { from, to: to + (to - from) / 50 };
}

/**
 * @param {HTMLElement} parent
 * @param {string} clock
 */
export function ganttChart(parent, clock) {
  /** @type {any[]} */
  let tasks = [];
  /** @type {any} */
  let state = null;
  /** @type {Range | null} null to fit everything */
  let held = null;
  let whole = { from: 0, to: SHORTEST_SPAN_S };
  let drawn = "";

  /** @type {(label: string, options: Record<string, string>) => HTMLSelectElement} */
  const select = (label, options) =>
    html(
      "select",
      { "aria-label": label, onchange: () => hold(null) },
      ...Object.entries(options).map(([value, text]) => html("option", { value }, text)),
    );
  const order = select("Order", { "": "All orders" });
  const rows = select("Rows", { unit: "A row per unit", item: "A row per item" });
  const plan = select("Plan", { first_plan: "First plan", plan: "Latest plan" });
  const box = html("div", { class: "gantt-box", role: "group", "aria-label": "Gantt chart" });
  const progress = html("span");
  const fit = html("button", { onclick: () => hold(null) }, "Fit all");
  const controls = rangeControls(box, () => held || whole, hold);
  const keys = Object.entries(KEYS).map(([kind, text]) =>
    html("span", { class: `gantt-key ${kind}` }, text));
  parent.append(
    html("div", { class: "toolbar" }, order, rows, plan, controls, fit),
    box,
    html("p", { class: "hint gantt-legend" }, ...keys, progress),
  );

  /** @param {Range | null} range */
  function hold(range) {
    held = range && within(range, whole);
    redraw();
  }

  /** @param {string} goal */
  function dueOf(goal) {
    const known = state.goals[goal];
    return known && typeof known.due_s === "number" ? known.due_s : Infinity;
  }

  function redraw() {
    const own = tasks.filter(({ goal }) => order.value === "" || goal === order.value);
    const bars = own.flatMap((task) =>
      barsOf(task, { plan: plan.value, rows: rows.value, clock, due: dueOf(task.goal) }));
    if (bars.length === 0) {
      return;
    }
    /** @type {Mark[]} */
    const marks = [{ time: state.time_s, label: "now", kind: "now" }];
    for (const goal of new Set(own.map((task) => task.goal))) {
      marks.push({ time: dueOf(goal), label: `${goal} due`, kind: "due" });
    }
    whole = extent(bars, marks);
    const range = held || whole;
    const width = box.clientWidth;
    const frame = { range, width, clock, marks: marks.filter(({ time }) => time <= range.to) };
    const wanted = JSON.stringify([frame, bars]);
    if (wanted !== drawn) {
      drawn = wanted;
      box.replaceChildren(drawAxis(frame), drawRows(frame, bars));
    }
    const done = own.filter((task) => task.state === "done").length;
    const late = bars.filter((bar) => bar.late).length;
    const now = moment(state.time_s, clock);
    setText(progress, `At ${now}: ${done} of ${counted(own.length, "task")} done, ${late} late.`);
  }

  /**
   * @param {any[]} newTasks /api/negotiation's
   * @param {any} newState
   */
  return function show(newTasks, newState) {
    tasks = newTasks;
    state = newState;
    const goals = new Set(tasks.map(({ goal }) => goal));
    for (const option of [...order.options].slice(1)) {
      if (!goals.delete(option.value)) {
        option.remove();
      }
    }
    order.append(...[...goals].map((goal) => html("option", { value: goal }, goal)));
    redraw();
  };
}
