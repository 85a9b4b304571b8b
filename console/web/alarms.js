// The view of the alarms, and of the history of alarms, operator actions and notes.
import { get, post } from "./api.js";
import { html, setText } from "./dom.js";
import { moment, quantity } from "./format.js";
import { priorityTag } from "./priorities.js";
import { keyed, listed, panel, poll, problemOf, unitLink } from "./widgets.js";

/** @typedef {import("./view.js").Context} Context */

/** @param {string[]} titles */
function table(...titles) {
  const body = html("tbody");
  const head = html("tr", {}, ...titles.map((title) => html("th", {}, title)));
  const node = html("div", { class: "listing" }, html("table", {}, html("thead", {}, head), body));
  return { node, body };
}

/** @param {import("./dom.js").Child[]} cells */
function row(...cells) {
  return html("tr", {}, ...cells.map((cell) => html("td", {}, cell)));
}

/**
 * @param {any} model
 * @param {number | null} seconds
 */
function when(model, seconds) {
  return seconds === null ? "" : moment(seconds, model.clock, true);
}

/**
 * @param {any} model
 * @param {any} alarm
 */
function acknowledgement(model, { acknowledged_s: time, acknowledged_by: user }) {
  return time === null ? "" : when(model, time) + (user ? ` by ${user}` : "");
}

/**
 * One at a time, so that an emergency stop never waits behind them.
 * @param {Context} context
 * @param {any[]} alarms
 */
async function acknowledge(context, alarms) {
  for (const { id } of alarms) {
    await post("acknowledge", { id }).catch((error) => context.tell(problemOf(error)));
  }
}

/**
 * @param {Context} context
 * @param {any} alarm
 */
function alarmRow(context, alarm) {
  const { model } = context;
  const [message, state, seen] = [html("span"), html("span"), html("span")];
  const button = html("button",
    { disabled: !context.operates, onclick: () => acknowledge(context, [alarm]) }, "Acknowledge");
  const isUnit = model.units.some((/** @type {any} */ unit) => unit.name === alarm.source);
  const node = row(priorityTag(alarm.priority), when(model, alarm.raised_s),
    isUnit ? unitLink(alarm.source) : alarm.source, alarm.name, message, state,
    html("span", {}, button, seen));
  /** @param {any} now */
  function update(now) {
    setText(message, now.message);
    setText(state, now.cleared_s === null ? "active" : "over");
    setText(seen, acknowledgement(model, now));
    button.hidden = now.acknowledged_s !== null;
    node.classList.toggle("fresh", !button.hidden);
  }
  return { node, update };
}

/** @param {any} model */
function history(model) {
  const alarms = table("Priority", "Raised", "Source", "Alarm", "Message", "Over", "Acknowledged");
  const actions = table("Time", "User", "Action", "Outcome");
  const notes = table("Time", "Unit", "Note");
  const showAlarms = listed(alarms.body, (alarm) => row(alarm.priority, when(model, alarm.raised_s),
    alarm.source, alarm.name, alarm.message, when(model, alarm.cleared_s),
    acknowledgement(model, alarm)));
  const showActions = listed(actions.body, (action) =>
    row(when(model, action.time_s), action.user, action.text, action.ok ? "done" : "▲ failed"));
  const showNotes = listed(notes.body, (note) => row(when(model, note.time_s), note.unit,
    (note.severity === "warning" ? "▲ " : "") + note.text));
  const destroy = poll(async () => {
    const journal = await get("journal");
    showAlarms(journal.alarms);
    showActions(journal.actions);
    showNotes(journal.notes);
  });
  const kept = quantity(model.retention_s / 3600, "h");
  const node = html("div", { class: "history" },
    panel("Alarm history", alarms.node),
    html("div", { class: "halves" },
      panel("Operator actions", actions.node), panel("Notes of the units", notes.node)),
    html("p", { class: "hint" }, `History is kept for ${kept}. Each list shows its latest 500.`));
  return { node, destroy };
}

/** @type {import("./view.js").Mount} */
export function mount(root, context) {
  /** @type {any[]} */
  let fresh = [];
  const list = table("Priority", "Raised", "Source", "Alarm", "Message", "State", "Acknowledged");
  const show = keyed(list.body, (alarm) => alarmRow(context, alarm), (alarm) => alarm.id);
  const remark = html("p", { class: "empty" });
  const all = html("button", { onclick: () => acknowledge(context, fresh) }, "Acknowledge all");
  const past = history(context.model);
  root.append(
    html("section", { class: "panel standing" },
      html("div", { class: "spread heading" }, html("h2", {}, "Alarms"), all), list.node, remark),
    past.node);
  return {
    update({ alarms, alarm_count: count }) {
      fresh = alarms.filter((/** @type {any} */ alarm) => alarm.acknowledged_s === null);
      show(alarms);
      all.disabled = !context.operates || fresh.length === 0;
      list.node.hidden = count === 0;
      const unlisted = count > alarms.length ? `${count - alarms.length} more are not listed.` : "";
      setText(remark, count === 0 ? "There are no alarms." : unlisted);
    },
    destroy: past.destroy,
  };
}
