// State that several parts of a page show. A part changes it with `set`, and redraws in `watch`; none calls another.

export class Store {
  #watchers = [];

  constructor(state) { Object.assign(this, state); }

  set(change) {
    Object.assign(this, change);
    for (const { keys, react } of this.#watchers) if (keys.some((key) => key in change)) react(change);
  }

  /** `react` is given each change that sets one of the keys. */
  watch(keys, react) { this.#watchers.push({ keys, react }); }
}
