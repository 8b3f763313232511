// Taps, drags and pinches, by mouse or finger. The node's `touch-action` says which of them the browser keeps for scrolling.

const distance = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);

/** `drag` gets the event, the step in pixels and the first event. `drop` gets no event if the browser took the drag over. */
export function onGestures(node, { tap, drag, pinch, drop }) {
  const pointers = new Map();
  let start = null, dragging = false;
  node.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    if (event.isPrimary) {
      pointers.clear();
      [start, dragging] = [event, false];
    }
    pointers.set(event.pointerId, event);
  });
  node.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId), other = [...pointers.values()].find((it) => it !== last);
    if (!last || !event.buttons || (!dragging && distance(event, last) < (event.pointerType === "touch" ? 10 : 4))) return;
    dragging = true;
    node.setPointerCapture(event.pointerId); // A redraw removes the shape on which the drag began.
    pointers.set(event.pointerId, event);
    if (other) pinch(distance(event, other) / (distance(last, other) || 1), other);
    else drag(event, [event.clientX - last.clientX, event.clientY - last.clientY], start);
  });
  node.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && !pointers.size) (dragging ? drop : tap)?.(event, start);
  });
  node.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId) && drop?.(null, start));
}
