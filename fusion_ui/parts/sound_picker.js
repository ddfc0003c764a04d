// A file that is dropped anywhere on the page goes to the uploader, which is only a small button.
if (!window.fusionTakesDrops) {
  window.fusionTakesDrops = true;
  const uploaderFor = (event) =>
    event.dataTransfer?.types.includes("Files") &&
    !event.target.closest?.("[data-testid=stFileUploaderDropzone]") &&
    document.querySelector(".st-key-sounds input[type=file]");

  window.addEventListener("dragover", (event) => uploaderFor(event) && event.preventDefault());
  window.addEventListener("drop", (event) => {
    const uploader = uploaderFor(event);
    if (!uploader) return;
    event.preventDefault();
    uploader.files = event.dataTransfer.files;
    uploader.dispatchEvent(new Event("change", { bubbles: true }));
  });
}
