// The Negotiation view: recent conversations, one of them explained, and the orders' Gantt chart.

import { get } from "./api.js";
import { html, setText } from "./dom.js";
import { moment } from "./format.js";
import { ganttChart } from "./gantt.js";
import { Log } from "./negotiation_log.js";
import { orderOutcome } from "./negotiation_orders.js";
import { rateOutcome, roundsOf } from "./negotiation_rates.js";
import { priceChart } from "./prices.js";
import { sequenceDiagram } from "./sequence.js";
import { keyed } from "./widgets.js";

/** @typedef {import("./negotiation_log.js").Conversation} Conversation */

const REFRESH_MS = 1000;
const MOST_LISTED = 40;
const NONE = "No negotiation has been seen yet. One starts when a goal or a capacity changes.";
const COSTS = "A cost is for the unit's main product, with what it uses at the final prices.";

/**
 * @param {string} title
 * @param {string} name
 */
function panel(title, name) {
  return html("section", { class: `panel ${name}`, hidden: true }, html("h2", {}, title));
}

/** @param {HTMLElement} parent */
function outcomeTable(parent) {
  const words = html("div", { class: "outcome-words" });
  const table = html("table");
  const box = html("div", { class: "outcome-table", tabindex: 0 }, table);
  let shown = "";
  parent.append(words, box);
  /** @param {import("./negotiation_rates.js").Outcome} outcome */
  return function show(outcome) {
    if (JSON.stringify(outcome) === shown) {
      return;
    }
    shown = JSON.stringify(outcome);
    /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
    const row = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, text)));
    words.replaceChildren(
      ...outcome.sentences.map((text) => html("p", { class: text[0] === "⚠" && "short" }, text)),
    );
    table.replaceChildren(
      html("thead", {}, row("th", outcome.headings)),
      html("tbody", {}, ...outcome.rows.map((cells) => row("td", cells))),
    );
    box.hidden = outcome.rows.length === 0;
  };
}

/**
 * Its `show` returns the conversation to explain: the one picked, or else the group's latest.
 * @param {HTMLElement} parent
 * @param {any} model
 * @param {() => void} changed
 */
function conversationList(parent, model, changed) {
  /** @type {Conversation | null} */
  let picked = null;
  const holons = new Set(model.units.map((/** @type {any} */ unit) => unit.parent).filter(Boolean));
  const group = html(
    "select",
    { "aria-label": "Group", hidden: holons.size === 0, onchange: () => pick(null) },
    html("option", { value: "" }, "The whole complex"),
    ...[...holons].map((name) => html("option", { value: name }, `Inside ${name}`)),
  );
  const follow = html("button", { onclick: () => pick(null) }, "Follow the latest");
  const list = html("div", { class: "conversation-list" });
  const showButtons = keyed(list, ([one]) => buttonFor(one), ([one]) => one);
  parent.append(group, follow, list);

  /** @param {Conversation | null} conversation */
  function pick(conversation) {
    picked = conversation;
    changed();
  }

  /** @param {Conversation} conversation */
  function buttonFor(conversation) {
    const { subject, time_s, epoch } = conversation;
    const node = html(
      "button",
      { onclick: () => pick(conversation) },
      `${moment(time_s, model.clock)} ${subject === "rates" ? "Rates" : "Orders"}`,
      html("span", { class: "hint" }, `no. ${epoch}`),
    );
    /** @param {[Conversation, boolean]} entry */
    const update = ([, chosen]) => node.setAttribute("aria-pressed", String(chosen));
    return { node, update };
  }

  /** @param {Conversation[]} all */
  return function show(all) {
    const recent = all.filter((one) => one.group === group.value).slice(0, MOST_LISTED);
    const chosen = picked || recent[0];
    showButtons(recent.map((one) => [one, one === chosen]));
    follow.setAttribute("aria-pressed", String(!picked));
    return chosen;
  };
}

/** @type {import("./view.js").Mount} */
export function mount(root, { model }) {
  const panels = {
    list: panel("Conversations", "conversations"),
    outcome: panel("Who won, and why", "outcome"),
    prices: panel("Prices, round by round", "price-panel"),
    sequence: panel("Messages", "sequence-panel"),
    gantt: panel("Orders, planned and actual", "gantt-panel"),
  };
  const message = html("p", { class: "empty" }, NONE);
  const { outcome, prices, sequence, gantt } = panels;
  const details = html("div", { class: "negotiation-details" }, message, outcome, prices, sequence);
  root.append(html("div", { class: "negotiation" }, panels.list, details, gantt));
  panels.list.hidden = false;
  const showList = conversationList(panels.list, model, explain);
  const showOutcome = outcomeTable(outcome);
  const costs = outcome.appendChild(html("p", { class: "hint" }, COSTS));
  const chart = priceChart(prices, model.commodities);
  const showSequence = sequenceDiagram(sequence, model.commodities);
  const showGantt = ganttChart(gantt, model.clock);
  let log = new Log();
  /** @type {any} */
  let latest = { next: 0, agreements: [] };
  let explained = "";
  let nextRefresh = 0;
  let destroyed = false;

  function explain() {
    const chosen = showList(log.recent());
    setText(message, NONE);
    message.hidden = Boolean(chosen);
    outcome.hidden = sequence.hidden = !chosen;
    prices.hidden = costs.hidden = !chosen || chosen.subject !== "rates";
    if (!chosen) {
      return;
    }
    const agreement = latest.agreements.find((/** @type {any} */ { leader, epoch }) =>
      chosen.group === "" && leader === chosen.leader && epoch === chosen.epoch);
    const wanted = [chosen.key, chosen.messages.length, !agreement, details.clientWidth].join();
    if (wanted === explained) {
      return;
    }
    explained = wanted;
    const rates = chosen.subject === "rates";
    showOutcome(rates ? rateOutcome(chosen, model, agreement) : orderOutcome(chosen));
    showSequence(chosen);
    if (rates) {
      chart.show(roundsOf(chosen));
    }
  }

  /** @param {any} state */
  async function refresh(state) {
    nextRefresh = Infinity;
    const answer = await get("negotiation", { from: String(latest.next) }).catch((error) => {
      setText(message, `The negotiations cannot be read: ${error.message}`);
      message.hidden = false;
    });
    nextRefresh = performance.now() + REFRESH_MS;
    if (!answer || destroyed) {
      return;
    }
    if (answer.next < latest.next) {
      log = new Log(); // the console has started again
    }
    latest = answer;
    answer.messages.forEach((/** @type {any} */ raw) => log.add(raw));
    explain();
    gantt.hidden = answer.tasks.length === 0;
    showGantt(answer.tasks, state);
  }

  return {
    update(state) {
      if (performance.now() >= nextRefresh) {
        refresh(state);
      }
    },
    destroy() {
      destroyed = true;
      chart.destroy();
    },
  };
}
