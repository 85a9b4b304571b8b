// A goal: what is asked, how far it is met, and why not.
import { post } from "./api.js";
import { html, setText } from "./dom.js";
import { moment, quantity } from "./format.js";
import { setting } from "./setting.js";
import { bar, keyed, setTag, tag } from "./widgets.js";

/**
 * @param {import("./view.js").Context} context
 * @param {string} name
 */
export function goalCard({ model, operates }, name) {
  const status = tag();
  const amounts = html("div");
  const gauge = bar();
  const progress = html("p", { class: "hint" });
  const reason = html("p");
  const showAmounts = keyed(amounts, (amount) => setting(`${name}.${amount.name}`, amount.name,
    operates, (value) => post("goal", { name, amounts: { [amount.name]: value } })));
  const node = html("div", { class: "goal", "data-goal": name },
    html("div", { class: "spread" }, html("h3", {}, name), status),
    amounts, gauge.node, progress, reason);
  /** @param {any} entry */
  function update([, goal]) {
    const readings = Object.entries(goal.make || goal.deliver).map(([what, value]) => ({
      name: what,
      value,
      unit: goal.make ? "items" : model.commodities[what] || "",
      type: goal.make ? "int" : "real",
      settable: true,
      min: 0,
      max: null,
    }));
    showAmounts(readings);
    const total = readings.reduce((sum, reading) => sum + reading.value, 0);
    const units = new Set(readings.map((reading) => reading.unit));
    const unit = units.size === 1 ? readings[0].unit : "";
    const known = goal.shortfall !== null && goal.status !== "waiting";
    const done = Math.max(0, total - goal.shortfall);
    gauge.update(known ? done / total : 0);
    setText(progress, [
      known && `${quantity(done)} of ${quantity(total, unit)} ${goal.make ? "made" : "agreed"}`,
      known && !goal.make && goal.shortfall > 0 && `${quantity(goal.shortfall, unit)} short`,
      goal.due_s !== null && `due at ${moment(goal.due_s, model.clock)}`,
    ].filter(Boolean).join(" · "));
    setText(reason, goal.reason);
    setTag(status, goal.stale ? "stale" : goal.status.replace(/_/g, " "),
      goal.stale || goal.status === "out_of_reach" ? "warning" : "");
    node.classList.toggle("stale", goal.stale);
  }
  return { node, update };
}
