// Chooses signals: a search over the model's names, and a removable chip for each chosen one.

import { html, setText } from "./dom.js";

export const MOST_SIGNALS = 32;
const MOST_MATCHES = 40;
const USUAL_COUNT = 8;

/**
 * Every signal's full name, with its unit of measurement; the main ones come first.
 * @param {any} model
 */
export function allSignals(model) {
  /** @type {Map<string, string>} */
  const signals = new Map();
  for (const main of [true, false]) {
    for (const unit of model.units) {
      for (const name of main ? unit.main_signals : Object.keys(unit.signals)) {
        signals.set(`${unit.name}.${name}`, unit.signals[name] || "");
      }
    }
  }
  return signals;
}

/**
 * Each unit's first main signal, then each one's second, and so on while whole turns fit.
 * @param {any} model
 */
export function usualSignals(model) {
  /** @type {string[]} */
  const names = [];
  for (let turn = 0; turn < USUAL_COUNT; turn++) {
    const more = model.units
      .filter((/** @type {any} */ unit) => turn < unit.main_signals.length)
      .map((/** @type {any} */ unit) => `${unit.name}.${unit.main_signals[turn]}`);
    if (turn > 0 && names.length + more.length > USUAL_COUNT) {
      break;
    }
    names.push(...more);
  }
  return names.slice(0, USUAL_COUNT);
}

/**
 * @param {Map<string, string>} signals
 * @param {Set<string>} chosen is changed in place
 * @param {() => void} changed
 */
export function picker(signals, chosen, changed) {
  const search = html("input", {
    type: "search",
    placeholder: "Add a signal: type part of its name",
    "aria-label": "Search the signals",
    oninput: showMatches,
    onfocus: showMatches,
  });
  const chips = html("span", { class: "trend-chips" });
  const list = html("div", { class: "trend-matches" });
  const count = html("span", { class: "hint", role: "status" });
  const done = html("button", { onclick: close }, "Done");
  const footer = html("div", { class: "toolbar" }, done, count);
  const results = html("div", { hidden: true }, list, footer);

  function close() {
    search.focus();
    results.hidden = true;
  }

  /** @param {string} name */
  function toggle(name) {
    if (!chosen.delete(name) && chosen.size < MOST_SIGNALS) {
      chosen.add(name);
    }
    showChosen();
    changed();
  }

  function showChosen() {
    chips.replaceChildren(
      ...[...chosen].map((name, i) => {
        const onclick = () => {
          toggle(name);
          const next = chips.children[i] || chips.lastElementChild || search;
          /** @type {HTMLElement} */ (next).focus();
        };
        return html("button", { "aria-label": `Remove ${name}`, onclick }, `${name} ×`);
      }),
    );
    for (const box of list.querySelectorAll("input")) {
      box.checked = chosen.has(box.value);
      box.disabled = !box.checked && chosen.size >= MOST_SIGNALS;
    }
  }

  function showMatches() {
    const words = search.value.toLowerCase().split(/\s+/);
    const matches = [...signals].filter((signal) =>
      words.every((word) => signal.join(" ").toLowerCase().includes(word)),
    );
    list.replaceChildren(
      ...matches.slice(0, MOST_MATCHES).map(([name, unit]) => {
        const box = html("input", { type: "checkbox", value: name, onchange: () => toggle(name) });
        return html("label", {}, box, name, html("span", { class: "hint" }, unit));
      }),
    );
    const shown = `${list.children.length} of ${matches.length} matches`;
    setText(count, `${shown}. Up to ${MOST_SIGNALS} signals can be chosen.`);
    results.hidden = false;
    showChosen();
  }

  showChosen();
  const bar = html("div", { class: "toolbar" }, search, chips);
  const node = html("section", { class: "panel trend-picker" }, bar, results);
  node.addEventListener("keydown", (event) => {
    if (event.key === "Escape") {
      close();
    }
  });
  return node;
}
