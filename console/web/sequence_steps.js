// Puts a conversation in causal order, in plain words. Times cannot do that: they come from
// different clocks, and many are equal. So the protocol's own order is used.

import { counted, quantity } from "./format.js";
import { attemptOf } from "./negotiation_log.js";
import { bidsIn, tasksIn } from "./negotiation_orders.js";
import { amounts, realFlows } from "./negotiation_rates.js";

/** @typedef {import("./negotiation_log.js").Message} Message */
/** @typedef {{label: string, asks: boolean, notes: Map<string, string>}} Step notes by member */

const COMMITTING = ["PREPARE", "PREPARED", "COMMIT", "COMMITTED", "REFUSED"];
const WORKING = ["START", "STARTED", "DONE", "FAILURE"];

/** @type {Record<string, string>} */
const LABELS = {
  OFFER: "Offers",
  PREPARE: "Can you run your share?",
  PREPARED: "Answers",
  COMMIT: "Run it",
  COMMITTED: "Confirmations",
  REFUSED: "Refusals",
  CALL: "Who can do this work?",
  PROPOSE: "Bids",
  ACCEPT: "Awards",
  REJECT: "Awards",
  MOVE: "Take these instead?",
  AGREE: "Answers",
  REFUSE: "Answers",
  STALE: "Answers",
  START: "Start",
  STARTED: "Started",
  DONE: "Finished",
  FAILURE: "Failed",
};

/** @type {Record<string, (body: any, units: Record<string, string>) => string>} */
const NOTES = {
  OFFER({ plan, direction }, units) {
    const [main] = realFlows(amounts(plan && plan.flows));
    if (direction || !main) {
      return direction ? "any amount" : "nothing";
    }
    return `${main[1] < 0 ? "uses " : ""}${quantity(Math.abs(main[1]), units[main[0]] || "")}`;
  },
  PREPARED: () => "yes",
  COMMITTED: () => "running",
  REFUSED: () => "✕ refuses",
  PROPOSE(body) {
    const bids = [...bidsIn(body).values()];
    return bids.length === 1 ? quantity(bids[0], "s") : counted(bids.length, "bid");
  },
  ACCEPT: (body) => counted(tasksIn(body).length, "task"),
  MOVE: (body) => counted(tasksIn(body).length, "task"),
  REJECT: () => "nothing",
  AGREE: () => "agrees",
  REFUSE: () => "declines",
  STALE: () => "call again",
  FAILURE: () => "✕ failed",
};

/** @param {Message} message */
function labelOf(message) {
  const { step, body } = message;
  const attempt = attemptOf(message);
  if (step === "PRICE") {
    const question = body.ignore_cost ? "what can you make?" : "and at these prices?";
    return `Round ${body.round + 1}: ${body.round === 0 ? "what if unpaid?" : question}`;
  }
  const task = attempt && attempt.task;
  return task ? `${LABELS[step]}: ${task.operation}, ${task.product} ${task.item}` : LABELS[step];
}

/**
 * Messages of one rank make one step. A report on a task never comes before its START.
 * @param {Message} message
 * @param {Map<number, number>} starts the time of each attempt's START
 */
function rankOf(message, starts) {
  const { step, body, asks, time_s } = message;
  const attempt = attemptOf(message);
  if (attempt) {
    const start = starts.get(attempt.id) || 0;
    const ends = step === "DONE" || step === "FAILURE";
    return [2, ends ? Math.max(start, time_s) : start, attempt.id, WORKING.indexOf(step)];
  }
  const stage = COMMITTING.indexOf(step);
  return stage >= 0 ? [1, stage, 0, 0] : [0, body.round, asks ? 0 : 1, 0];
}

/**
 * @param {Message[]} messages
 * @param {Record<string, string>} units of each commodity's rate
 * @returns {Step[]}
 */
export function stepsOf(messages, units) {
  const starts = new Map();
  for (const message of messages.filter((one) => one.asks && attemptOf(one))) {
    starts.set(attemptOf(message).id, message.time_s);
  }
  /** @type {Map<string, Step & {rank: number[]}>} */
  const steps = new Map();
  for (const message of messages) {
    const rank = rankOf(message, starts);
    const fresh = { rank, label: labelOf(message), asks: message.asks, notes: new Map() };
    const step = steps.get(rank.join()) || fresh;
    const note = NOTES[message.step];
    step.label = message.step === "PROPOSE" ? fresh.label : step.label;
    step.notes.set(message.member, note ? note(message.body, units) : "");
    steps.set(rank.join(), step);
  }
  return [...steps.values()].sort(
    (a, b) => a.rank.map((value, i) => value - b.rank[i]).find((gap) => gap !== 0) || 0,
  );
}
