// Undo and redo. A browser forgets its own history when a slider or the file changes the text.

/** @typedef {{text: string, caret: number}} State */

/** Changes of one kind that follow each other sooner are undone together. */
const PAUSE_MS = 700;
const MOST_STATES = 500;

export class History {
  /** @param {State} first */
  constructor(first) {
    this.states = [first];
    this.place = 0;
    /** @type {{kind: string | null, time: number}} */
    this.last = { kind: null, time: 0 };
  }

  /** @type {(state: State, kind: string | null) => void} A change without a kind stands alone. */
  record(state, kind) {
    const continues = kind !== null && kind === this.last.kind && Date.now() - this.last.time < PAUSE_MS;
    this.states = [...this.states.slice(0, continues ? this.place : this.place + 1), state].slice(
      -MOST_STATES,
    );
    this.place = this.states.length - 1;
    this.last = { kind, time: Date.now() };
  }

  /** @type {(steps: number) => State | null} */
  move(steps) {
    if (!this.states[this.place + steps]) return null;
    this.last.kind = null;
    return this.states[(this.place += steps)];
  }
}
