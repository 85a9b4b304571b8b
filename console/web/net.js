// A net with its live tokens and timers, and why its transitions wait.
import { get } from "./api.js";
import { html, setText } from "./dom.js";
import { draw } from "./drawing.js";
import { listed, panel, problemOf } from "./widgets.js";

const MOST_DOTS = 3;

/** @param {number | null} seconds */
function timer(seconds) {
  return seconds === null ? "" : `${seconds.toFixed(1)}\u00a0s`;
}

/** @param {any} place */
function tokensOf({ tokens, timer_s: left }) {
  const count = Number(tokens);
  return `${count > MOST_DOTS ? `● ${count}` : "●".repeat(count)} ${timer(left)}`.trim();
}

/**
 * @param {import("./view.js").Context} context
 * @param {string} unit
 * @param {string} name
 */
export function netPanel(context, unit, name) {
  const reasons = html("ul", { class: "why" });
  const showReasons = listed(reasons, ([transition, text]) =>
    html("li", {}, html("b", {}, transition), ` ${text}`));
  const hint = html("p", { class: "hint" }, "Select any transition to see why it waits.");
  const node = panel(`Net ${name}`, reasons, hint);
  /** @type {ReturnType<typeof draw>["nodes"]} */
  let parts = new Map();
  let chosen = "";

  get("layout", { unit, net: name }).then((layout) => {
    const picture = draw(layout);
    parts = picture.nodes;
    for (const [key, { group }] of parts) {
      if (group.classList.contains("transition")) {
        group.setAttribute("tabindex", "0");
        group.addEventListener("focus", () => (chosen = key));
      }
    }
    reasons.before(picture.node);
  }, (error) => setText(hint, `The net cannot be drawn: ${problemOf(error)}.`));

  /**
   * @param {string} key
   * @param {string} text
   * @param {boolean} marked
   */
  function show(key, text, marked) {
    const part = parts.get(key);
    if (part) {
      setText(part.detail, text);
      part.group.classList.toggle("marked", marked);
      part.group.classList.toggle("chosen", key === chosen);
    }
  }

  /** @param {{places: any[], transitions: any[]}} net whose places include the other nets' */
  function update({ places, transitions }) {
    for (const place of places) {
      show(place.name, tokensOf(place), Number(place.tokens) > 0);
    }
    for (const each of transitions) {
      show(each.name, timer(each.timer_s) || `fired ${each.firings}×`, each.marked);
    }
    showReasons(transitions.filter((each) => each.marked || each.name === chosen).map((each) => [
      each.name.slice(name.length + 1),
      each.why.length > 0 ? `waits: ${each.why.join("; ")}` : "can fire",
    ]));
  }
  return { node, update };
}
