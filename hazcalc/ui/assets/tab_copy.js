// Keeps a copy of the user's work in this tab, and offers it back to a server that may have lost it. See tab_copy.py.
// A study's rows stay in memory. The rest goes to sessionStorage too, which a browser may write to disk.
const STORED = "hazcalc copy";
const ASLEEP_MS = 100_000;
const app = () => document.querySelector('[data-testid="stApp"]');
const isConnected = () => app()?.dataset.testConnectionState === "CONNECTED";
const isRunning = () => app()?.dataset.testScriptState !== "notRunning";

async function ask(name, question) {
  const answer = await fetch(`_hazcalc/${name}`, { method: "POST", body: JSON.stringify(question) });
  return answer.status === 200 ? answer : null;
}

// Not through a Blob, which a browser may keep in a file.
function base64(buffer) {
  const [bytes, parts] = [new Uint8Array(buffer), []];
  for (let at = 0; at < bytes.length; at += 0x6000) parts.push(btoa(String.fromCharCode(...bytes.subarray(at, at + 0x6000))));
  return parts.join("");
}

function inStorage(act) {
  try {
    return act(sessionStorage);
  } catch {
    return null; // it is full or forbidden, and the copy in memory still serves
  }
}

class Tab {
  copy = inStorage((storage) => JSON.parse(storage.getItem(STORED)));
  rows = { fingerprint: "", text: null };
  isNewVisit = performance.getEntriesByType("navigation")[0]?.type === "navigate";
  offerId = null;
  wasOffline = false;
  fetches = Promise.resolve();

  constructor() {
    const attributeFilter = ["data-test-connection-state", "data-test-script-state"];
    new MutationObserver(() => this.update()).observe(app(), { attributeFilter });
    window.addEventListener("beforeunload", (event) => this.data.isUnsaved && event.preventDefault());
    // After a sleep the connection can be dead without having said so. A message finds that out.
    let last = Date.now();
    setInterval(() => {
      if (Date.now() - last > ASLEEP_MS) this.send("awake", Date.now());
      last = Date.now();
    }, 1000);
  }

  update() {
    const isOffline = !isConnected();
    const hasChanged = isOffline !== this.wasOffline;
    this.wasOffline = isOffline;
    // An offer made while offline goes with whatever run comes first, so no run starts from the example.
    if (this.copy && (hasChanged || (!this.offerId && this.copy.ticket !== this.data.ticket))) this.offer();
    else if (!isOffline && !isRunning()) this.fetches = this.fetches.then(() => this.fetchCopy()).catch(() => {});
  }

  offer() {
    const rows = this.rows.fingerprint === this.copy.study?.fingerprint ? this.rows.text : null;
    this.offerId = Math.random().toString(36).slice(2);
    this.send("offer", { id: this.offerId, copy: this.copy, rows, isNewVisit: this.isNewVisit });
  }

  async fetchCopy() {
    if (document.body.classList.contains("hz-dragging")) return;
    const { ticket } = this.data;
    const copy = await (await ask("copy", { ticket }))?.json();
    const isBehind = this.offerId ? copy?.answered !== this.offerId : this.copy && this.copy.ticket !== ticket;
    if (!copy || isBehind) return;
    Object.assign(this, { copy, isNewVisit: false });
    inStorage((storage) => (storage.removeItem(STORED), storage.setItem(STORED, JSON.stringify(copy))));
    if (this.offerId) this.send("offer", (this.offerId = null));
    const fingerprint = copy.study?.fingerprint ?? "";
    if (fingerprint !== this.rows.fingerprint || (fingerprint && !this.rows.text && !this.rows.isTooLarge)) {
      const answer = fingerprint ? await ask("rows", { ticket, fingerprint }) : null;
      const text = answer && base64(await answer.arrayBuffer());
      this.rows = { fingerprint, text, isTooLarge: text === "" };
    }
    document.body.dataset.hzCopied = Date.now();
  }
}

export default ({ data, setStateValue }) => {
  const tab = (window.hazcalcTab ??= new Tab());
  Object.assign(tab, { data, send: setStateValue });
  tab.update();
};
