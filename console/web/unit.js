// The view of one unit: its run-time mode, faceplates, nets and signals.
import { conditionOf } from "./condition.js";
import { html, setText } from "./dom.js";
import { actuatorPlate, commandRow, loopPlate, signalRow } from "./faceplates.js";
import { netPanel } from "./net.js";
import { keyed, panel, setTag, tag, trendLink } from "./widgets.js";

/** @typedef {import("./view.js").Context} Context */

/**
 * @param {any[]} units
 * @param {string} current
 */
function chooser(units, current) {
  const select = html("select", { "aria-label": "Unit" },
    ...units.map(({ name }) => html("option", { selected: name === current }, name)));
  select.addEventListener("change", () => {
    location.hash = `unit?${new URLSearchParams({ name: select.value })}`;
  });
  return select;
}

/**
 * A list of readings, hidden while it has none.
 * @param {Context} context
 * @param {any} definition
 * @param {HTMLElement} node
 */
function signalList(context, definition, node) {
  const rows = html("div");
  const show = keyed(rows,
    (reading) => signalRow(context, definition.name, reading, reading.name in definition.signals));
  node.append(rows);
  node.hidden = true;
  return {
    node,
    /** @param {any[]} readings */
    update(readings) {
      node.hidden = readings.length === 0;
      show(readings);
    },
  };
}

/** @type {import("./view.js").Mount} */
export function mount(root, context) {
  const name = context.parameters.get("name") || "";
  const definition = context.model.units.find((/** @type {any} */ unit) => unit.name === name);
  if (!definition) {
    root.append(html("p", { class: "empty" }, `There is no unit '${name}'.`));
    return { update() {}, destroy() {} };
  }
  const status = tag();
  const problem = html("span", { class: "hint grow" });
  const runtime = commandRow(context, `${name}.runtime`, ["run", "stop", "test"], undefined,
    "Runtime");
  const recovery = commandRow(context, name, ["release", "reset"]);
  const [actuators, loops, nets] = [html("div"), html("div"), html("div")];
  const showActuators = keyed(actuators, (each) => actuatorPlate(context, name, each));
  const showLoops = keyed(loops, (each) => loopPlate(context, name, each));
  const showNets = keyed(nets, (each) => netPanel(context, name, each.name));
  const inputs = signalList(context, definition, panel("Inputs"));
  const outputs = signalList(context, definition, panel("Outputs"));
  const [settings, others] = ["Parameters and settings", "Other signals"].map((title) =>
    signalList(context, definition,
      html("details", { class: "panel" }, html("summary", {}, title))));
  const main = definition.main_signals.map((/** @type {string} */ signal) => `${name}.${signal}`);
  const body = html("div", {},
    html("div", { class: "plates" }, actuators, loops, inputs.node, outputs.node),
    nets,
    html("div", { class: "plates" }, settings.node, others.node));
  root.append(
    html("section", { class: "panel" },
      html("div", { class: "toolbar" }, chooser(context.model.units, name), status,
        main.length > 0 && trendLink(main, "Trends"), problem, recovery.node, runtime.node),
      html("p", { class: "description" }, definition.description)),
    body);
  return {
    update(state) {
      const unit = state.units[name];
      setTag(status, ...conditionOf(unit));
      setText(problem, unit.stale ? unit.problem : unit.leader && `led by ${unit.leader}`);
      runtime.mark(unit.runtime);
      recovery.node.hidden = !unit.emergency && unit.runtime !== "fault";
      body.classList.toggle("stale", unit.stale);
    },
    /** @param {Record<string, any[]>} unit */
    updateUnit(unit) {
      const places = unit.nets.flatMap((net) => net.places);
      const shown = new Set([...unit.inputs, ...unit.outputs].map((reading) => reading.name));
      const rest = unit.signals.filter((reading) => !shown.has(reading.name));
      showActuators(unit.actuators);
      showLoops(unit.loops);
      showNets(unit.nets.map((net) => Object.assign({}, net, { places })));
      inputs.update(unit.inputs);
      outputs.update(unit.outputs);
      settings.update(rest.filter((reading) => reading.settable));
      others.update(rest.filter((reading) => !reading.settable));
    },
    destroy() {},
  };
}
