// The viewer covers the page, and the page the screen where the browser allows it (an iPhone does
// not). The viewer alone is not made full screen, since the page's dialogs must show over it.

export class FullScreen {
  isOn = false;

  constructor(root, onChange, signal) {
    Object.assign(this, { root, onChange });
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || this.set(false), { signal });
  }

  set(isOn) {
    if (isOn === this.isOn) return;
    this.isOn = isOn;
    this.root.classList.toggle("sf-full", isOn);
    document.body.classList.toggle("sf-in-full-screen", isOn);
    if (isOn) document.documentElement.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
    this.onChange();
  }
}
