// The units as nested cards, with their capacity and equipment.
import { conditionOf } from "./condition.js";
import { html, setText } from "./dom.js";
import { quantity } from "./format.js";
import { bar, give, keyed, setTag, tag, unitLink } from "./widgets.js";

/** @typedef {import("./view.js").Context} Context */

/**
 * @param {string} commodity
 * @param {string} unit
 */
function capacityRow(commodity, unit) {
  const text = html("span");
  const gauge = bar();
  return {
    node: html("div", { class: "capacity" },
      html("div", { class: "spread" }, html("span", { class: "hint" }, commodity), text),
      gauge.node),
    /** @param {any} entry */
    update([, { used, most }]) {
      setText(text, `${quantity(used)} of ${quantity(most, unit)}`);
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
 * @param {Context} context
 * @param {any} definition from /api/model
 */
function card(context, { name, parent, description }) {
  const [status, leads] = [tag(), tag()];
  const [capacity, equipment, members] = [html("div"), html("div"), html("div", { class: "cards" })];
  const work = html("p", { class: "hint" });
  const showCapacity = keyed(capacity,
    ([commodity]) => capacityRow(commodity, context.model.commodities[commodity] || ""),
    ([commodity]) => commodity);
  const showEquipment = keyed(equipment, (one) => equipmentRow(context, name, one.name));
  const link = unitLink(name, parent ? name.slice(parent.length + 1) : name);
  const node = html("div", { class: "card", "data-unit": name, title: description || null },
    html("div", { class: "toolbar" }, html("h3", { class: "grow" }, link), leads, status),
    capacity, work, equipment, members);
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
    showCapacity(Object.entries(unit.capacity || {}));
    showEquipment(unit.actuators.map(
      (/** @type {any} */ one) => Object.assign({ simulated: unit.simulated }, one)));
    const doing = [unit.operation, unit.queued > 0 && `${unit.queued} queued`];
    setText(work, unit.stale ? unit.problem : doing.filter(Boolean).join(", "));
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
  /** @param {Record<string, any>} units */
  function update(units) {
    const leaders = new Set(Object.values(units).map((unit) => !unit.stale && unit.leader));
    for (const [name, each] of cards) {
      each.update(units[name], leaders.has(name));
    }
  }
  return { node, update };
}
