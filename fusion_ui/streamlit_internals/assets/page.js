// All that our scripts know of the markup of Streamlit's page.

/**
 * Calls the listener each time that the page's connection comes back.
 * @param {() => void} listener
 */
export function onReconnect(listener) {
  const app = document.querySelector("[data-testid=stApp]");
  const attribute = "data-test-connection-state";
  if (!app) return;
  const observer = new MutationObserver(() => app.getAttribute(attribute) === "CONNECTED" && listener());
  observer.observe(app, { attributeFilter: [attribute] });
}

/**
 * The element that holds the page's content, and scrolls with it.
 * @param {Element} part
 */
export function pageAround(part) {
  return part.closest("[data-testid=stMainBlockContainer]") ?? document.body;
}

export function scrollToTop() {
  document.querySelector("[data-testid=stMain]")?.scrollTo(0, 0);
}

/** Streamlit's dialog, if one is open. */
export function openDialog() {
  const dialog = document.querySelector("[data-testid=stDialog]");
  const closer = /** @type {HTMLElement | null | undefined} */ (dialog?.querySelector("[aria-label=Close]"));
  return dialog && { close: () => closer?.click() };
}

/**
 * Keeps a part usable while one of Streamlit's dialogs is open, which makes all else inert.
 * @param {Element} part
 */
export function keepUsable(part) {
  part.setAttribute("data-react-aria-top-layer", "true");
}
