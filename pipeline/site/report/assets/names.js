// The names on the drawing. Each gets a spot within the frame where it covers no other, and trains keep clear of them.

import { svg, textWidth } from "#shell/dom.js";
import { overlap, pathLength, spotOn } from "./geometry.js";

/** Steps from a point, the nearest first. A step up or down counts double, so that a name stays level with its rail if it can. */
const AROUND = Array.from({ length: 41 * 41 }, (_, it) => [((it % 41) - 20) * 8, (Math.floor(it / 41) - 20) * 6])
  .sort((one, other) => Math.hypot(one[0], 2 * one[1]) - Math.hypot(other[0], 2 * other[1]));

export class Names {
  /** `lift` is how far above its rail a name stands, or 0 if there is no room for that. `rails` are boxes to stay off. */
  constructor(layer, { frame, size, lift, rails }) {
    Object.assign(this, { layer, frame, size, lift, rails, boxes: [] });
    layer.replaceChildren();
  }

  covers(box) { return this.boxes.some((it) => overlap(it, box)); }

  isFree(box) {
    const { x, y, width, height, angle } = box, across = (Math.cos(angle) * width) / 2, down = (Math.abs(Math.sin(angle)) * width + height) / 2;
    return x >= across && x + across <= this.frame.width && y >= down && y + down <= this.frame.height && !this.covers(box);
  }

  shape(words) { return { width: textWidth(words, this.size) + 4, height: this.size, angle: 0 }; }

  write(words, box, kind) {
    const { x, y, width, height, angle } = box, plate = svg("rect", { x: -width / 2, y: -height / 2, width, height });
    this.boxes.push(box);
    this.layer.append(svg("g", { class: kind, transform: `translate(${x},${y}) rotate(${(angle * 180) / Math.PI})` }, plate, svg("text", {}, words)));
  }

  /** Names a path as near its start as it can. Gives the fractions between which the name lies on the rail, if it does. */
  along(words, points, kind, skip = 3) {
    const shape = this.shape(words), total = pathLength(points), half = shape.width / 2;
    for (const lift of new Set([this.lift, 0])) {
      for (let at = skip + half; at <= total - half; at += 10) {
        const { x, y, angle } = spotOn(points, at / total, shape.width);
        const box = { ...shape, x: x + lift * Math.sin(angle), y: y - lift * Math.cos(angle), angle };
        if (Math.abs(angle) > 0.8 || !this.isFree(box)) continue;
        this.write(words, box, lift ? "lifted" : kind);
        return lift ? null : [(at - half) / total, (at + half) / total];
      }
    }
    const inFrame = points.find(([x, y]) => x >= 0 && y >= 0 && x <= this.frame.width && y <= this.frame.height);
    if (inFrame) this.beside(words, inFrame, "line", true);
    return null;
  }

  /** Puts a name at the nearest free spot, off the rails if it can. A `leader` joins it to the point. */
  beside(words, [x, y], kind, leader) {
    const shape = this.shape(words), at = ([right, down]) => ({ ...shape, x: x + right, y: y + down });
    const isClear = (step) => this.isFree(at(step)) && !this.rails.some((rail) => overlap(rail, at(step)));
    const box = at(AROUND.find(isClear) ?? AROUND.find((step) => this.isFree(at(step))) ?? [0, 0]);
    const edge = Math.min(Math.max(x, box.x - box.width / 2), box.x + box.width / 2);
    if (leader) this.layer.prepend(svg("path", { class: `leader ${kind}`, d: `M${x},${y}L${edge},${box.y}` }));
    this.write(words, box, kind);
  }
}
