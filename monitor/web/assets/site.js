// Every page works without this. It adds copying, the arrow keys on a chart, and trying a file without a reload.

function offerCopying(within) {
  for (const button of within.querySelectorAll("[data-copy]")) {
    button.hidden = false;
    button.addEventListener("click", async () => {
      const text = button.previousElementSibling;
      getSelection().selectAllChildren(text);
      try {
        await navigator.clipboard.writeText(text.textContent);
        button.textContent = "Copied";
      } catch {
        button.textContent = "Now press Ctrl-C"; // only a secure address may write to the clipboard
      }
    });
  }
}

function offerArrowKeys(chart) {
  const points = [...chart.querySelectorAll(".point")];
  let position = points.length;
  chart.addEventListener("keydown", (event) => {
    const target = { ArrowLeft: position - 1, ArrowRight: position + 1, Home: 0, End: points.length }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    points[position]?.classList.remove("chosen");
    position = Math.max(0, Math.min(target, points.length - 1));
    points[position].classList.add("chosen");
    document.getElementById("pointed").textContent = points[position].textContent;
  });
}

function offerTrials(form) {
  const input = form.elements.file;
  const result = document.getElementById("result");
  const progress = document.getElementById("progress");
  let isReading = false;
  let isOutdated = false;

  function complain(message) {
    const paragraph = Object.assign(document.createElement("p"), { className: "trouble", textContent: message });
    paragraph.setAttribute("role", "alert");
    result.replaceChildren(paragraph);
  }

  async function showAnswer(file) {
    if (file.size > Number(form.dataset.largest)) return complain(form.dataset.tooLarge);
    let page;
    try {
      const reply = await fetch(new URL(form.getAttribute("action"), location.origin), { method: "POST", body: new FormData(form) });
      page = new DOMParser().parseFromString(await reply.text(), "text/html");
    } catch {
      return complain("The file could not be sent. Choose it again, and check that pathsurge is still running.");
    }
    if (isOutdated) return;
    const answer = page.getElementById("result");
    if (!answer) return complain(page.getElementById("complaint")?.textContent ?? "The file was not accepted.");
    const focused = document.activeElement.id;
    result.replaceChildren(...answer.childNodes);
    offerCopying(result);
    document.getElementById(focused)?.focus({ preventScroll: true });
  }

  // One file is read at a time. What is chosen meanwhile is read next.
  async function read() {
    isOutdated = isReading;
    if (isReading || !input.files.length) return;
    isReading = true;
    result.ariaBusy = "true";
    progress.textContent = `Reading ${input.files[0].name} …`;
    await showAnswer(input.files[0]);
    isReading = false;
    if (isOutdated) return read();
    result.ariaBusy = "false";
    progress.textContent = result.querySelector("[role=alert]") ? "" : "Done. The answers are below.";
  }

  form.addEventListener("change", (event) => {
    if (event.target === input) result.replaceChildren(); // the last file's sheet is no choice for this one
    read();
  });
  form.addEventListener("submit", (event) => {
    if (event.submitter?.name === "format") return; // a download leaves the page as it is
    event.preventDefault();
    if (!isReading) read();
  });
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => form.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("dragging");
    if (!event.dataTransfer.files.length) return;
    const first = new DataTransfer();
    first.items.add(event.dataTransfer.files[0]);
    input.files = first.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

offerCopying(document);
document.querySelectorAll(".chart[tabindex]").forEach(offerArrowKeys);
document.querySelectorAll("#trial").forEach(offerTrials);
