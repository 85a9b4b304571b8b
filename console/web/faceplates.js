// The faceplates of a unit's actuators, loops and inputs.
import { html, setText } from "./dom.js";
import { quantity } from "./format.js";
import { setting } from "./setting.js";
import { bar, commandButton, give, listed, setTag, tag, trendLink } from "./widgets.js";

/** @typedef {import("./view.js").Context} Context */

const MODES = ["auto", "manual", "cascade"];
const MOVES = ["start", "forward", "reverse", "open", "close", "stop"];
const FAULTS = ["break", "stick", "repair"];

/**
 * A row of buttons for those of the verbs that the owner takes.
 * @param {Context} context
 * @param {string} owner in full
 * @param {string[]} verbs
 * @param {string[]} taken
 */
export function commandRow(context, owner, verbs, taken = verbs, label = "") {
  const buttons = verbs.filter((verb) => taken.includes(verb)).map((verb) =>
    commandButton(context, verb[0].toUpperCase() + verb.slice(1), `${owner}.${verb}`));
  return {
    node: html("div", { class: "toolbar commands", hidden: buttons.length === 0 },
      label && html("span", { class: "hint" }, label), ...buttons),
    /** @param {string} current the verb to show as pressed */
    mark(current) {
      for (const button of buttons) {
        const pressed = button.dataset.command === `${owner}.${current}`;
        button.setAttribute("aria-pressed", String(pressed));
      }
    },
  };
}

/**
 * @param {string} name
 * @param {string} kind
 * @param {Node[]} tags
 */
function heading(name, kind, ...tags) {
  return html("div", { class: "toolbar" },
    html("h3", {}, name), html("span", { class: "hint grow" }, kind), ...tags);
}

/**
 * @param {Context} context
 * @param {string} unit
 * @param {any} definition
 */
export function actuatorPlate(context, unit, { name, kind, commands }) {
  const owner = `${unit}.${name}`;
  const [state, trouble] = [tag(), tag()];
  const modes = commandRow(context, owner, MODES, commands, "Mode");
  const moves = commandRow(context, owner, [...MOVES, "reset"], commands, "Command");
  const reasons = html("ul", { class: "why" });
  const showReasons = listed(reasons, (text) => html("li", {}, text));
  const node = html("section", { class: "panel", "data-actuator": name },
    heading(name, kind.replace("_", " "), trouble, state), modes.node, moves.node,
    commandRow(context, owner, FAULTS, commands, "Simulate").node, reasons);
  /** @param {any} actuator */
  function update({ state: position, fault, broken, manual, why }) {
    setTag(state, position, position === "unknown" ? "warning" : "");
    setTag(trouble, [broken && "broken", fault && "fault"].filter(Boolean).join(", "), "abnormal");
    modes.mark(manual ? "manual" : "auto");
    showReasons(why);
    node.classList.toggle("faulty", fault);
  }
  return { node, update };
}

/**
 * @param {Context} context
 * @param {string} unit
 * @param {any} definition
 */
export function loopPlate(context, unit, definition) {
  const owner = `${unit}.${definition.name}`;
  const labels = { pv: "PV", sp: "SP", out: "Output", kp: "Gain", ti: "Integral time",
    td: "Derivative time" };
  const rows = Object.entries(labels).map(([key, label]) =>
    ({ key, row: setting(`${unit}.${definition[key].name}`, label, context.operates) }));
  const [pv, sp, out, ...tuning] = rows.map(({ row }) => row.node);
  const state = tag();
  const working = html("p", { class: "hint" });
  const gauge = bar();
  const modes = commandRow(context, owner, MODES, definition.commands, "Mode");
  const trended = ["pv", "working_sp", "out"].map((key) => `${unit}.${definition[key].name}`);
  const restores = ["sp", "kp", "ti", "td"].map((key) =>
    commandButton(context, key, `${owner}.${key}.restore`));
  const node = html("section", { class: "panel", "data-loop": definition.name },
    heading(definition.name, "loop", state, trendLink(trended, "Trend")),
    modes.node, pv, sp, working, out, gauge.node,
    html("details", {}, html("summary", {}, "Tuning"), ...tuning,
      html("div", { class: "toolbar commands" },
        html("span", { class: "hint" }, "Restore"), ...restores)));
  /** @param {any} loop */
  function update(loop) {
    for (const { key, row } of rows) {
      const locked = key === "pv" || (key === "out" && loop.mode !== "manual");
      row.update(locked ? Object.assign({}, loop[key], { settable: false }) : loop[key]);
    }
    const { value, min, max } = loop.out;
    gauge.node.hidden = min === null || max === null;
    gauge.update((value - min) / (max - min));
    setText(working, loop.working_sp.value === loop.sp.value
      ? ""
      : `Working SP: ${quantity(loop.working_sp.value, loop.working_sp.unit)}`);
    modes.mark(loop.mode);
    setTag(state,
      loop.bad ? "bad PV" : !loop.active ? "inactive" : loop.saturated ? "at its limit" : "active",
      loop.bad ? "warning" : "");
  }
  return { node, update };
}

/**
 * @param {Context} context
 * @param {string} unit
 * @param {any} reading
 * @param {boolean} trended
 */
export function signalRow(context, unit, { name, commands = [] }, trended) {
  const full = `${unit}.${name}`;
  const row = setting(full, trended ? trendLink([full], name) : name, context.operates);
  /** @type {HTMLButtonElement} */
  const button = html("button", { onclick: () => give(context, String(button.dataset.command)) });
  if (context.operates && commands.includes("break")) {
    row.row.append(button);
  }
  /** @param {any} now */
  function update(now) {
    const step = now.broken ? "Repair" : "Break";
    row.update(now);
    setText(button, step);
    button.dataset.command = button.title = `${full}.${step.toLowerCase()}`;
  }
  return { node: row.node, update };
}
