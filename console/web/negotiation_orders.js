// Who won a negotiation over orders: each unit's bids, and what it was awarded or moved.

import { counted, inWords, quantity } from "./format.js";
import { membersOf, messagesOf } from "./negotiation_log.js";

/** @typedef {import("./negotiation_log.js").Conversation} Conversation */

/**
 * The shortest time in seconds that a proposal names for each operation.
 * @param {any} body
 */
export function bidsIn(body) {
  /** @type {Map<string, number>} */
  const bids = new Map();
  for (const lane of body.lanes || []) {
    for (const { operation, duration_ns } of lane.bids || []) {
      const known = bids.get(operation);
      bids.set(operation, Math.min(known === undefined ? Infinity : known, duration_ns / 1e9));
    }
  }
  return bids;
}

/**
 * @param {any} body
 * @returns {any[]}
 */
export function tasksIn(body) {
  return (body.lanes || []).flatMap((/** @type {any} */ lane) => lane.queue || []);
}

/** @param {any[]} tasks */
function tally(tasks) {
  const counts = new Map();
  tasks.forEach(({ operation }) => counts.set(operation, (counts.get(operation) || 0) + 1));
  return [...counts].map(([name, count]) => `${count} × ${name}`).join("\n") || "nothing";
}

/**
 * @param {Conversation} conversation
 * @param {string} name
 */
function dealWith(conversation, name) {
  const own = (/** @type {string[]} */ ...steps) =>
    messagesOf(conversation, ...steps)
      .filter(({ member }) => member === name)
      .sort((a, b) => a.body.round - b.body.round);
  const [proposal] = own("PROPOSE");
  // A MOVE only asks. If all agree, new awards follow.
  const awards = own("ACCEPT", "REJECT").map(({ body }) => tasksIn(body));
  const bids = proposal ? bidsIn(proposal.body) : new Map();
  const awarded = awards[0] || [];
  const last = awards.pop() || [];
  const moved = JSON.stringify(last) === JSON.stringify(awarded) ? null : last;
  const refusals = own("REFUSE").length;
  // A long queue makes a message too large for the log, though its answer is there.
  const asked = new Set(own("ACCEPT", "REJECT", "MOVE").map(({ body }) => body.round));
  const unseen = own("AGREE").some(({ body }) => !asked.has(body.round));
  return { name, bids, awarded, moved, tasks: moved || awarded, refusals, unseen };
}

/**
 * @param {ReturnType<typeof dealWith>} deal
 * @param {ReturnType<typeof dealWith>[]} deals
 */
function reason({ bids, tasks, refusals, unseen }, deals) {
  if (bids.size === 0) {
    return refusals > 0 ? "Cannot do this work now" : "No bid was seen";
  }
  const fastest = [...bids]
    .filter(([operation, time]) =>
      deals.every((other) => !other.bids.has(operation) || other.bids.get(operation) >= time))
    .map(([operation]) => operation);
  const objection = refusals > 0 ? `; refused ${counted(refusals, "proposal")}` : "";
  if (tasks.length === 0 && !unseen) {
    const placed = deals.some((other) => other.tasks.length > 0 || other.unseen);
    return `${placed ? "Others finish as soon or sooner" : "No award yet"}${objection}`;
  }
  const helps = "Slower, but shares the load";
  return `${fastest.length > 0 ? `Fastest at ${inWords(fastest)}` : helps}${objection}`;
}

/**
 * @param {Conversation} conversation
 * @returns {import("./negotiation_rates.js").Outcome}
 */
export function orderOutcome(conversation) {
  const deals = membersOf(conversation).map((name) => dealWith(conversation, name));
  deals.sort((a, b) => b.tasks.length - a.tasks.length || b.bids.size - a.bids.size);
  const bidders = deals.filter(({ bids }) => bids.size > 0).length;
  const winners = deals
    .filter(({ tasks, unseen }) => tasks.length > 0 || unseen)
    .map(({ name, tasks, unseen }) =>
      `${name} (${unseen ? "a long queue" : counted(tasks.length, "task")})`);
  const sentences = [
    `${bidders} of ${counted(deals.length, "unit")} bid for work, led by ${conversation.leader}.`,
    winners.length > 0 ? `The work went to ${inWords(winners)}.` : "No work has been awarded.",
    "Each task goes first to the bidder that would finish it soonest.",
  ];
  if (deals.some(({ moved }) => moved)) {
    sentences.push("The leader then found a better schedule, and the units agreed to the moves.");
  }
  const rows = deals.map((deal) => [
    deal.name,
    [...deal.bids].map(([name, time]) => `${name} in ${quantity(time, "s")}`).join("\n") || "none",
    deal.unseen ? "too long to be logged" : tally(deal.awarded),
    deal.unseen ? "–" : deal.moved ? tally(deal.moved) : "no change",
    reason(deal, deals),
  ]);
  return { sentences, headings: ["Unit", "Bids", "Awarded", "After moves", "Why"], rows };
}
