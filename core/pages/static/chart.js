// Scrolls a failed test's chart to its trouble, opens a message's fields beside its arrow, and
// unfolds on Back what was unfolded before.
// Without this script a chart starts at its top, and the fields are the target of a link.

export function showFailures(root) {
  for (const row of root.querySelectorAll(".chart [data-focus]")) {
    const chart = row.closest(".chart");
    const offset = row.getBoundingClientRect().top - chart.getBoundingClientRect().top;
    chart.scrollTop += offset - chart.clientHeight / 2;
  }
}

function openFields(link) {
  const panel = document.getElementById(link.getAttribute("href").slice(1));
  panel.classList.toggle("above", link.getBoundingClientRect().top > innerHeight / 2);
  // A popover closes on Escape, and gives the focus back to where it was.
  link.focus({ preventScroll: true });
  panel.showPopover();
  panel.focus({ preventScroll: true });
}

const folds = () => [...document.querySelectorAll("details[id]")];

document.addEventListener("click", (event) => {
  if (event.target.closest("a"))
    history.replaceState(Object.fromEntries(folds().map(({ id, open }) => [id, open])), "");
  const link = event.target.closest(".chart a, .fields a");
  if (!link) return;
  event.preventDefault();
  const panel = link.closest(".fields");
  if (panel) panel.hidePopover();
  else openFields(link);
});

for (const fold of folds()) fold.open = history.state?.[fold.id] ?? fold.open;
showFailures(document);
