// The viewer's elements. A button's `data-do` names its command.

const icon = (path) => `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${path}"/></svg>`;
const field = (edge, name, unit) =>
  `<input data-edge="${edge}" aria-label="${name} (${unit})" title="${name} (${unit})" inputmode="decimal" autocomplete="off" ${unit === "Hz" ? 'placeholder="all"' : ""}>`;

export const MARKUP = `
  <div class="sf-tools">
    <span class="sf-group">
      <button data-do="play" class="sf-play">Play</button>
      <button data-do="loop" class="sf-spare" title="Repeat what Play plays (L)">Loop</button>
      <select aria-label="Speed" title="Slower at the same pitch, or slower or faster as on tape"></select>
    </span>
    <span class="sf-group sf-joined sf-spare" role="group" aria-label="What dragging does">
      <button data-do="select" class="sf-whole" title="Dragging selects a box. Drag sideways only, or on the waveform, to select a span of time">Select</button>
      <button data-do="zoom" title="Dragging zooms into a box">Zoom</button>
      <button data-do="pan" title="Dragging moves the view (arrow keys)">Pan</button>
    </span>
    <span class="sf-group sf-joined">
      <button data-do="in" class="sf-spare" aria-label="Zoom in" title="Zoom in (+)">+</button>
      <button data-do="out" class="sf-spare" aria-label="Zoom out" title="Zoom out (−)">−</button>
      <button data-do="all" title="Show everything (0, or double-click)">All</button>
      <button data-do="undo" class="sf-whole" aria-label="Previous view" title="Undo a move (Z)">${icon("M6 3 2.5 6.5 6 10M3 6.5h7a3.25 3.25 0 0 1 0 6.5H8")}</button>
      <button data-do="redo" class="sf-whole" aria-label="Next view" title="Redo a move (Shift+Z)">${icon("m10 3 3.5 3.5L10 10M13 6.5H6a3.25 3.25 0 0 0 0 6.5h2")}</button>
    </span>
    <span class="sf-readout"></span>
    <button data-do="slices" class="sf-spare" title="The spectrum and the time slice through the chosen point" hidden>Slices ↓</button>
    <span class="sf-legends sf-spare"></span>
    <span class="sf-group">
      <span class="sf-menu sf-layout">
        <button aria-expanded="false" title="How the pictures are arranged">Layout</button>
        <div hidden></div>
      </span>
      <button data-do="fullScreen" aria-label="Full screen" title="Full screen (F)">${icon("M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4")}</button>
      <button data-do="save" title="Save or share this view">Save</button>
      <span class="sf-menu sf-whole">
        <button aria-expanded="false" aria-label="More" title="More">${icon("M2.5 8h1M7.5 8h1M12.5 8h1")}</button>
        <div hidden>
          <button data-do="runOn" title="Play past the view’s end, and scroll with the sound (R)">Run on and scroll</button>
          <button data-do="snap" title="The readout gives the nearest peak’s frequency and note (P)">Snap to peaks</button>
          <button data-do="smooth" title="Blend the cells when zoomed far in">Smooth cells</button>
          <button data-do="phrase" title="The whole phrase, under the panels that magnify it">Wide picture</button>
          <button data-do="tallWaveform" title="For placing boundaries (H)">Tall waveform</button>
          <hr>
          <button data-do="taller" title="Shift+↑, or drag along the frequency axis">Zoom frequencies in</button>
          <button data-do="flatter" title="Shift+↓">Zoom frequencies out</button>
          <button data-do="type" title="E">Type a selection</button>
          <button data-do="keys" title="?">Keys</button>
          <div data-slot="menu"></div>
        </div>
      </span>
    </span>
  </div>
  <div class="sf-notice" role="status" hidden><span></span> <button data-do="fit">Zoom in to fuse</button></div>
  <div class="sf-stage" tabindex="0" role="application" aria-label="Spectrograms. Press ? for the keys.">
    <div class="sf-plot"></div><div class="sf-panels"></div>
  </div>
  <div class="sf-phrase" title="The panels magnify the frame. Click or drag to move it." hidden></div>
  <div class="sf-selection" role="group" aria-label="Selection" hidden>
    <div>
      <span class="sf-group">${field("start", "Start", "s")}–${field("end", "End", "s")}s</span>
      <span class="sf-group">${field("low", "Low", "Hz")}–${field("high", "High", "Hz")}Hz</span>
      <span data-slot="selection"></span>
      <span class="sf-group">
        <button data-do="play" class="sf-play">Play</button>
        <button data-do="zoomToSelection" title="Fill the view with the selection (V)">Zoom to it</button>
        <span class="sf-menu sf-upward">
          <button aria-expanded="false" aria-label="More for the selection" title="More">${icon("M2.5 8h1M7.5 8h1M12.5 8h1")}</button>
          <div hidden>
            <button data-do="loopSelection" aria-label="Loop the selection" title="Play the selection over and over">Loop</button>
            <button data-do="bandOnly" title="Hear only the selected frequencies (B)">Band only</button>
            <button data-do="saveWav" title="Save the selected span, with all frequencies, at the recording’s own rate">Save WAV</button>
            <div data-slot="selectionMenu"></div>
          </div>
        </span>
        <button data-do="deselect" aria-label="Clear the selection" title="Clear the selection (Esc)">×</button>
      </span>
    </div>
    <div>
      <b class="sf-size" title="Duration and bandwidth"></b>
      <span class="sf-problem" role="alert" hidden></span>
      <span data-slot="measures"></span>
    </div>
  </div>
  <div class="sf-foot sf-whole">
    <div class="sf-overview" title="The whole recording. Drag to move the view."></div>
    <span class="sf-legends"></span>
  </div>
  <div data-slot="below"></div>
  <div class="sf-slices" hidden>
    <div class="sf-chart"></div><div class="sf-chart"></div>
    <button data-do="closeSlices" aria-label="Close the slices">×</button>
  </div>
  <dialog class="sf-keys" aria-label="Keys"><button aria-label="Close">×</button><div></div></dialog>`;
