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
