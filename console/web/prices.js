// A chart of one negotiation's prices, round by round.

import { heightFor, line, lineChart } from "./chart.js";
import { html, setText } from "./dom.js";
import { counted, quantity } from "./format.js";
import { amounts } from "./negotiation_rates.js";

const MOST_LINES = 12;
/** A price this many times the highest final one would flatten the others. */
const OFF_SCALE = 10;

/**
 * @param {any} chart
 * @param {number[]} rounds
 */
function shade(chart, rounds) {
  const { top, height } = chart.chartArea;
  chart.ctx.save();
  chart.ctx.fillStyle = "rgba(0, 0, 0, 0.07)";
  for (const round of rounds.filter((x) => x > chart.scales.x.min)) {
    const [left, right] = [round - 0.5, round + 0.5].map((x) =>
      Math.round(chart.scales.x.getPixelForValue(x)));
    chart.ctx.fillRect(left, top, right - left, height);
  }
  chart.ctx.restore();
}

/**
 * @param {HTMLElement} parent
 * @param {Record<string, string>} units of each commodity's rate
 */
export function priceChart(parent, units) {
  const canvas = html("canvas", { role: "img" });
  const box = html("div", { class: "chart-box prices" }, canvas);
  const note = html("p", { class: "hint" });
  /** @type {number[]} */
  let shaded = [];
  parent.append(box, note);
  const chart = lineChart(canvas, {
    x: {
      title: { display: true, text: "round" },
      ticks: { precision: 0, includeBounds: false, maxRotation: 0 },
    },
    y: { title: { display: true, text: "price" }, beginAtZero: true },
    tooltip: {
      title: (/** @type {any[]} */ items) => `Round ${items[0].parsed.x}`,
      label: (/** @type {any} */ { dataset, parsed }) =>
        `${dataset.commodity}: ${quantity(parsed.y, dataset.per)}`,
    },
    plugins: [{ id: "shade", beforeDatasetsDraw: (/** @type {any} */ own) => shade(own, shaded) }],
  });

  /** @param {any[]} rounds each one's PRICE, in order */
  function show(rounds) {
    const priced = rounds.filter(({ round, ignore_cost }) => round > 0 && !ignore_cost);
    const posted = priced.map(({ round, prices }) => ({ x: round + 1, prices: amounts(prices) }));
    const final = posted.length > 0 ? [...posted[posted.length - 1].prices] : [];
    final.sort((a, b) => b[1] - a[1]);
    const limit = OFF_SCALE * Math.max(0, ...final.map(([, price]) => Math.abs(price))) || Infinity;
    let hidden = 0;
    chart.data.datasets = final.slice(0, MOST_LINES).map(([commodity, last], i) => {
      const data = posted.map(({ x, prices }) => {
        const y = prices.get(commodity) || 0;
        hidden += Number(Math.abs(y) > limit);
        return { x, y: Math.abs(y) > limit ? null : y };
      });
      const per = `per ${units[commodity] || "unit"}`;
      const label = `${commodity}  ${quantity(last, per)}`;
      return { ...line(i, label, data), pointRadius: 3, commodity, per };
    });
    shaded = rounds.filter((round) => !priced.includes(round)).map(({ round }) => round + 1);
    const count = rounds.length > 0 ? rounds[rounds.length - 1].round + 1 : 1;
    const first = posted.length > 0 ? posted[0].x : 1;
    Object.assign(chart.options.scales.x, { min: Math.max(0.5, first - 1.5), max: count + 0.5 });
    box.style.height = `${heightFor(chart.data.datasets.length, 250)}px`;
    chart.update();
    const labels = chart.data.datasets.map((/** @type {any} */ dataset) => dataset.label);
    canvas.setAttribute("aria-label", `Prices by round, ending at: ${labels.join(", ")}`);
    const notes = [
      `The leader spent ${counted(shaded.length, "round")} finding what can be made at any cost.`,
      "Such rounds are shaded or left out.",
      hidden > 0 && `Left out as far off the scale: ${counted(hidden, "price")}.`,
      final.length > MOST_LINES && `These are the ${MOST_LINES} dearest of ${final.length}.`,
    ];
    setText(note, notes.filter(Boolean).join(" "));
  }
  return { show, destroy: () => chart.destroy() };
}
