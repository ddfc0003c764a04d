// Opening and saving files. The server reads and writes them, one errand at a time.

import { token } from "./book.js";
import { button, counted, element, listed } from "./words.js";

export class Exchange {
  /** `page` has the book, the last data from the server, say(text, ...controls), warn(likewise) and request(). */
  constructor(page) {
    Object.assign(this, { page, errand: null, onAnswer: null });
  }

  choose() {
    const input = element("input", { type: "file" });
    input.onchange = () => input.files[0] && this.open(input.files[0]);
    input.click();
  }

  async open(file, encoding = null) {
    const { book, data } = this.page;
    const refuse = (why, ...controls) => this.page.warn(`Not opened: ${file.name}. ${why}`, ...controls);
    if (file.size > data.limits.megabytes * 1e6) return refuse(`A file of labels may have ${data.limits.megabytes} MB. Split it.`);
    const content = await base64(file).catch(() => null);
    if (content === null) return refuse("The browser could not read it. Choose it again.");
    if (book !== this.page.book) return;
    this.begin(`Opening ${file.name}…`, { kind: "open", content, encoding }, (reply) => {
      if (reply.error) return refuse(reply.error, ...this.codePageChoice(file, reply.codePages));
      const added = book.missing(reply.labels);
      const wasEmpty = !book.labels.length;
      if (book.labels.length + added.length > data.limits.labels) {
        return refuse(`A sound may have ${counted(data.limits.labels)}. Delete some first.`);
      }
      book.add(added);
      if (wasEmpty) book.markSaved(book.version, reply.format);
      this.report(file.name, reply.labels, added);
    });
  }

  /** Save the labels in a format, or the "measurements" of all, or the selection's "contour". */
  save(kind) {
    const { book } = this.page;
    const version = book.version;
    this.begin(kind === "measurements" ? "Measuring…" : "Saving…", { kind }, (reply) => {
      if (reply.error) return this.page.warn(`Not saved. ${reply.error}`);
      download(reply.name, reply.content);
      if (reply.leftOut) book.markSaved(version, kind);
      if (reply.command) return this.page.say(`Saved ${reply.name}. The same numbers come from`, element("code", {}, reply.command));
      if (!reply.leftOut?.length) return this.page.say(`Saved ${reply.name}.`);
      this.page.warn(`Saved ${reply.name} without the ${listed(reply.leftOut)}, which this format cannot hold. CSV keeps everything.`);
    });
  }

  /** Take the server's reply. */
  hear(reply) {
    if (!this.errand || reply?.id !== this.errand.id) return;
    if ("progress" in reply) return this.page.say(`Measuring… ${Math.floor(reply.progress * 100)}%`, this.cancelButton);
    this.errand = null;
    this.onAnswer(reply);
    this.page.request(); // lets the server and the connection forget the file
  }

  begin(doing, errand, onAnswer) {
    Object.assign(this, { errand: { ...errand, id: token() }, onAnswer });
    this.cancelButton = button("Cancel", "", () => {
      this.errand = null;
      this.page.say("");
      this.page.request();
    });
    this.page.say(doing, this.cancelButton);
    this.page.request();
  }

  report(name, found, added) {
    if (!found.length) return this.page.warn(`${name} holds no labels.`);
    const late = added.filter((label) => label.start > this.page.data.duration).length;
    const known = found.length > added.length ? ` ${found.length - added.length} more were here already.` : "";
    const text = `Opened ${counted(added.length)} from ${name}.${known}`;
    if (!late) return this.page.say(text);
    this.page.warn(`${text} ${late} of them ${late === 1 ? "lies" : "lie"} past the end of this sound. Is it the right file?`);
  }

  codePageChoice(file, readings) {
    if (!readings?.length) return [];
    const options = readings.map(({ name, title }) => new Option(title, name));
    const choice = element("select", { ariaLabel: "Encoding" }, ...options);
    return [element("span", {}, "Which reads right?"), choice, button("Open as this", "", () => this.open(file, choice.value))];
  }
}

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onerror: reject });
    reader.onload = () => resolve(reader.result.split("base64,").pop().replace(/^data:.*/, ""));
    reader.readAsDataURL(file);
  });
}

function download(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
