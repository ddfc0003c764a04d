// Opening label files. The server reads them, one at a time, and says what it could not decide.

import { RouteError, call } from "../../server/assets/routes.js";
import { chooseColumns } from "./dialogs.js";
import { LabelDocument } from "./document.js";
import { additions, isVersionOf } from "./merging.js";
import { button, counted, element } from "./words.js";

/** @import { Keeper } from "./keeper.js" */
/** @import { Messages } from "./messages.js" */
/** @import { FileContents, OpenedFile, PageData, ReadLabel } from "./types.js" */
/** @typedef {{ encoding?: string, columns?: Record<string, string>, timeUnit?: string }} Options */
/** @typedef {FileContents & { likelyUnit: keyof typeof UNITS | null }} Contents */
/** @typedef {{ keeper: Keeper, file: File, options: Options, replaces?: OpenedFile }} Job */
/** @typedef {{ error: string, codePages?: { name: string, title: string }[], headings?: string[] }} Refusal */

const UNITS = { ms: "milliseconds", samples: "samples" };
const REPLACED = " They take the place of the earlier ones, which Undo brings back.";

/** @type {Map<number, Job>} How each file was opened, by its entry's id, to read it in another way. */
const jobs = new Map();

export class Opening {
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #waiting = 0;
  /** @type {{ count: number, text: string, controls: HTMLElement[] }[]} */
  #news = [];

  /**
   * @param {HTMLElement} parent Holds the dialog.
   * @param {Messages} messages
   * @param {() => PageData["limits"]} limits
   */
  constructor(parent, messages, limits) {
    this.parent = parent;
    this.messages = messages;
    this.limits = limits;
  }

  /** @param {Keeper} keeper */
  async choose(keeper) {
    const files = await pickFiles();
    this.messages.clearAll();
    for (const file of files) this.#open({ keeper, file, options: {} });
  }

  /**
   * Open the files that were uploaded for a sound.
   * @param {Keeper} keeper
   */
  takeInbox(keeper) {
    for (const { id, name } of keeper.sound.inbox.filter((each) => !keeper.taken.has(each.id))) {
      keeper.taken.add(id);
      this.#enqueue(async () => {
        const params = { sound: keeper.sound.id, id };
        try {
          const file = new File([await (await call("labels/inbox", { params })).blob()], name);
          await keeper.loaded;
          // The markers in a recording's own file would bring back labels that were since moved or deleted.
          if (name !== keeper.sound.name || !keeper.doc.entries.size) await this.#read({ keeper, file, options: {} });
          await call("labels/inbox/remove", { params });
        } catch {
          keeper.taken.delete(id); // it is still in the inbox at the page's next run
        }
      });
    }
  }

  /**
   * Read an opened table again, from the columns that the user chooses.
   * @param {Keeper} keeper
   * @param {OpenedFile} opened
   */
  async chooseOtherColumns(keeper, opened) {
    // After a reload the page no longer has the file itself.
    const { file = (await pickFiles())[0], options = {} } = jobs.get(opened.id) ?? {};
    const columns = opened.layout.columns ?? [];
    const chosen = Object.fromEntries(columns.filter(({ role }) => role).map(({ role, name }) => [role, name]));
    if (file) this.#askForColumns({ keeper, file, options, replaces: opened }, columns.map(({ name }) => name), chosen);
  }

  /**
   * @param {Job} job
   * @param {string[]} headings
   * @param {Record<string, string>} chosen
   */
  async #askForColumns(job, headings, chosen) {
    const [columns, timeUnit] = [{ ...chosen, ...job.options.columns }, job.options.timeUnit ?? ""];
    const choice = await chooseColumns(this.parent, { name: job.file.name, headings, columns, timeUnit, replaces: Boolean(job.replaces) });
    if (choice) this.#open(job, choice);
  }

  /**
   * @param {Job} job
   * @param {Options} more
   */
  #open(job, more = {}) {
    this.#enqueue(() => this.#read({ ...job, options: { ...job.options, ...more } }));
  }

  /** @param {() => Promise<void>} task */
  #enqueue(task) {
    const run = () => task().finally(() => --this.#waiting || this.#tellNews());
    this.#waiting += 1;
    this.#queue = this.#queue.then(run, run);
  }

  /** @param {Job} job */
  async #read(job) {
    const { keeper, file, options } = job;
    const { megabytes } = this.limits();
    if (file.size > megabytes * 1e6) return this.#refuse(job, { error: `A file of labels may have ${megabytes} MB. Split it.` });
    await keeper.loaded;
    const { signal, end } = this.messages.progress(`Opening ${file.name}…`);
    try {
      const params = { sound: keeper.sound.id, options: JSON.stringify(options) };
      const answer = await (await call("labels/open", { params, body: new Blob([await file.arrayBuffer()]), signal })).json();
      if (answer.error) this.#refuse(job, answer);
      else this.#take(job, answer);
    } catch (error) {
      if (!(error instanceof RouteError || error instanceof DOMException)) throw error;
      if (!signal.aborted) this.#refuse(job, { error: error instanceof RouteError ? error.message : "The browser could not read it. Choose it again." });
    } finally {
      end();
    }
  }

  /**
   * @param {Job} job
   * @param {Refusal} refusal
   */
  #refuse(job, { error, codePages = [], headings }) {
    const controls = [];
    if (codePages.length) {
      const choice = element("select", { ariaLabel: "Encoding" }, ...codePages.map(({ name, title }) => new Option(title, name)));
      controls.push("Which reads right?", choice, button("Open as this", "", () => this.#open(job, { encoding: choice.value })));
    }
    if (headings?.length) controls.push(button("Choose columns…", "", () => this.#askForColumns(job, headings, {})));
    this.messages.warn(`Not opened: ${job.file.name}. ${error}`, ...controls);
  }

  /**
   * Add a file's labels, unless it is another version of those that the browser kept from an
   * earlier visit. Adding would then double every label that has moved since.
   * @param {Job} job
   * @param {Contents} contents
   */
  #take(job, contents) {
    const { doc, sound } = job.keeper;
    if (doc.done.length || job.replaces || !isVersionOf(doc, contents)) return this.#add(job, contents, false);
    if (!doc.unsaved) return this.#add(job, contents, true);
    if (!additions(doc, contents).length) return this.#add(job, contents, false);
    this.messages.warn(
      `Not opened yet: ${job.file.name}. This browser kept labels for ${sound.name} that differ from it, and are not saved.`,
      button("Keep mine", "", null),
      button("Use the file’s", "Undo brings yours back", this.#adding(job, contents, true)),
      button("Keep both", "", this.#adding(job, contents, false)));
  }

  /** @type {(job: Job, contents: Contents, replacesAll: boolean) => () => void} */
  #adding = (job, contents, replacesAll) => () => this.#enqueue(async () => this.#add(job, contents, replacesAll));

  /**
   * @param {Job} job
   * @param {Contents} contents
   * @param {boolean} replacesAll
   */
  #add(job, contents, replacesAll) {
    const { doc } = job.keeper;
    const { replaces } = job;
    const ofFile = replaces ? [replaces.id, ...doc.labels.filter(({ source }) => source === replaces.id).map(({ id }) => id)] : [];
    const drop = replacesAll ? [...doc.entries.keys()] : ofFile;
    const rest = drop.length ? without(doc, drop) : doc;
    const put = additions(rest, { ...contents, file: { ...contents.file, name: job.file.name } });
    const labels = put.filter((entry) => entry.type === "label");
    const most = this.limits().labels;
    if (rest.labels.length + labels.length > most) return this.#refuse(job, { error: `A sound may have ${counted(most)}. Delete some first.` });
    // Files hold all of it, unless there was unsaved work before.
    const [wasSaved, format] = [!doc.unsaved || replacesAll, (rest.labels.length && doc.format) || (contents.file.layout.format ?? "")];
    doc.commit({ put, drop });
    if (wasSaved) doc.markSaved(doc.version, format);
    const opened = put.find((entry) => entry.type === "file");
    if (opened) jobs.set(opened.id, job);
    this.#report({ ...job, replaces: opened }, contents, labels, replacesAll);
  }

  /**
   * @param {Job} job It replaces the file that was just opened.
   * @param {Contents} contents
   * @param {ReadLabel[]} added
   * @param {boolean} hasReplacedAll
   */
  #report(job, contents, added, hasReplacedAll) {
    const { file, labels, tiers, likelyUnit } = contents;
    const { keeper, replaces: opened } = job;
    const { name } = job.file;
    if (!labels.length && !tiers.length) return void this.messages.warn(`${name} holds no labels.`);
    const known = labels.length > added.length ? ` ${labels.length - added.length} more were here already.` : "";
    const text = `Opened ${counted(added.length)} from ${name}.${known}${hasReplacedAll ? REPLACED : ""}`;
    const controls = opened && file.used ? [button("Other columns…", "", () => this.chooseOtherColumns(keeper, opened))] : [];
    if (added.length && keeper.doc.labels.length > labels.length) {
      controls.push(button("Keep only these", "Undo brings the others back", this.#adding(job, contents, true)));
    }
    const elsewhere = added.filter((label) => label.isElsewhere).length;
    const late = added.filter((label) => !label.isElsewhere && label.start > keeper.sound.duration).length;
    if (likelyUnit) {
      const again = button(`Read as ${UNITS[likelyUnit]}`, "", () => this.#open(job, { timeUnit: likelyUnit }));
      this.messages.warn(`${text} As seconds, its times lie past the end of ${keeper.sound.name}. They are likely ${UNITS[likelyUnit]}.`, again);
    } else if (late) {
      this.messages.warn(`${text} ${late} of them ${late === 1 ? "lies" : "lie"} past the end of ${keeper.sound.name}. Is it the right file? ${file.used}`, ...controls);
    } else if (elsewhere) {
      const them = elsewhere === 1 ? "names another recording. It is" : "name other recordings. They are";
      const ignoring = { columns: { ...job.options.columns, file: "" } };
      if (elsewhere === labels.length) controls.unshift(button("Use them here", "For a recording that was renamed", () => this.#open(job, ignoring)));
      this.messages.warn(`${text} ${elsewhere} of them ${them} kept, but not drawn or measured on ${keeper.sound.name}. ${file.used}`, ...controls);
    } else this.#news.push({ count: added.length, text: `${text} ${file.used}`.trim(), controls });
  }

  #tellNews() {
    const news = this.#news.splice(0);
    const count = news.reduce((sum, each) => sum + each.count, 0);
    if (news.length === 1) this.messages.say(news[0].text, ...news[0].controls);
    else if (news.length) this.messages.say(`Opened ${counted(count)} from ${news.length} files.${news.some(({ text }) => text.includes(REPLACED)) ? REPLACED : ""}`);
  }
}

/**
 * @param {LabelDocument} doc
 * @param {number[]} drop
 */
function without(doc, drop) {
  const rest = new LabelDocument(doc.rate);
  rest.adopt({ put: [...doc.entries.values()], drop: [] }, doc.status);
  rest.commit({ drop });
  return rest;
}

/** @returns {Promise<File[]>} */
function pickFiles() {
  return new Promise((resolve) => {
    const input = element("input", { type: "file", multiple: true, onchange: () => resolve([...input.files]) });
    input.click();
  });
}
