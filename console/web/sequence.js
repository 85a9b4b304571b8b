// A conversation as a sequence diagram. A row is one question to the members, or their answers.

import { html, setText, svg } from "./dom.js";
import { counted, shorten } from "./format.js";
import { membersOf } from "./negotiation_log.js";
import { stepsOf } from "./sequence_steps.js";

/** @typedef {import("./negotiation_log.js").Conversation} Conversation */
/** @typedef {import("./sequence_steps.js").Step} Step */

const GUTTER = 250;
const LEAST_LANE = 105;
const MOST_LANE = 200;
const HEAD = 50;
const ROW = 29;
const FIRST_STEPS = 4;
const LAST_STEPS = 8;
const MOST_STEPS = 1000;

/**
 * @param {number} x of the tip
 * @param {number} y
 * @param {number} way 1 to the right, -1 to the left
 */
function arrowhead(x, y, way) {
  return svg("path", { class: "tip", d: `M${x} ${y}l${-9 * way} -4v8z` });
}

/**
 * @param {Step} step
 * @param {Map<string, number>} lanes each member's x
 * @param {number} y
 */
function drawStep({ label, asks, notes }, lanes, y) {
  const ends = [...notes].map(([member, note]) => ({ x: lanes.get(member) || 0, note }));
  const far = Math.max(...ends.map(({ x }) => x));
  return svg(
    "g",
    { class: asks ? "step question" : "step answer" },
    svg("text", { class: "label", x: GUTTER - 12, y: y + 4 }, shorten(label, 36)),
    svg("line", { x1: GUTTER, x2: far, y1: y, y2: y }),
    !asks && arrowhead(GUTTER, y, -1),
    ...ends.flatMap(({ x, note }) => [
      asks ? arrowhead(x, y, 1) : svg("circle", { class: "tip", cx: x, cy: y, r: 3 }),
      note !== "" && svg("text", { class: "note", x: x - 8, y: y - 6 }, note),
    ]),
  );
}

/**
 * @param {string} name
 * @param {string} role
 * @param {number} x
 * @param {number} width
 * @param {number} height
 */
function drawLane(name, role, x, width, height) {
  return svg(
    "g",
    { class: "lane" },
    svg("title", {}, name),
    svg("line", { x1: x, x2: x, y1: 38, y2: height }),
    svg("rect", { x: x - width / 2 + 4, y: 1, width: width - 8, height: 37, rx: 4 }),
    svg("text", { class: "name", x, y: 17 }, shorten(name, Math.floor((width - 12) / 7.5))),
    svg("text", { class: "role", x, y: 31 }, role),
  );
}

/**
 * @param {Conversation} conversation
 * @param {string[]} members
 * @param {(Step | string)[]} rows a text stands for folded steps
 * @param {number} room in pixels
 */
function draw({ leader, group }, members, rows, room) {
  const lane = Math.min(MOST_LANE, (room - GUTTER) / (members.length + 0.5));
  const lanes = new Map(members.map((name, i) => [name, GUTTER + (i + 1) * lane]));
  const width = GUTTER + (members.length + 0.5) * lane;
  const height = HEAD + rows.length * ROW + 8;
  const local = (/** @type {string} */ name) => (group ? name.slice(group.length + 1) : name);
  return svg(
    "svg",
    { class: "sequence", width, height, role: "group", "aria-label": "Sequence of messages" },
    drawLane(leader, "leader", GUTTER, lane, height),
    ...[...lanes].map(([name, x]) => drawLane(local(name), "member", x, lane, height)),
    ...rows.map((row, i) => {
      const y = HEAD + (i + 0.6) * ROW;
      if (typeof row !== "string") {
        return drawStep(row, lanes, y);
      }
      const band = svg("rect", { x: 0, y: y - 13, width, height: 22, rx: 4 });
      return svg("g", { class: "fold" }, band, svg("text", { x: width / 2, y: y + 2 }, row));
    }),
  );
}

/**
 * @param {HTMLElement} parent
 * @param {Record<string, string>} units of each commodity's rate
 */
export function sequenceDiagram(parent, units) {
  /** @type {Conversation | null} */
  let shown = null;
  let unfolded = false;
  const pages = html("select", { "aria-label": "Units shown", onchange: redraw });
  const fold = html("button", {
    onclick() {
      unfolded = !unfolded;
      redraw();
    },
  });
  const box = html("div", { class: "sequence-box" });
  parent.append(box, html("div", { class: "toolbar" }, fold, pages));

  /** @param {string[]} all */
  function chosenMembers(all) {
    const size = Math.max(1, Math.floor((box.clientWidth - GUTTER) / LEAST_LANE - 0.5));
    const count = Math.ceil(all.length / size);
    const page = (/** @type {number} */ i) => all.slice(i * size, (i + 1) * size);
    while (pages.length > count) {
      pages.remove(pages.length - 1);
    }
    for (let i = 0; i < count; i++) {
      const ends = [...new Set([page(i)[0], page(i).pop()])].join(" to ");
      setText(pages.options[i] || pages.appendChild(html("option")), `${ends}, of ${all.length}`);
    }
    pages.hidden = count < 2;
    return page(Math.max(0, pages.selectedIndex));
  }

  function redraw() {
    if (!shown) {
      return;
    }
    const members = chosenMembers(membersOf(shown));
    const steps = stepsOf(shown.messages.filter(({ member }) => members.includes(member)), units);
    const first = unfolded ? MOST_STEPS : FIRST_STEPS;
    const folded = steps.length - first - LAST_STEPS;
    const gap = `⋯ ${counted(folded, "more step")} ⋯`;
    const rows = folded > 2 ? [...steps.slice(0, first), gap, ...steps.slice(-LAST_STEPS)] : steps;
    fold.hidden = steps.length - FIRST_STEPS - LAST_STEPS <= 2;
    setText(fold, unfolded ? "Fold the middle steps" : "Show the folded steps");
    box.replaceChildren(draw(shown, members, rows, Math.max(box.clientWidth, 2 * GUTTER)));
  }

  /** @param {Conversation} conversation */
  return function show(conversation) {
    shown = conversation;
    redraw();
  };
}
