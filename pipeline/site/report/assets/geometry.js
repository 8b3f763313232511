// Paths, as lists of points.

export const pathText = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`;
const stepLength = (from, to) => Math.hypot(to[0] - from[0], to[1] - from[1]);
export const pathLength = (points) => points.slice(1).reduce((sum, point, index) => sum + stepLength(points[index], point), 0);

/** The part of a path between two fractions of its length. */
export function section(points, from, to) {
  const total = pathLength(points), kept = [];
  let passed = 0;
  for (const [index, next] of points.slice(1).entries()) {
    const last = points[index], step = stepLength(last, next);
    const at = (length) => last.map((value, axis) => value + (next[axis] - value) * Math.min(Math.max((length - passed) / (step || 1), 0), 1));
    if (passed + step >= from * total - 1e-6 && passed <= to * total + 1e-6) kept.push(at(from * total), at(to * total));
    passed += step;
  }
  return kept.length ? kept : points;
}

/** Where a text of some width lies along a path, and at which angle it is still upright. */
export function spotOn(points, fraction, width) {
  const half = width / 2 / (pathLength(points) || 1), part = section(points, Math.max(fraction - half, 0), Math.min(fraction + half, 1));
  const [[x, y]] = section(points, fraction, fraction), angle = Math.atan((part.at(-1)[1] - part[0][1]) / (part.at(-1)[0] - part[0][0])) || 0;
  return { x, y, angle, transform: `translate(${x},${y}) rotate(${(angle * 180) / Math.PI})` };
}

/** Whether two boxes overlap. Each has the `x` and `y` of its middle, a `width`, a `height` and an `angle`. */
export function overlap(one, other) {
  const reach = ({ width, height, angle }, axis) => (Math.abs(Math.cos(axis - angle)) * width + Math.abs(Math.sin(axis - angle)) * height) / 2;
  const apart = (axis) => Math.abs((one.x - other.x) * Math.cos(axis) + (one.y - other.y) * Math.sin(axis)) >= reach(one, axis) + reach(other, axis);
  return ![one.angle, one.angle + Math.PI / 2, other.angle, other.angle + Math.PI / 2].some(apart);
}

export const boxBetween = ([left, top], [right, bottom]) => (
  { x: (left + right) / 2, y: (top + bottom) / 2, width: Math.abs(right - left), height: Math.abs(bottom - top), angle: 0 }
);

/** A box along each step of a path. */
export const boxesAlong = (points, height) => points.slice(1).map((to, index) => {
  const from = points[index];
  return { ...boxBetween(from, to), width: stepLength(from, to), height, angle: Math.atan2(to[1] - from[1], to[0] - from[0]) };
});
