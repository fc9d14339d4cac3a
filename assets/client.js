// What only the browser can do. The page calls this function with the cookie that finds a visitor's uploads again.
function ([cookie, token]) {
  document.cookie = `${cookie}=${token}; path=/; SameSite=Strict${location.protocol === "https:" ? "; Secure" : ""}`;
  if (window.frontierLab) return;
  window.frontierLab = true;

  // The address follows every change, and none of those is a step for the Back button.
  const push = history.pushState.bind(history);
  const isSetting = (from, to) => to.pathname === from.pathname && (to.searchParams.has("study") || from.searchParams.has("study"));
  history.pushState = (state, title, address) => {
    const step = isSetting(new URL(location.href), new URL(address ?? location.href, location.href));
    (step ? history.replaceState.bind(history) : push)(state, title, address);
  };

  // In the box of assets, Enter takes what was typed unless an arrow key chose a suggestion. Left to itself it takes the
  // first suggestion, and "T" would be any name with a t. No suggestion has a semicolon, which only ends an entry.
  let arrowed = false;
  document.addEventListener("keydown", event => {
    const box = event.target;
    if (!event.isTrusted || !box.matches?.(".st-key-data-assets input")) return;
    if (event.key === "Enter" && !arrowed && box.value.trim()) {
      event.preventDefault();
      event.stopPropagation();
      Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(box, `${box.value};`);
      box.dispatchEvent(new Event("input", {bubbles: true}));
      setTimeout(() => box.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter", bubbles: true})));
    }
    arrowed = event.key === "ArrowDown" || event.key === "ArrowUp";
  }, true);

  // A typed date counts only once its box is left, so Enter leaves it.
  document.addEventListener("keyup", ({key, target}) => {
    if (key !== "Enter" || !target.closest?.('[data-testid="stDateInputField"] [role="spinbutton"]')) return;
    Object.assign(target.closest('[data-testid="stElementContainer"]'), {tabIndex: -1}).focus({focusVisible: false});
  });

  document.addEventListener("click", async event => {
    const button = event.target.closest?.("button.copy-link");
    if (!button) return;
    const {query, link = query ? `${location.origin}${location.pathname}?${query}` : location.href} = button.dataset;
    const label = button.dataset.label ??= button.textContent;
    try {
      await navigator.clipboard.writeText(link);
      button.textContent = "Copied";
      setTimeout(() => { button.textContent = label; }, 2000);
    } catch {
      // A page served over plain HTTP to another machine has no clipboard.
      prompt("Copy this link:", link);
    }
  });

  // A downloaded picture cannot use the page's web font. Measured in that and drawn in another, its labels would collide.
  document.addEventListener("click", ({target}) => {
    const font = target.closest?.('.modebar-btn[data-title^="Download"]')?.closest(".js-plotly-plot").layout.font;
    if (!font) return;
    const {family} = font;
    font.family = "Arial, Helvetica, sans-serif";
    setTimeout(() => { font.family = family; });
  }, true);

  // Labels are placed for a laptop's width. Where a chart is narrower, a label that would cover a later one is hidden.
  const crowded = new Set();
  const thin = () => {
    for (const chart of crowded) {
      const labels = [...chart.querySelectorAll(".scatterlayer .textpoint text")].reverse();
      const boxes = labels.map(label => label.getBoundingClientRect()), shown = [];
      boxes.forEach((box, at) => {
        const covers = other => Math.min(box.right, other.right) - Math.max(box.left, other.left) > 1
          && Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top) > 3;
        const hidden = shown.some(covers);
        if (!hidden) shown.push(box);
        if (hidden !== labels[at].classList.contains("covered")) labels[at].classList.toggle("covered");
      });
    }
    crowded.clear();
  };
  new MutationObserver(changes => {
    for (const {target} of changes) {
      const chart = target.closest?.(".textpoint, g.text") && target.closest(".js-plotly-plot");
      if (chart && !crowded.size) requestAnimationFrame(thin);
      if (chart) crowded.add(chart);
    }
  }).observe(document.body, {subtree: true, childList: true, attributeFilter: ["x", "y"]});
}
