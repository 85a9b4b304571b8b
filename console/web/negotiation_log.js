// Sorts the units' messages into conversations: one group's messages of one epoch.

import { byName } from "./format.js";

/**
 * @typedef {object} Message
 * @property {number} time_s
 * @property {string} step "PRICE", "OFFER", or the step of a commitment or of work
 * @property {boolean} asks whether it is from the leader
 * @property {string} member the other end
 * @property {any} body
 */

/**
 * @typedef {object} Conversation
 * @property {string} key
 * @property {"rates" | "orders"} subject
 * @property {string} group empty at the top
 * @property {string} leader
 * @property {number} epoch
 * @property {number} time_s
 * @property {Message[]} messages in no order
 */

const MOST_CONVERSATIONS = 300;
const MOST_MESSAGES = 20000;
const QUESTIONS = ["PRICE", "PREPARE", "COMMIT", "CALL", "ACCEPT", "REJECT", "MOVE", "START"];
const REPORTS = ["STARTED", "DONE", "FAILURE"];
const BOOKKEEPING = ["RECORD", "RECORDED", "RELEASE"];
/** @type {Record<string, "rates" | "orders" | undefined>} */
const SUBJECTS = { price: "rates", offer: "rates", commitment: "rates", work: "orders" };

/**
 * @param {Message} message
 * @returns {any} the try at a task that it is about, if any
 */
export function attemptOf({ step, body }) {
  const about = step === "START" || REPORTS.includes(step);
  return about && body.lanes ? body.lanes[0].attempt : undefined;
}

/**
 * @param {Conversation} conversation
 * @param {string[]} steps
 */
export function messagesOf(conversation, ...steps) {
  return conversation.messages.filter(({ step }) => steps.includes(step));
}

/** @param {Conversation} conversation */
export function membersOf(conversation) {
  return [...new Set(conversation.messages.map(({ member }) => member))].sort(byName);
}

export class Log {
  constructor() {
    /** @type {Map<string, Conversation>} */
    this.conversations = new Map();
    /**
     * A report on a task has no epoch, and may be read before the START that gives it one.
     * @type {Map<string, {owner?: Conversation, early: Message[]}>}
     */
    this.attempts = new Map();
  }

  /** @param {any} raw one of /api/negotiation's messages */
  add({ time_s, from, to, group, kind, body }) {
    const subject = SUBJECTS[kind];
    const step = body.step || kind.toUpperCase();
    if (!subject || BOOKKEEPING.includes(step)) {
      return;
    }
    const asks = QUESTIONS.includes(step);
    const message = { time_s, step, asks, member: asks ? to : from, body };
    const attempt = attemptOf(message);
    const trail = attempt && this.trail(`${group} ${message.member} ${attempt.id}`);
    if (REPORTS.includes(step)) {
      if (trail) {
        (trail.owner ? trail.owner.messages : trail.early).push(message);
      }
      return;
    }
    const leader = asks ? from : to;
    const key = [subject, group, leader, body.epoch].join(" ");
    /** @type {Conversation} */
    const fresh = { key, subject, group, leader, epoch: body.epoch, time_s, messages: [] };
    const conversation = this.conversations.get(key) || fresh;
    this.conversations.set(key, conversation);
    conversation.time_s = Math.min(conversation.time_s, time_s);
    if (conversation.messages.length < MOST_MESSAGES) {
      conversation.messages.push(message);
      if (trail) {
        trail.owner = conversation;
        conversation.messages.push(...trail.early.splice(0));
      }
    }
    if (this.conversations.size > MOST_CONVERSATIONS) {
      this.conversations.delete(this.conversations.keys().next().value);
    }
  }

  /** @param {string} key */
  trail(key) {
    const trail = this.attempts.get(key) || { early: [] };
    this.attempts.set(key, trail);
    if (this.attempts.size > MOST_MESSAGES) {
      this.attempts.delete(this.attempts.keys().next().value);
    }
    return trail;
  }

  /** The newest first, without the calls for bids that had no work to offer. */
  recent() {
    const matters = (/** @type {Message} */ { body }) => body.operations || body.lanes;
    return [...this.conversations.values()]
      .filter(({ subject, messages }) => subject === "rates" || messages.some(matters))
      .sort((a, b) => b.time_s - a.time_s || b.epoch - a.epoch);
  }
}
