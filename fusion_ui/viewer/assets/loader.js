// The only script that Streamlit sends with each update. The rest are files that it serves.

const address = (path) => new URL(path, document.baseURI).href;

function loaded(tag, attributes) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), attributes, { onload, onerror }));
  });
}

export default function (component) {
  window.fusionViewerCode ??= Promise.all([
    import(address("$VIEWER")),
    loaded("script", { src: address("$PLOTLY") }),
    loaded("link", { rel: "stylesheet", href: address("$STYLE") }),
  ]);
  const parent = component.parentElement;
  parent.fusionViewer ??= window.fusionViewerCode.then(([{ Viewer }]) => new Viewer(parent));
  parent.fusionViewer.then(
    (viewer) => viewer.receive(component),
    () => (parent.textContent = "The viewer could not be loaded. Reload the page."),
  );
  // Streamlit may call this between updates too, so look whether the viewer has really gone.
  return () => setTimeout(() => parent.isConnected || parent.fusionViewer.then((v) => v.close()));
}
