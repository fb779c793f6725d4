async function send(model, files) {
  const bytes = files.reduce((sum, file) => sum + file.size, 0);
  // A file too large for the socket would close it in silence, so only its size is sent.
  const fits = bytes <= model.get("limit_bytes");
  const contents = fits ? await Promise.all(files.map((file) => file.arrayBuffer())) : [];
  model.set("busy", true);
  model.send({ names: files.map((file) => file.name), bytes }, contents);
}

function render({ model, el }) {
  const wanted = { type: "file", accept: model.get("suffixes"), multiple: model.get("multiple") };
  const input = Object.assign(document.createElement("input"), wanted);
  input.onchange = () => input.files.length && send(model, [...input.files]);
  el.classList.add("bt-upload");
  addButton(model, el, "Uploading…", () => {
    input.value = ""; // so that the same file can be chosen again
    input.click();
  });
}

export default onTheBox({ render });
