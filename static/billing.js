// Conveniences for the statement and dispute forms. The server checks everything again.
"use strict";

{
  const dollars = (cents) => {
    const size = cents < 0n ? -cents : cents;
    return `${cents < 0n ? "-" : ""}$${(size / 100n).toLocaleString("en-US")}.${String(size % 100n).padStart(2, "0")}`;
  };

  for (const tally of document.querySelectorAll("[data-tally]")) {
    const boxes = [...tally.querySelectorAll("[data-cents]:enabled")];
    const show = () => {
      const cents = boxes.filter((box) => box.checked).reduce((sum, box) => sum + BigInt(box.dataset.cents), 0n);
      for (const sum of tally.querySelectorAll("[data-sum]")) sum.textContent = dollars(cents);
    };
    for (const button of tally.querySelectorAll("[data-tick]")) {
      button.addEventListener("click", () => {
        for (const box of boxes) box.checked = button.dataset.tick === "all";
        show();
      });
    }
    tally.addEventListener("change", show);
    addEventListener("pageshow", show); // by then the browser has restored any ticks
  }
  for (const part of document.querySelectorAll("[data-needs-script]")) part.hidden = false;

  // Said before the upload, so that nobody waits to be refused or loses what they typed.
  for (const input of document.querySelectorAll("[data-most-bytes]")) {
    input.addEventListener("change", () => {
      const { mostBytes, mostFiles } = input.dataset;
      const large = [...input.files].find((file) => file.size > mostBytes);
      const many = input.files.length > mostFiles ? `Attach at most ${mostFiles} files at a time.` : "";
      input.setCustomValidity(large ? `${large.name} is larger than ${mostBytes / 2 ** 20} MB.` : many);
      input.reportValidity();
    });
  }

  addEventListener("submit", (event) => {
    const question = event.submitter?.dataset.confirm;
    if (question && !confirm(question)) event.preventDefault();
  });

  // A click on the chart names a minute, whose reason is on the charge's own page.
  addEventListener("hashchange", () => {
    const page = document.getElementById("chart")?.dataset.minutes;
    if (page && /^#m\d+$/.test(location.hash)) {
      const minute = location.hash;
      history.replaceState(null, "", location.pathname);
      location.assign(page + minute);
    }
  });
}
