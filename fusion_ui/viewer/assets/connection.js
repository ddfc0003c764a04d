// Talking to the server. Each request carries the whole state, so that only the last one matters.

const DEBOUNCE_MS = 60;
const MOST_HELD = 24;

// The message, or null if it refers to a byte string that is not among those `held`.
function unpack(data, held) {
  const bytes = new Uint8Array(data);
  const start = 4 + new DataView(bytes.buffer).getUint32(0, true);
  let isWhole = true;
  const message = JSON.parse(new TextDecoder().decode(bytes.subarray(4, start)), (_, value) => {
    if (!value?.$bytes && !value?.$digest) return value;
    const blob = value.$bytes ? bytes.slice(start + value.$bytes[0], start + value.$bytes[1]) : held.get(value.$digest);
    held.delete(value.$digest);
    if (blob && value.$digest) held.set(value.$digest, blob);
    isWhole &&= Boolean(blob);
    return blob;
  });
  for (const digest of [...held.keys()].slice(0, -MOST_HELD)) held.delete(digest);
  return isWhole ? message : null;
}

export class Connection {
  isBusy = false;
  wishes = {}; // what is asked for once, such as a file; repeated until a request is answered
  held = new Map(); // recent byte strings by digest, oldest first; the server does not send them again

  constructor(root, state) {
    Object.assign(this, { root, state });
  }

  receive({ data, setStateValue }) {
    this.setStateValue = setStateValue;
    const message = unpack(data, this.held);
    if (!message) this.request({ lost: true });
    else if (message.answers === this.id) {
      this.root.ariaBusy = this.isBusy = false;
      this.wishes = {};
    }
    return message;
  }

  request(wishes = {}) {
    clearTimeout(this.timer);
    Object.assign(this.wishes, wishes);
    this.root.ariaBusy = this.isBusy = true;
    this.id = Math.random();
    this.timer = setTimeout(() => this.setStateValue("request", { id: this.id, ...this.state(), ...this.wishes }), DEBOUNCE_MS);
  }

  close() {
    clearTimeout(this.timer);
  }
}
