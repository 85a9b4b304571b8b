// The view of the whole complex: units, streams, goals, and what was last agreed.
import { get } from "./api.js";
import { conditionOf } from "./condition.js";
import { html, setText } from "./dom.js";
import { draw } from "./drawing.js";
import { counted, moment, quantity } from "./format.js";
import { goalCard } from "./goals.js";
import { holarchy } from "./holarchy.js";
import { keyed, listed, panel, poll } from "./widgets.js";

const MOST_ROOMY_UNITS = 24;
const SHOWN_NOTES = 6;

/** @param {import("./view.js").Context} context */
function streams({ model }) {
  const node = html("section", { class: "panel" }, html("div", { class: "toolbar heading" },
    html("h2", {}, "Streams"),
    html("span", { class: "hint" }, "Σ is the total sent, in the simulated plant's own measure.")));
  node.hidden = model.streams.length === 0;
  /** @type {ReturnType<typeof draw> | null} */
  let picture = null;
  const destroy = poll(async () => {
    if (!picture && !node.hidden) {
      picture = draw(await get("layout"));
      node.append(picture.node);
    }
  });
  /** @param {any} state */
  function update(state) {
    if (!picture) {
      return;
    }
    for (const [name, { group, detail }] of picture.nodes) {
      const [text, level] = conditionOf(state.units[name]);
      setText(detail, text);
      group.setAttribute("class", `node unit ${level}`);
    }
    for (const { name } of model.streams) {
      const edge = picture.edges.get(name);
      const { sent } = state.streams[name];
      if (edge) {
        setText(edge.detail, sent === null ? "" : `Σ ${quantity(sent)}`);
      }
    }
  }
  return { node, update, destroy };
}

/**
 * @param {any} agreement
 * @param {any} model
 */
function describe({ time_s: time, leader, rounds, shortfall, converged }, model) {
  const missing = Object.entries(shortfall || {}).filter(([, rate]) => rate > 0)
    .map(([name, rate]) => `${quantity(rate, model.commodities[name] || "")} of ${name}`);
  const effort = counted(rounds, "round");
  return `Agreed at ${moment(time, model.clock)} in ${effort}, led by ${leader}.` +
    (converged ? "" : " Prices did not settle.") +
    (missing.length > 0 ? ` Short by ${missing.join(", ")}.` : "");
}

/** @param {import("./view.js").Context} context */
function news({ model }) {
  const agreement = html("p", { class: "agreement" });
  const notes = html("ul", { class: "notes" });
  const showNotes = listed(notes, (note) => html("li", {},
    html("span", { class: "hint" }, `${moment(note.time_s, model.clock)} ${note.unit} `),
    note.severity === "warning" && "▲ ", note.text));
  let next = 0;
  const destroy = poll(async () => {
    const [journal, talks] = await Promise.all(
      [get("journal"), get("negotiation", { from: String(next) })]);
    const latest = talks.agreements[talks.agreements.length - 1];
    next = talks.next;
    setText(agreement, latest ? describe(latest, model) : "");
    showNotes(journal.notes.slice(0, SHOWN_NOTES));
  });
  const node = panel("Latest", agreement, notes,
    html("a", { href: "#negotiation" }, "See how the units negotiate"));
  return { node, destroy };
}

/** @type {import("./view.js").Mount} */
export function mount(root, context) {
  const { model } = context;
  const [units, flows, latest] = [holarchy(context), streams(context), news(context)];
  const goals = html("div");
  const noGoals = html("p", { class: "empty" }, "No goals are known.");
  const showGoals = keyed(goals, ([name]) => goalCard(context, name), ([name]) => name);
  const invitation = html("span", { class: "hint", hidden: true },
    "This plant is simulated: break some equipment or change a goal, and watch the units adapt.");
  const size = model.units.length > MOST_ROOMY_UNITS ? "compact" : "";
  root.append(html("div", { class: "columns" },
    html("div", {},
      html("section", { class: `panel ${size}` },
        html("div", { class: "toolbar heading" }, html("h2", {}, "Units"), invitation),
        html("p", { class: "description" }, model.description),
        units.node),
      flows.node),
    html("aside", {}, panel("Goals", goals, noGoals), latest.node)));
  return {
    update(state) {
      units.update(state.units);
      flows.update(state);
      showGoals(Object.entries(state.goals));
      noGoals.hidden = goals.childElementCount > 0;
      invitation.hidden =
        !context.operates || !Object.values(state.units).some((unit) => unit.simulated);
    },
    destroy() {
      flows.destroy();
      latest.destroy();
    },
  };
}
