// Who won a negotiation over rates, and why, worked out from its messages.

import { byName, counted, inWords, quantity } from "./format.js";
import { membersOf, messagesOf } from "./negotiation_log.js";

/** @typedef {import("./negotiation_log.js").Conversation} Conversation */
/** @typedef {{cost: number, flows: Map<string, number>}} Plan */
/** @typedef {{sentences: string[], headings: string[], rows: string[][]}} Outcome */

const NOTHING = 1e-6;
const MARGIN = 1e-3;

/** Each verdict's words in the table, and in a sentence. */
const VERDICTS = {
  limit: ["At its limit", "Cheap enough to run at the limit"],
  marginal: ["Marginal", "Marginal, since more would cost at least the price"],
  forced: ["Above the price", "Running although dearer than the price"],
  buyer: ["Only takes", "Only taking"],
  dear: ["Too dear", "Too dear at this price"],
  spare: ["Not needed", "Not needed"],
  absent: ["Not available", "Not available"],
};

/**
 * @param {any[] | undefined} list of amounts
 * @returns {Map<string, number>}
 */
export function amounts(list) {
  return new Map((list || []).map(({ commodity, value }) => [commodity, value]));
}

/**
 * Each round's PRICE, in order.
 * @param {Conversation} conversation
 * @returns {any[]}
 */
export function roundsOf(conversation) {
  const rounds = new Map(messagesOf(conversation, "PRICE").map(({ body }) => [body.round, body]));
  return [...rounds.values()].sort((a, b) => a.round - b.round);
}

/**
 * What is made, the largest first, and then what is used.
 * @param {Map<string, number>} flows
 */
export function realFlows(flows) {
  return [...flows].filter(([, value]) => Math.abs(value) > NOTHING).sort((a, b) => b[1] - a[1]);
}

/**
 * @param {any[]} offers
 * @param {any[]} shares
 * @returns {Plan | null} null if one of the offers was not seen
 */
function blend(offers, shares) {
  const sum = { cost: 0, flows: new Map() };
  for (const share of shares) {
    const offer = offers.find(({ round }) => round === share.round);
    if (!offer) {
      return null;
    }
    for (const part of ["plan", "direction"].filter((name) => offer[name])) {
      sum.cost += share[part] * offer[part].cost;
      for (const [commodity, value] of amounts(offer[part].flows)) {
        sum.flows.set(commodity, (sum.flows.get(commodity) || 0) + share[part] * value);
      }
    }
  }
  return sum;
}

/**
 * A plan's most valuable product, and its cost per unit with all other flows at their prices.
 * @param {Plan} plan
 * @param {Map<string, number>} prices
 */
function costing(plan, prices) {
  const flows = realFlows(plan.flows).map(([commodity, made]) => {
    const price = prices.get(commodity) || 0;
    return { commodity, made, price, worth: made * price };
  });
  const main = flows.filter(({ made }) => made > 0).sort((a, b) => b.worth - a.worth)[0];
  const others = flows.reduce((sum, flow) => sum + (flow === main ? 0 : flow.worth), 0);
  return main ? { ...main, cost: (plan.cost - others) / main.made } : null;
}

/**
 * @param {string} name of the unit
 * @param {any[]} offers its own
 * @param {Plan} agreed
 * @param {Map<string, number>} prices
 * @returns {{verdict: keyof VERDICTS, terms: ReturnType<typeof costing>}}
 */
function judge(name, offers, agreed, prices) {
  // A holon cannot run an offer that buys what only the units inside it make.
  const runnable = (/** @type {Plan} */ { flows }) =>
    realFlows(flows).every(([commodity, value]) => value > 0 || !commodity.startsWith(`${name}.`));
  const plans = offers
    .flatMap((offer) => [offer.plan, offer.direction].filter(Boolean))
    .map(({ cost, flows }) => ({ cost, flows: amounts(flows) }))
    .filter(runnable);
  const dear = (/** @type {{cost: number, price: number}} */ { cost, price }) =>
    cost - price > MARGIN * Math.abs(price) + NOTHING;
  const limited = offers.some((offer) => offer.limited);
  const terms = costing(agreed, prices);
  if (terms) {
    const most = Math.max(...plans.map(({ flows }) => flows.get(terms.commodity) || 0));
    const full = limited && terms.made >= most * (1 - MARGIN);
    return { verdict: dear(terms) ? "forced" : full ? "limit" : "marginal", terms };
  }
  if (realFlows(agreed.flows).length > 0) {
    return { verdict: "buyer", terms };
  }
  const best = plans
    .flatMap((plan) => costing(plan, prices) || [])
    .sort((a, b) => a.cost - a.price - (b.cost - b.price))[0];
  if (best) {
    return { verdict: dear(best) ? "dear" : "spare", terms: best };
  }
  return { verdict: limited || offers.length === 0 ? "absent" : "spare", terms };
}

/**
 * The group's units that have activities, or hold units that do.
 * @param {any} model
 * @param {string} group
 * @returns {string[]}
 */
function traders(model, group) {
  /** @type {any[]} */
  const units = model.units;
  const active = units.filter((unit) => /\.rate$/.test(unit.main_signals[0] || ""));
  return units
    .filter(({ parent }) => (parent || "") === group)
    .map(({ name }) => name)
    .filter((name) => active.some((unit) => `${unit.name}.`.startsWith(`${name}.`)));
}

/**
 * @param {Conversation} conversation
 * @param {any} agreement the leader's note of it, if there is one
 * @param {(commodity: string, value: number) => string} flow
 */
function summary(conversation, agreement, flow) {
  const rounds = counted(roundsOf(conversation).length, "round");
  const refusals = messagesOf(conversation, "REFUSED");
  if (refusals.length > 0) {
    const who = refusals.map(({ member, body }) => `${member} refused (${body.reason})`);
    return [`No agreement: ${inWords(who)}. The leader starts again.`];
  }
  if (messagesOf(conversation, "COMMIT").length === 0) {
    return [`No new agreement after ${rounds} of prices. The units keep what they had.`];
  }
  const sentences = [`Agreed after ${rounds} of prices, led by ${conversation.leader}.`];
  for (const [key, words] of [["shortfall", "Short by"], ["surplus", "Nobody takes"]]) {
    const flows = realFlows(new Map(Object.entries(agreement ? agreement[key] : {})));
    if (flows.length > 0) {
      sentences.push(`⚠ ${words} ${inWords(flows.map((pair) => flow(...pair)))}.`);
    }
  }
  if (agreement && !agreement.converged) {
    sentences.push("⚠ The rounds ran out, so a cheaper plan may exist.");
  }
  return sentences;
}

/**
 * @param {Conversation} conversation
 * @param {any} model
 * @param {any} agreement the leader's note of it, if there is one
 * @returns {Outcome}
 */
export function rateOutcome(conversation, model, agreement) {
  const unitOf = (/** @type {string} */ commodity) => model.commodities[commodity] || "";
  /** @type {(commodity: string, value: number) => string} */
  const flow = (commodity, value) => `${quantity(value, unitOf(commodity))} of ${commodity}`;
  const headings = ["Unit", "Agreed", "Average cost", "Final price", "Why"];
  const sentences = summary(conversation, agreement, flow);
  const prepares = messagesOf(conversation, "PREPARE");
  const last = roundsOf(conversation).pop();
  if (prepares.length === 0 || !last) {
    return { sentences, headings, rows: [] };
  }
  const prices = amounts(last.prices);
  const allOffers = messagesOf(conversation, "OFFER");
  const asked = membersOf(conversation);
  const names = [...new Set([...asked, ...traders(model, conversation.group)])].sort(byName);
  const results = names.map((name) => {
    const offers = allOffers.filter(({ member }) => member === name).map(({ body }) => body);
    const prepare = prepares.find(({ member }) => member === name);
    const agreed = blend(offers, (prepare && prepare.body.shares) || []);
    const known = agreed !== null && (prepare !== undefined || !asked.includes(name));
    const flows = known ? realFlows(agreed.flows) : [];
    const judged = known ? judge(name, offers, agreed, prices) : { verdict: "", terms: null };
    return { name, flows, ...judged };
  });
  const rows = [];
  for (const [verdict, [word, phrase]] of Object.entries(VERDICTS)) {
    const own = results.filter((result) => result.verdict === verdict);
    const who = own.map(({ name, flows, terms }) =>
      terms && flows.length > 0 ? `${name} with ${flow(terms.commodity, terms.made)}` : name,
    );
    if (own.length > 0) {
      sentences.push(`${phrase}: ${inWords(who)}.`);
    }
    for (const { name, flows, terms } of own) {
      const lines = flows.map(([commodity, value]) =>
        `${value > 0 ? "makes" : "uses"} ${flow(commodity, Math.abs(value))}`);
      const per = terms ? `per ${unitOf(terms.commodity) || "unit"}` : "";
      const figures = terms ? [terms.cost, terms.price].map((n) => quantity(n, per)) : ["–", "–"];
      rows.push([name, lines.join("\n") || "nothing", ...figures, word]);
    }
  }
  for (const { name } of results.filter(({ verdict }) => verdict === "")) {
    rows.push([name, "unknown", "–", "–", "Some messages were not seen"]);
  }
  return { sentences, headings, rows };
}
