// Keeps the secret by which this tab gets its uploads back. tab.py has the other side.

const KEY = "fusion-tab-secret";

// A browser may refuse storage. Uploads then do not survive a reload, and all else works.
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

// Streamlit runs nothing when the page reconnects. It would go on showing an erased upload, or stay
// blank if the connection dropped just as a run began.
function watchConnection(tab, pageScript) {
  import(new URL(pageScript, document.baseURI)).then((page) => page.onReconnect(() => tab.send("reconnected", Date.now())));
  return tab;
}

export default function ({ data, setStateValue }) {
  const tab = (window.fusionTab ??= watchConnection({}, data.pageScript));
  tab.send = setStateValue;
  tab.secret = data.secret;
  window.dispatchEvent(new Event("fusion-secret"));
  if (tab.visit !== data.visit) {
    const secret = withStorage((storage) => storage.getItem(KEY));
    const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
    tab.visit = data.visit;
    tab.claim = secret || data.mustClaim ? { visit: data.visit, secret, isReload } : null;
  }
  if (tab.claim && !data.hasClaimed) {
    // The old secret stays until the server has seen it, in case of another reload.
    setStateValue("claim", tab.claim);
  } else {
    withStorage((storage) => (data.hasSounds ? storage.setItem(KEY, data.secret) : storage.removeItem(KEY)));
  }
}
