// Loads a page's add-on, and gives it the interface that docs/development/viewer.md describes.

export class Addon {
  listeners = { selection: [], label: [] };

  constructor(viewer) {
    this.viewer = viewer;
  }

  receive({ script, data }) {
    this.loaded ??= import(new URL(script, document.baseURI).href).then((module) => (this.hooks = module.default(this.handle())));
    return this.loaded.then((hooks) => hooks.receive(data));
  }

  state() {
    return this.hooks?.state?.() ?? null;
  }

  emit(name, ...values) {
    for (const listener of this.listeners[name]) listener(...values);
  }

  close() {
    this.loaded?.then((hooks) => hooks.close?.());
  }

  handle() {
    const { viewer } = this;
    const slot = (name) => viewer.root.querySelector(`[data-slot=${name}]`);
    return {
      root: viewer.root,
      slots: { selection: slot("selection"), measures: slot("measures"), selectionMenu: slot("selectionMenu"), below: slot("below"), menu: slot("menu") },
      get selection() { return viewer.selection; },
      get point() { return viewer.point; },
      get view() { return viewer.view; },
      get projection() { return viewer.panels.projection; },
      get recording() { return viewer.message.recording; },
      on: (name, listener) => this.listeners[name].push(listener),
      select: (selection, cause) => viewer.select(selection, cause),
      clearPoint: () => viewer.choose(null, 0),
      reveal: (selection) => viewer.navigator.reveal(selection),
      setLabels: (labels, active, lines) => {
        viewer.marks.setLabels(labels, active, lines);
        viewer.drawSoon();
      },
      setStrips: (strips) => {
        viewer.panels.strips = strips;
        viewer.drawSoon();
      },
      setContour: (contour) => {
        viewer.marks.contour = contour;
        viewer.paintSoon();
      },
      addKey: (command) => viewer.keyboard.add({ group: "Label", ...command }),
      addMenu: (menu) => viewer.toolbar.addMenu(menu),
      request: () => viewer.request(),
      focus: () => viewer.focus(),
    };
  }
}
