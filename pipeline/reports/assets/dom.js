// Building the page. Names from the data reach it as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}

export const link = (text, onclick) => element("button", { className: "link", onclick }, text);

/** Draws a chart when it first comes near the screen, so that the page opens quickly. */
export function whenVisible(node, draw) {
  const observer = new IntersectionObserver((entries) => entries.some((it) => it.isIntersecting) && once(), { rootMargin: "200px" });
  const once = () => {
    observer.disconnect();
    removeEventListener("beforeprint", once);
    draw();
  };
  observer.observe(node);
  addEventListener("beforeprint", once);
}

export function showTooltip(event, text) {
  const tip = byId("tooltip");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
}

// A finger never leaves what it pointed at.
addEventListener("touchstart", (event) => showTooltip(event, null), { capture: true, passive: true });

const ruler = element("canvas").getContext("2d");
export function textWidth(text, size, weight = 400) {
  ruler.font = `${weight} 100px system-ui, sans-serif`;
  return (ruler.measureText(text).width * size) / 100;
}

/** Whether a text holds every word of a query, in any case. */
export const hasWords = (text, query) => query.toLowerCase().split(/\s+/).every((word) => text.toLowerCase().includes(word));
