// What the page's frame and its views agree on. Each view's module exports a `mount`.

/**
 * @typedef {object} Context
 * @property {any} model /api/model
 * @property {URLSearchParams} parameters from the address, as in `#trends?signals=north.flow`
 * @property {boolean} operates false for a viewer
 * @property {(text: string) => void} tell shows the operator a problem
 */

/**
 * @typedef {object} View
 * @property {(state: any) => void} update takes /api/state, about four times a second
 * @property {(unit: any) => void} [updateUnit] takes /api/unit, in the unit's view
 * @property {() => void} destroy
 */

/** @typedef {(root: HTMLElement, context: Context) => View} Mount */

export {};
