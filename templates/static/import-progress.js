// Follows a running import. Without this file, the page reloads itself.
"use strict";

(() => {
  const EVERY_MS = 1000;
  const bar = document.querySelector("[data-running] progress");

  async function look() {
    try {
      const response = await fetch(location.href);
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const running = page.querySelector("[data-running]");
      if (response.ok && !running) return location.reload();
      const value = running.querySelector("progress").getAttribute("value");
      if (value) bar.value = value;
      bar.labels[0].textContent = running.querySelector("label").textContent;
    } catch {
      // The server may be restarting; the import carries on from its queue.
    }
    setTimeout(look, EVERY_MS);
  }

  setTimeout(look, EVERY_MS / 2);
})();
