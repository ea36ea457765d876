// Gathers the queries that arrive while a search runs, and answers them in one pass over the data.
import { nearestAsync } from 'corvec';

/**
 * @typedef {{ indices: number[], values: number[] }} Answer
 * @typedef {object} Waiter
 * @property {Float64Array} vector
 * @property {number} k
 * @property {(answer: Answer) => void} resolve
 * @property {(reason: unknown) => void} reject
 * @property {() => void} [onLeave]
 */

const MOST_IN_BATCH = 128;

export class Batcher {
  /** @type {Set<Waiter>} */
  #waiting = new Set();
  #isBusy = false;
  #points;
  #metric;

  /**
   * @param {import('corvec').Matrix<Float32Array | Float64Array>} points
   * @param {import('corvec').NearestOptions['metric']} metric
   */
  constructor(points, metric) {
    this.#points = points.share();
    this.#metric = metric;
  }

  get waiting() {
    return this.#waiting.size;
  }

  /**
   * The vector must be finite, or it fails its whole batch.
   * @param {Float64Array} vector
   * @param {number} k
   * @param {AbortSignal} signal
   * @returns {Promise<Answer>}
   */
  search(vector, k, signal) {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      /** @type {Waiter} */
      const waiter = { vector, k, resolve, reject };
      this.#waiting.add(waiter);
      signal.addEventListener('abort', () => {
        this.#waiting.delete(waiter);
        waiter.onLeave?.();
        reject(signal.reason);
      });
      if (!this.#isBusy) this.#drain();
    });
  }

  async #drain() {
    this.#isBusy = true;
    while (this.#waiting.size > 0) {
      const batch = [...this.#waiting].slice(0, MOST_IN_BATCH);
      for (const waiter of batch) this.#waiting.delete(waiter);
      await this.#answer(batch).catch((error) => batch.map(({ reject }) => reject(error)));
    }
    this.#isBusy = false;
  }

  /** @param {Waiter[]} batch */
  async #answer(batch) {
    // The search stops once all its clients have gone.
    const controller = new AbortController();
    let present = batch.length;
    for (const waiter of batch) waiter.onLeave = () => --present === 0 && controller.abort();
    const most = Math.max(...batch.map(({ k }) => k));
    const { indices, values } = await nearestAsync(
      this.#points,
      batch.map(({ vector }) => vector),
      { k: most, metric: this.#metric, signal: controller.signal },
    );
    for (const [row, { k, resolve }] of batch.entries()) {
      const [start, end] = [row * most, row * most + k];
      resolve({
        indices: [...indices.subarray(start, end)],
        values: [...values.subarray(start, end)],
      });
    }
  }
}
