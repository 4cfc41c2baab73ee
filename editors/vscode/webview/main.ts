// The page of a diagram or a profile. The server escapes all of the user's text in what it sends,
// and the page's content policy would stop a script in it all the same.

import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";

import type { Content, Request } from "./messages";

const MARGIN = 24;
/** A small net is enlarged, but not until its labels look like headlines. */
const LARGEST_FIT = 1.5;
const ZOOM_STEP = 1.4;
const PAN_STEP = 60;

function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (found === null) throw new Error(`the page has no #${id}`);
  return found;
}

const host = acquireVsCodeApi();
const viewport = element("viewport");
const content = element("content");
const surface = select(viewport);

let subject: string | undefined;
/** Until the user pans or zooms, the picture is kept fitted to the window. */
let moved = false;

const zoomer = zoom<HTMLElement, unknown>()
  .scaleExtent([0.02, 20])
  .clickDistance(4)
  .on("zoom", ({ transform: { x, y, k }, sourceEvent }: D3ZoomEvent<HTMLElement, unknown>) => {
    if (sourceEvent) moved = true;
    content.style.transform = `translate(${x}px, ${y}px) scale(${k})`;
  });

function post(request: Request): void {
  host.postMessage(request);
}

function fit(): void {
  moved = false;
  const { clientWidth: width, clientHeight: height } = viewport;
  const { offsetWidth: pictureWidth, offsetHeight: pictureHeight } = content;
  if (subject === undefined || Math.min(width, height) <= 2 * MARGIN) return;
  const scale = Math.min(
    LARGEST_FIT,
    (width - 2 * MARGIN) / pictureWidth,
    (height - 2 * MARGIN) / pictureHeight,
  );
  const centred = zoomIdentity.translate(
    (width - scale * pictureWidth) / 2,
    (height - scale * pictureHeight) / 2,
  );
  zoomer.transform(surface, centred.scale(scale));
}

function zoomBy(factor: number): void {
  moved = true;
  zoomer.scaleBy(surface, factor);
}

function panBy(x: number, y: number): void {
  moved = true;
  const scale = content.getBoundingClientRect().width / content.offsetWidth;
  zoomer.translateBy(surface, (x * PAN_STEP) / scale, (y * PAN_STEP) / scale);
}

function show(message: Content): void {
  document.documentElement.className = message.kind;
  element("caption").textContent = message.caption;
  if (message.kind === "report") {
    content.innerHTML = message.html;
    return;
  }
  element("warning").textContent = message.warning ?? "";
  content.innerHTML = message.svg;
  if (subject === undefined) surface.call(zoomer).on("dblclick.zoom", null);
  const isNew = subject !== message.subject;
  subject = message.subject;
  if (isNew || !moved) fit();
}

const KEYS: Record<string, () => void> = {
  "+": () => zoomBy(ZOOM_STEP),
  "=": () => zoomBy(ZOOM_STEP),
  "-": () => zoomBy(1 / ZOOM_STEP),
  "0": fit,
  ArrowLeft: () => panBy(1, 0),
  ArrowRight: () => panBy(-1, 0),
  ArrowUp: () => panBy(0, 1),
  ArrowDown: () => panBy(0, -1),
};

document.addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey }) => {
  if (subject !== undefined && !ctrlKey && !metaKey && !altKey) KEYS[key]?.();
});
element("zoom-in").addEventListener("click", () => zoomBy(ZOOM_STEP));
element("zoom-out").addEventListener("click", () => zoomBy(1 / ZOOM_STEP));
element("fit").addEventListener("click", fit);
element("save").addEventListener("click", () => post({ kind: "save" }));
content.addEventListener("click", ({ target }) => {
  const part =
    target instanceof Element ? target.closest<SVGElement>("[data-range], [data-name]") : null;
  if (part) post({ kind: "select", range: part.dataset.range, name: part.dataset.name });
});
new ResizeObserver(() => {
  if (!moved) fit();
}).observe(viewport);
window.addEventListener("message", ({ data }: MessageEvent<Content>) => show(data));
post({ kind: "ready" });
