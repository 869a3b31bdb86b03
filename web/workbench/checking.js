// Sends each edit to the server, and hands on the newest answer.

import { FORGOTTEN, Refusal, ask, send, tell } from "./server.js";

/** @typedef {import("./types.js").Checked} Checked */
/** @typedef {import("./types.js").Draft} Draft */

/** An answer that takes less is waited for, so that a slider shows its way. A slower one is overtaken. */
const PATIENCE_MS = 200;

export class Checking {
  /**
   * @param {() => Draft} draft What is to be checked now.
   * @param {(checked: Checked | undefined, draft: Draft) => void} onAnswer It gets nothing if the call fails.
   */
  constructor(draft, onAnswer) {
    this.draft = draft;
    this.onAnswer = onAnswer;
    /** @type {import("./types.js").Turn} */
    this.turn = { page: crypto.getRandomValues(new Uint32Array(1))[0], number: 0 };
    /** @type {number | null} The scene that is on the screen. */
    this.scene = null;
    /** @type {number | null} A text that is broken makes no new scene, so each is remade only once. */
    this.lastRemade = null;
    /** Whether an edit must wait for the last one's answer, or for the timer `patience`. */
    this.isWaiting = false;
    this.hasNewerEdit = false;
    this.patience = 0;
  }

  check() {
    document.body.ariaBusy = "true";
    this.hasNewerEdit = true;
    if (!this.isWaiting) this.sendEdit();
  }

  async sendEdit() {
    const turn = (this.turn = { ...this.turn, number: this.turn.number + 1 });
    const draft = this.draft();
    const stopWaiting = () => {
      clearTimeout(this.patience);
      this.isWaiting = false;
      if (this.hasNewerEdit) this.sendEdit();
    };
    [this.isWaiting, this.hasNewerEdit] = [true, false];
    this.patience = setTimeout(stopWaiting, PATIENCE_MS);
    /** @type {Checked | undefined} */
    const checked = await ask("check", { ...draft, turn, scene: this.scene }).catch(tell);
    if (turn !== this.turn) return;
    this.scene = checked?.id ?? this.scene;
    this.onAnswer(checked, draft);
    document.body.ariaBusy = String(this.hasNewerEdit);
    stopWaiting();
  }

  /**
   * Asks about the scene on the screen. If the server has dropped that, it is made again.
   * @type {(call: string, about: unknown) => Promise<Response>}
   */
  async sendAbout(call, about) {
    const { scene } = this;
    try {
      return await send(call, { scene, about, turn: this.turn });
    } catch (error) {
      const isForgotten = error instanceof Refusal && error.status === FORGOTTEN && scene === this.scene;
      if (isForgotten && scene !== this.lastRemade) this.check();
      if (isForgotten) this.lastRemade = scene;
      throw error;
    }
  }

  /** @type {<Reply>(call: string, about: unknown) => Promise<Reply | undefined>} Gives nothing if that fails. */
  askAbout(call, about) {
    return this.sendAbout(call, about).then((response) => response.json(), tell);
  }
}
