// Talking to the server. Each request carries the whole state, so that only the last one matters.

const DEBOUNCE_MS = 60;

function unpack(data) {
  const bytes = new Uint8Array(data);
  const start = 4 + new DataView(bytes.buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, start)), (_, value) =>
    value?.$bytes ? bytes.slice(start + value.$bytes[0], start + value.$bytes[1]) : value,
  );
}

export class Connection {
  isBusy = false;
  wishes = {}; // what is asked for once, such as a file; repeated until a request is answered

  constructor(root, state) {
    Object.assign(this, { root, state });
  }

  receive({ data, setStateValue }) {
    this.setStateValue = setStateValue;
    const message = unpack(data);
    if (message.answers === this.id) {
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
