// Page Down and Page Up, which a presenter's clicker sends, step through the lessons wherever the focus is.
const WAYS = { PageDown: 1, PageUp: -1 };

export default ({ data, parentElement, setStateValue }) => {
  if (parentElement.presses?.desk !== data.desk) parentElement.presses = { desk: data.desk, id: Math.random().toString(36).slice(2), total: 0 };
  const { presses } = parentElement;
  const press = (event) => {
    if (!data.listens || !(event.key in WAYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (!parentElement.isConnected || document.querySelector('[role="dialog"]')) return;
    event.preventDefault();
    event.stopPropagation(); // or a slider with the focus would move
    if (event.repeat) return;
    if (document.activeElement?.type === "text") document.activeElement.blur(); // which enters a typed guess
    presses.total += WAYS[event.key];
    setStateValue("presses", { ...presses });
  };
  window.hazcalcClicker?.abort();
  const listening = (window.hazcalcClicker = new AbortController());
  window.addEventListener("keydown", press, { capture: true, signal: listening.signal });
};
