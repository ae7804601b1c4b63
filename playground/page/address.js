// What is on the screen, in the address: `#preset=NAME` or `#recipe=TEXT`, then any `view`, `map` and
// `tiled`. A browser sends none of it to the server.

/** Browsers limit how often an address may change. */
const PAUSE = 400;
/** Until it does, the tab keeps the next one under this key, so that a reload loses no edit. */
const UNWRITTEN = "unwritten address";
let pending;

/** Storage may be full or forbidden, and the address is written soon in any case. */
function stored(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

function forgetPending() {
  pending = clearTimeout(pending);
  stored((it) => it.removeItem(UNWRITTEN));
}

const unwritten = stored((it) => JSON.parse(it.getItem(UNWRITTEN)));
if (unwritten?.from === location.href && performance.getEntriesByType("navigation")[0]?.type !== "navigate") {
  history.replaceState(null, "", unwritten.to);
}

/** The fields of the address. Any may be missing, and none can be trusted. */
export function readAddress() {
  forgetPending();
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/** The address that has those of these fields that are set. */
export function addressOf(fields) {
  const set = Object.entries(fields).filter(([, value]) => value !== undefined);
  return new URL(`#${new URLSearchParams(set)}`, location.href).href;
}

/** Rewrites the address once edits pause. */
export function keepAddress(fields) {
  const to = addressOf(fields);
  clearTimeout(pending);
  stored((it) => it.setItem(UNWRITTEN, JSON.stringify({ from: location.href, to })));
  pending = setTimeout(() => {
    history.replaceState(null, "", to);
    forgetPending();
  }, PAUSE);
}

/** Goes to a new address, from which Back returns to the `last` fields. */
export function pushAddress(last, fields) {
  forgetPending();
  history.replaceState(null, "", addressOf(last));
  history.pushState(null, "", addressOf(fields));
}
