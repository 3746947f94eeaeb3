// Drag to zoom. Plotly's own box would first draw the old points again, which doubles the wait.
import { make } from "./dom.js";

const LEAST_WIDTH = 6;
const LEAST_HEIGHT = 20; // A flatter drag leaves the level axis as it is.

// `zoom` gets the new ranges in the axes' own scale; the second is null after a flat drag.
export function dragToZoom(plot, zoom) {
  plot.addEventListener("pointerdown", (down) => {
    plot.dragged = false;
    if (down.button || plot.layout.dragmode || !down.target.matches(".nsewdrag")) return;
    const area = down.target.getBoundingClientRect();
    const box = make("div", { className: "zoombox", hidden: true });
    const span = (a, b, least, most) =>
      [Math.max(Math.min(a, b), least), Math.min(Math.max(a, b), most)];
    const follow = ({ clientX, clientY }) => {
      const flat = Math.abs(clientY - down.clientY) < LEAST_HEIGHT;
      const [left, right] = span(down.clientX, clientX, area.left, area.right);
      const [top, bottom] = flat ? [area.top, area.bottom] : span(down.clientY, clientY, area.top, area.bottom);
      box.style.cssText = `left: ${left}px; top: ${top}px; width: ${right - left}px; height: ${bottom - top}px`;
      box.hidden = right - left < LEAST_WIDTH;
      return { left, right, top, bottom, flat };
    };
    const part = (axis, shares) => {
      const [low, high] = plot.layout[axis].range;
      return shares.map((share) => low + share * (high - low));
    };
    const listening = new AbortController();
    const end = (event) => {
      listening.abort();
      box.remove();
      const { left, right, top, bottom, flat } = follow(event);
      if (box.hidden || event.type !== "pointerup") return;
      plot.dragged = true;
      zoom(part("xaxis", [left, right].map((x) => (x - area.left) / area.width)),
        flat ? null : part("yaxis", [bottom, top].map((y) => (area.bottom - y) / area.height)));
    };
    document.body.append(box);
    for (const [name, listener] of [["pointermove", follow], ["pointerup", end], ["pointercancel", end]]) {
      addEventListener(name, listener, { signal: listening.signal });
    }
  });
}
