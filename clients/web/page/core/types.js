// What the server sends and takes. docs/http.md describes it.

/** @typedef {number | string | boolean | number[]} Value */
/** @typedef {Record<string, Value>} Values */
/** @typedef {[string, ...Value[]]} Message An OSC message, with its address first. */

/**
 * @typedef {object} Key
 * @property {string} kind
 * @property {string} help
 * @property {string} unit
 * @property {[number | null, number | null]} [range]
 * @property {[number, number]} [useful]
 * @property {string} [curve]
 * @property {number[]} [values]
 * @property {string[]} [choices]
 * @property {Value} [default]
 * @property {string} [derived]
 * @property {boolean} [required]
 * @property {boolean} [several] Whether it takes names joined by commas.
 * @property {boolean} [dotted] Whether `key.NAME` gives it for one part alone.
 */

/** @typedef {{name: string, class: string, help: string, keys: Record<string, Key>}} Topic */
/** @typedef {{types: Record<string, Topic>, verbs: Record<string, Topic>}} Vocabulary */
/** @typedef {{name: string, channels: number, inputs: number, samplerate: number, vocabulary: Vocabulary}} Hello */
/** @typedef {{load: number, peak_load: number, xruns: number, audio: string}} Status */

/**
 * @typedef {object} SceneObject
 * @property {string} name
 * @property {string} type
 * @property {string} class
 * @property {number} serial
 * @property {string} [shape]
 * @property {Values} values
 * @property {string[]} given
 */

/** @typedef {{objects: SceneObject[], removed: string[], whole: boolean}} SceneNews */
/** @typedef {{id: number, name: string, state: string, progress: number, text: string}} Job */
/** @typedef {{time: number, name: string, amp?: number, x?: number, y?: number, duration?: number}} Stroke */

export {};
