// The units as nested cards, with their capacity and equipment.
import { conditionOf } from "./condition.js";
import { html, setText } from "./dom.js";
import { quantity } from "./format.js";
import { bar, give, keyed, setTag, tag, unitLink } from "./widgets.js";

/** @typedef {import("./view.js").Context} Context */

const MOST_UNFOLDED = 2; // actuators on a card

/**
 * @param {string} commodity
 * @param {string} unit
 * @param {boolean} chained its members feed each other, so their sum is only a ceiling
 */
function capacityRow(commodity, unit, chained) {
  const text = html("span", { title: "The agreed rate, and the capacity" });
  const label = html("span", { class: "hint", title: commodity }, commodity.split(".").pop());
  const gauge = bar();
  return {
    node: html("div", { class: "capacity" }, html("div", { class: "spread" }, label, text),
      gauge.node),
    /** @param {any} entry */
    update([, { used, most }]) {
      setText(text, most === null
        ? quantity(used, unit)
        : `${quantity(used)} of ${chained ? "at most " : ""}${quantity(most, unit)}`);
      gauge.node.hidden = most === null;
      gauge.update(used / most);
    },
  };
}

/**
 * Its one button offers the next step: break, then repair, then reset.
 * @param {Context} context
 * @param {string} unit
 * @param {string} name
 */
function equipmentRow(context, unit, name) {
  const status = tag();
  /** @type {HTMLButtonElement} */
  const button = html("button", { onclick: () => give(context, String(button.dataset.command)) });
  return {
    node: html("div", { class: "toolbar equipment" },
      html("span", { class: "grow" }, name), status, button),
    /** @param {any} actuator */
    update({ on, fault, broken, simulated }) {
      const step = broken ? "Repair" : fault ? "Reset" : "Break";
      setTag(status, broken ? "broken" : fault ? "fault" : on ? "on" : "off",
        broken || fault ? "abnormal" : "");
      setText(button, step);
      button.dataset.command = button.title = `${unit}.${name}.${step.toLowerCase()}`;
      button.classList.toggle("primary", broken || fault);
      button.hidden = !context.operates || !(simulated || fault);
    },
  };
}

/**
 * A long list is folded away, but for what is in trouble.
 * @param {Context} context
 * @param {string} name the unit's
 */
function equipmentList(context, name) {
  const [open, folded, summary] = [html("div"), html("div"), html("summary")];
  const fold = html("details", { hidden: true }, summary, folded);
  const [showOpen, showFolded] = [open, folded].map((list) =>
    keyed(list, (actuator) => equipmentRow(context, name, actuator.name)));
  /** @param {{actuators: any[], simulated: boolean}} unit */
  function update({ actuators, simulated }) {
    const all = actuators.map((one) => Object.assign({ simulated }, one));
    fold.hidden = all.length <= MOST_UNFOLDED;
    showOpen(fold.hidden ? all : all.filter((one) => !fold.open && (one.fault || one.broken)));
    showFolded(fold.open ? all : []);
    setText(summary, `${all.length} actuators, ${all.filter((one) => one.on).length} on`);
  }
  return { node: html("div", {}, fold, open), update };
}

/**
 * Leaves out what is local to a holon's members, and what the unit only consumes.
 * @param {Record<string, any> | null} capacity
 * @param {boolean} holon
 */
function offered(capacity, holon) {
  const all = Object.entries(capacity || {}).filter(([name]) => !holon || !name.includes("."));
  const some = all.filter(([, { used, most }]) => most !== 0 || used !== 0);
  return some.length > 0 ? some : all;
}

/**
 * @param {Context} context
 * @param {any} definition from /api/model
 */
function card(context, { name, parent, description }) {
  const [status, leads] = [tag(), tag()];
  const [capacity, members] = [html("div"), html("div", { class: "cards" })];
  const equipment = equipmentList(context, name);
  const work = html("span", { class: "hint grow" });
  const { commodities } = context.model;
  const chained = Object.keys(commodities).some((commodity) => commodity.startsWith(`${name}.`));
  const showCapacity = keyed(capacity,
    ([commodity]) => capacityRow(commodity, commodities[commodity] || "", chained),
    ([commodity]) => commodity);
  const link = unitLink(name, parent ? name.slice(parent.length + 1) : name);
  const node = html("div", { class: "card", "data-unit": name, title: description || null },
    html("div", { class: "toolbar" }, html("h3", {}, link), work, leads, status),
    capacity, equipment.node, members);
  /**
   * @param {any} unit
   * @param {boolean} leading
   */
  function update(unit, leading) {
    const [text, level] = conditionOf(unit);
    setTag(status, text, level);
    setTag(leads, leading ? "★ leads" : "");
    node.classList.toggle("stale", unit.stale);
    node.classList.toggle("faulty", level === "abnormal");
    showCapacity(offered(unit.capacity, members.childElementCount > 0));
    equipment.update(unit);
    const doing = [unit.operation, unit.queued > 0 && `${unit.queued} queued`];
    setText(work, unit.stale ? unit.problem : doing.filter(Boolean).join(", "));
    work.title = String(work.textContent);
  }
  return { node, members, update };
}

/** @param {Context} context */
export function holarchy(context) {
  const node = html("div", { class: "cards" });
  /** @type {Map<string, ReturnType<typeof card>>} */
  const cards = new Map();
  for (const unit of context.model.units) {
    cards.set(unit.name, card(context, unit));
  }
  for (const [index, each] of [...cards.values()].entries()) {
    const holon = cards.get(context.model.units[index].parent);
    (holon ? holon.members : node).append(each.node);
    if (holon) {
      holon.node.classList.add("holon");
    }
  }
  /** @type {string[]} at the top; inside a holon it is always the holon that leads */
  const peers = context.model.units.flatMap(
    (/** @type {any} */ unit) => unit.parent ? [] : [unit.name]);
  /** @param {Record<string, any>} units */
  function update(units) {
    const leaders = new Set(peers.map((name) => !units[name].stale && units[name].leader));
    for (const [name, each] of cards) {
      each.update(units[name], leaders.has(name));
    }
  }
  return { node, update };
}
