// Sends files one after another. Those chosen together are a batch, which the server reads as one.

const SLOW_MS = 400; // a quicker upload shows no progress

/**
 * @typedef {{signal: AbortSignal, onProgress: (share: number) => void}} SendOptions
 * @typedef {(batch: number, file: File, options: SendOptions) => Promise<void>} Send
 * @typedef {{batch: number, name: string, reason: string}} Failure
 */

export class Batches {
  /** @type {{place: number, count: number, share: number, isSlow: boolean} | null} */
  progress = null;
  /**
   * The last batch that is through, and what failed up to it, until the server confirms that.
   * @type {{batch: number, failures: Failure[]} | null}
   */
  report = null;
  #last = 0;
  #queue = Promise.resolve();
  #cancelling = new AbortController();

  /**
   * @param {Send} send Throws an error whose message is for the visitor.
   * @param {() => void} onProgress
   * @param {() => void} onReport
   */
  constructor(send, onProgress, onReport) {
    this.send = send;
    this.onProgress = onProgress;
    this.onReport = onReport;
  }

  /** @param {File[]} files */
  add(files) {
    const [batch, { signal }] = [++this.#last, this.#cancelling];
    return (this.#queue = this.#queue.then(() => this.#sendAll(batch, files, signal)));
  }

  /** Gives up the files that are not through yet. */
  cancel() {
    this.#cancelling.abort();
    this.#cancelling = new AbortController();
  }

  /** @param {number} batch The last one of which the server has had the report. */
  confirm(batch) {
    this.#last = Math.max(this.#last, batch);
    if (this.report && this.report.batch <= batch) this.report = null;
  }

  /**
   * @param {number} batch
   * @param {File[]} files
   * @param {AbortSignal} signal
   */
  async #sendAll(batch, files, signal) {
    const failures = [];
    const progress = { place: 0, count: files.length, share: 0, isSlow: false };
    this.progress = progress;
    /** @param {Partial<typeof progress>} news */
    const note = (news) => {
      Object.assign(progress, news);
      this.onProgress();
    };
    const timer = setTimeout(() => note({ isSlow: true }), SLOW_MS);
    for (const file of files) {
      if (signal.aborted) break;
      note({ place: progress.place + 1, share: 0 });
      try {
        await this.send(batch, file, { signal, onProgress: (share) => note({ share }) });
      } catch (error) {
        if (!signal.aborted) failures.push({ batch, name: file.name, reason: /** @type {Error} */ (error).message });
      }
    }
    clearTimeout(timer);
    this.progress = null;
    this.report = { batch, failures: [...(this.report?.failures ?? []), ...failures] };
    this.onProgress();
    this.onReport();
  }
}
