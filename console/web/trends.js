// The Trends view: chosen signals over a chosen time, live or from history.

import { get } from "./api.js";
import { SHORTEST_SPAN_S, rangeControls, within } from "./chart_time.js";
import { html, setText } from "./dom.js";
import { moment } from "./format.js";
import { MOST_SIGNALS, allSignals, picker, usualSignals } from "./trends_picker.js";
import { axisName, plot } from "./trends_plot.js";

/** @typedef {import("./chart_time.js").Range} Range */
/** @typedef {import("./trends_plot.js").Series} Series */

const SPANS_S = { "1 min": 60, "10 min": 600, "1 h": 3600, "8 h": 28800, "24 h": 86400 };
const REFRESH_MS = 1000;
const HINT =
  "Drag across a chart to zoom, or use the keys + − ← →. A gap is a bad or stale value.";

/**
 * @param {import("./view.js").Context} context
 * @param {Map<string, string>} signals
 */
function firstChoice({ model, parameters, tell }, signals) {
  const listed = parameters.get("signals");
  const names = listed === null ? usualSignals(model) : listed.split(",").filter(Boolean);
  const unknown = names.filter((name) => !signals.has(name));
  if (unknown.length > 0) {
    tell(`There is no signal named ${unknown.join(" or ")}.`);
  } else if (names.length > MOST_SIGNALS) {
    tell(`Only the first ${MOST_SIGNALS} signals are shown.`);
  }
  return new Set(names.filter((name) => signals.has(name)).slice(0, MOST_SIGNALS));
}

/** @type {import("./view.js").Mount} */
export function mount(root, context) {
  const { clock } = context.model;
  const signals = allSignals(context.model);
  const chosen = firstChoice(context, signals);
  /** @type {Map<string, ReturnType<typeof plot>>} */
  const plots = new Map();
  /** @type {Range | null} null while live */
  let held = null;
  let span = SPANS_S["10 min"];
  let now = NaN;
  let speed = 1;
  let request = 0;
  let nextRefresh = 0;

  const area = html("div", { class: "trend-plots", role: "group", "aria-label": "Trend charts" });
  const caption = html("span", { class: "trend-range" });
  const message = html("p", { class: "empty", hidden: true });
  const csv = html("a", { class: "trend-csv", download: "trend.csv" }, "Export CSV");
  const live = html("button", { onclick: () => follow(span) }, "Live");
  const spans = Object.entries(SPANS_S).map(([label, seconds]) =>
    html("button", { value: seconds, onclick: () => follow(seconds) }, label),
  );

  function range() {
    return held || { from: Math.max(0, now - span), to: Math.max(now, SHORTEST_SPAN_S) };
  }

  /** @param {number} seconds */
  function follow(seconds) {
    span = seconds;
    held = null;
    refresh();
  }

  /** @param {Range} wanted */
  function hold({ from, to }) {
    const bounds = { from: 0, to: Math.max(now, SHORTEST_SPAN_S) };
    held = within({ from, to: Math.max(to, from + SHORTEST_SPAN_S) }, bounds);
    refresh();
  }

  /**
   * @param {Series[]} series
   * @param {Range} shown
   */
  function draw(series, shown) {
    const axes = new Set(series.map(axisName));
    for (const [axis, chart] of plots) {
      if (!axes.has(axis)) {
        chart.destroy();
        plots.delete(axis);
      }
    }
    for (const axis of axes) {
      const own = series.filter((one) => axisName(one) === axis);
      const chart = plots.get(axis) || plot(area, own[0], clock, hold);
      plots.set(axis, chart);
      chart.show(own, shown, speed);
    }
    const ends = [shown.from, shown.to].map((time) => moment(time, clock, true));
    setText(caption, `${held ? "History" : "Live"}: ${ends.join(" to ")}`);
  }

  async function refresh() {
    if (Number.isNaN(now)) {
      return;
    }
    const mine = ++request;
    const started = performance.now();
    const shown = range();
    const query = { signals: [...chosen].join(), from: String(shown.from), to: String(shown.to) };
    live.setAttribute("aria-pressed", String(!held));
    for (const button of spans) {
      button.setAttribute("aria-pressed", String(!held && Number(button.value) === span));
    }
    nextRefresh = Infinity;
    const answer = await (chosen.size > 0 ? get("trend", query) : Promise.resolve({ series: [] }))
      .catch((error) => ({ problem: `The trend cannot be read: ${error.message}` }));
    if (mine !== request) {
      return;
    }
    setText(message, answer.problem || "No signal is chosen. Search for one above.");
    message.hidden = !answer.problem && chosen.size > 0;
    csv.hidden = chosen.size === 0;
    if (!answer.problem) {
      draw(answer.series, shown);
      csv.href = `/api/trend.csv?${new URLSearchParams(query)}`;
    }
    // A long span is slow to read, and is asked for less often.
    const wait = Math.max(REFRESH_MS, 4 * (performance.now() - started));
    nextRefresh = held && !answer.problem ? Infinity : started + wait;
  }

  function choose() {
    history.replaceState(null, "", `#trends?signals=${[...chosen].map(encodeURIComponent).join()}`);
    refresh();
  }

  const toolbar = html(
    "div",
    { class: "toolbar" },
    html("span", { class: "chart-buttons" }, ...spans),
    rangeControls(area, range, hold),
    html("span", { class: "chart-buttons" }, live),
  );
  const heading = html("div", { class: "toolbar" }, caption, csv);
  const hint = html("p", { class: "hint" }, HINT);
  root.append(
    picker(signals, chosen, choose),
    html("section", { class: "panel trend-panel" }, toolbar, heading, message, area, hint),
  );
  return {
    update(state) {
      now = state.time_s;
      speed = state.pace ? state.pace.speed : 1;
      if (performance.now() >= nextRefresh) {
        refresh();
      }
    },
    destroy() {
      request++;
      plots.forEach((chart) => chart.destroy());
    },
  };
}
