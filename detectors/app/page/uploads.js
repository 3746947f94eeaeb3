// A file that is dropped on the page, or chosen, is copied into the folder.
import { byId } from "./dom.js";
import { chooseCapture, refresh } from "./folder.js";
import { showProgress, whileBusy } from "./jobs.js";
import { clearProblem, say } from "./messages.js";
import { openTab } from "./tabs.js";

function upload(file) {
  const request = new XMLHttpRequest(); // Unlike fetch, it tells of an upload's progress.
  const title = `Copying ${file.name}`;
  return whileBusy(title, () => request.abort(), () => new Promise((resolve, reject) => {
    const fail = () => reject(new Error(request.response?.error
      ?? `${file.name}: it could not be copied. Copy it into the folder yourself.`));
    request.open("PUT", `api/upload?name=${encodeURIComponent(file.name)}`);
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => showProgress(title, total ? loaded / total : null);
    request.onload = () => (request.status === 200 ? resolve(request.response.name) : fail());
    request.onerror = fail;
    request.onabort = () => resolve(null);
    request.send(file);
  }));
}

export function acceptFiles({ largestUpload, tooLarge }) {
  async function add(files) {
    clearProblem();
    const names = [];
    for (const file of files) {
      if (file.size > largestUpload) throw new Error(`${file.name}: it is too large. ${tooLarge}`);
      const name = await upload(file);
      if (!name) return say("Cancelled.");
      names.push(name);
    }
    const { captures } = await refresh();
    const capture = names.find((name) => captures.some((each) => each.name === name));
    say(`Copied into the folder${capture ? "" : ", but not a capture"}: ${names.join(", ")}`);
    if (!capture) return;
    openTab("capture");
    chooseCapture(capture);
  }

  const chooser = byId("chooser");
  byId("add").onclick = () => chooser.click();
  chooser.onchange = () => add([...chooser.files]).finally(() => { chooser.value = ""; });
  for (const name of ["dragover", "dragleave", "drop"]) {
    addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      byId("drop").hidden = name !== "dragover";
      if (name === "drop") add([...event.dataTransfer.files]);
    });
  }
}
