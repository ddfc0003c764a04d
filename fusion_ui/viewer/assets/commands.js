// Everything that a button or a key does. A command with `keys` is listed under "?".
// One whose `run` returns false leaves the key to the browser.

import { saveWav } from "./excerpt.js";
import { between, clamp, duration, hasBand } from "./geometry.js";
import { latinKey } from "./keys.js";

const POINT_STEP = 0.01; // of the view

export function commandsOf(viewer) {
  const inGroup = (group, commands) => Object.entries(commands).map(([name, command]) => [name, { group, ...command }]);
  return Object.fromEntries([
    ...inGroup("Listen", listeningCommands(viewer)),
    ...inGroup("Move", movingCommands(viewer)),
    ...inGroup("Select", selectingCommands(viewer)),
    ...inGroup("Show", showingCommands(viewer)),
  ]);
}

function listeningCommands({ listening, listening: { player } }) {
  const flip = (option) => () => {
    listening[option] = !listening[option];
    listening.update();
  };
  const loopSelection = () => {
    listening.setLoop(!player.loop);
    if (player.loop && !player.playing) listening.toggle();
  };
  return {
    play: { keys: ["Space"], does: "Play or pause", once: true, run: () => listening.toggle() },
    loop: { keys: ["l"], does: "Loop", once: true, run: () => listening.setLoop(!player.loop) },
    runOn: { keys: ["r"], does: "Run on and scroll", once: true, run: flip("runsOn") },
    bandOnly: { keys: ["b"], does: "Hear only the selected band", once: true, needsSelecting: true, run: flip("isBandOnly") },
    loopSelection: { run: loopSelection },
  };
}

function movingCommands(viewer) {
  const { navigator } = viewer;
  const showsAllTime = () => duration(viewer.view) >= duration(navigator.bounds) * 0.999;
  const showsAllFrequencies = () => viewer.view.low <= navigator.bounds.low && viewer.view.high >= navigator.bounds.high;
  const isFocused = () => viewer.root.contains(document.activeElement);
  const sign = (key, rising) => (key.endsWith(rising) ? 1 : -1);
  return {
    in: { keys: ["+", "="], listed: "+", does: "Zoom in", run: () => navigator.zoom([2, 1]) },
    out: { keys: ["-"], does: "Zoom out", run: () => (showsAllTime() ? navigator.showAll() : navigator.zoom([0.5, 1])) },
    taller: { keys: ["Shift+ArrowUp"], does: "Zoom in, in frequency", run: () => navigator.zoom([1, 2]) },
    flatter: { keys: ["Shift+ArrowDown"], does: "Zoom out, in frequency", run: () => navigator.zoom([1, 0.5]) },
    along: { keys: ["ArrowLeft", "ArrowRight"], does: "Earlier, later", run: ({ key }) => navigator.pan(sign(key, "Right") / 4, 0) },
    upDown: {
      keys: ["ArrowUp", "ArrowDown"],
      does: "Higher, lower",
      run: ({ key }) => isFocused() && !showsAllFrequencies() && navigator.pan(0, sign(key, "Up") / 4),
    },
    ends: {
      keys: ["Home", "End"],
      does: "To the start, to the end",
      run: ({ key }) => isFocused() && navigator.startAt(key === "Home" ? 0 : navigator.bounds.end),
    },
    all: { keys: ["0"], does: "Show everything", run: () => navigator.showAll() },
    undo: { keys: ["z"], does: "Undo a move", run: () => navigator.undo() },
    redo: { keys: ["Shift+z"], does: "Redo a move", run: () => navigator.redo() },
    fit: { run: () => navigator.zoom([duration(viewer.view) / viewer.message.fusableSpan, 1]) },
    select: { run: () => (viewer.gestures.mode = "select") },
    zoom: { run: () => (viewer.gestures.mode = "zoom") },
    pan: { run: () => (viewer.gestures.mode = "pan") },
  };
}

function selectingCommands(viewer) {
  const { navigator } = viewer;
  const steps = { a: [-1, 0], d: [1, 0], w: [0, -1], s: [0, 1], arrowleft: [-1, 0], arrowright: [1, 0] };
  // The chosen point, or the middle of the view.
  const origin = () => {
    const projection = navigator.projection();
    return viewer.point && projection.holds(viewer.point) ? viewer.point : [projection.time(0.5), projection.hertz(0.5)];
  };
  const stepped = ([time, hertz], event) => {
    const [projection, [across, down]] = [navigator.projection(), steps[latinKey(event).toLowerCase()]];
    const { start, end, low, high } = viewer.view;
    return [
      across ? clamp(projection.time(projection.x(time) + across * POINT_STEP), start, end) : time,
      down ? clamp(projection.hertz(projection.y(hertz) + down * POINT_STEP), low, high) : hertz,
    ];
  };
  // One corner stays and the other moves, as with Shift in a text.
  let stretch = null;
  const extend = (event) => {
    const { selection } = viewer;
    if (!selection) stretch = { fixed: origin(), moving: origin() };
    else if (selection !== stretch?.selection) {
      const [low, high] = hasBand(selection) ? [selection.low, selection.high] : [origin()[1], origin()[1]];
      stretch = { fixed: [selection.start, low], moving: [selection.end, high] };
    }
    stretch.moving = stepped(stretch.moving, event);
    viewer.select(between(stretch.fixed, stretch.moving), selection ? "adjusted" : "drawn");
    stretch.selection = viewer.selection;
  };
  const selectView = () => viewer.select({ start: viewer.view.start, end: viewer.view.end }, "drawn");
  const typeTimes = () => {
    if (!viewer.selection) selectView();
    viewer.selectionBar.edit();
  };
  const selecting = {
    extend: { keys: ["Shift+a", "Shift+d", "Shift+ArrowLeft", "Shift+ArrowRight"], listed: "Shift+A Shift+D", does: "Select earlier, later", run: extend },
    extendBand: { keys: ["Shift+w", "Shift+s"], does: "Select higher, lower", run: extend },
    selectView: { keys: ["Ctrl+a"], does: "Select the view", run: selectView },
    type: { keys: ["e"], does: "Type the selection’s edges", run: typeTimes },
    zoomToSelection: { keys: ["v"], does: "Zoom to the selection", run: () => viewer.listening.selection && navigator.zoomTo(viewer.selection) },
    saveWav: { run: () => saveWav(viewer) },
    deselect: { run: () => (viewer.select(null), viewer.focus()) },
  };
  return {
    point: {
      keys: ["w", "a", "s", "d"],
      does: "Move the chosen point",
      run: (event) => viewer.choose(stepped(origin(), event), viewer.panel),
    },
    snap: { keys: ["p"], does: "Snap the readout to peaks", once: true, run: () => viewer.setSnaps(!viewer.snaps) },
    ...Object.fromEntries(Object.entries(selecting).map(([name, command]) => [name, { ...command, needsSelecting: true }])),
  };
}

function showingCommands(viewer) {
  const { toolbar, fullScreen } = viewer;
  const escape = () => {
    if (toolbar.closeMenus() || viewer.gestures.cancel()) return true;
    if (viewer.selection) return viewer.select(null);
    if (viewer.point) return viewer.choose(null, 0);
    return fullScreen.isOn && fullScreen.set(false);
  };
  const save = () => {
    viewer.listening.pause();
    viewer.request({ save: true });
  };
  const tallWaveform = () => {
    viewer.panels.isWaveformTall = !viewer.panels.isWaveformTall;
    viewer.drawSoon();
  };
  return {
    tallWaveform: { keys: ["h"], does: "Tall waveform", once: true, needsSelecting: true, run: tallWaveform },
    fullScreen: { keys: ["f"], does: "Full screen", once: true, run: () => fullScreen.set(!fullScreen.isOn) },
    escape: { keys: ["Escape"], does: "Clear the selection, then the point", run: escape },
    keys: { keys: ["?"], does: "These keys", run: () => viewer.keyboard.showList() },
    save: { run: save },
    phrase: { run: () => viewer.phrase.toggle() },
    smooth: { run: () => viewer.request({ smooth: !viewer.message.smooth }) },
    slices: { run: () => viewer.slices.container.scrollIntoView({ behavior: "smooth", block: "end" }) },
    closeSlices: { run: () => (viewer.choose(null, 0), viewer.focus()) },
  };
}
