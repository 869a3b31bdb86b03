// Keeps the editor and the file in step, and never drops the edits of either without asking.

import { byId } from "../viewer/dom.js";
import { Refusal, ask, notify, tell } from "./server.js";

/** @typedef {import("./types.js").OnDisk} OnDisk */

const POLL_MS = 250;

export class OpenFile {
  /**
   * @param {import("./editor.js").Editor} editor
   * @param {OnDisk} onDisk
   * @param {() => void} onInputsChange For when a model or an import has changed.
   */
  constructor(editor, onDisk, onInputsChange) {
    this.editor = editor;
    this.onDisk = onDisk;
    this.onInputsChange = onInputsChange;
    /** What the editor's text was made from. */
    this.base = onDisk.revision;
    /** Looking at the file and saving it take turns, or a look from before a save would undo it. */
    this.queue = Promise.resolve();
    this.lastFailure = "";
    byId("save").onclick = () => this.save(false);
    byId("keep-mine").onclick = () => this.save(true);
    byId("take-theirs").onclick = () => this.takeFile();
    document.addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey) || event.altKey || event.key.toLowerCase() !== "s") return;
      event.preventDefault();
      this.save(false);
    });
    window.addEventListener("beforeunload", (event) => this.hasEdits && event.preventDefault());
    this.show();
    this.watch();
  }

  get hasEdits() {
    return this.editor.text !== (this.base.text ?? this.onDisk.starter);
  }

  get hasConflict() {
    const { version } = this.onDisk.revision;
    return version !== null && version !== this.base.version;
  }

  show() {
    const isSaved = !this.hasEdits && !this.hasConflict && this.onDisk.revision.version !== null;
    byId("name").textContent = this.onDisk.name;
    byId("file-state").textContent = isSaved ? "saved" : "not saved";
    byId("conflict").hidden = !this.hasConflict;
    byId("take-theirs").hidden = this.onDisk.revision.text === null;
    byId("conflict-text").textContent =
      this.onDisk.revision.text === null
        ? "The file has changed on disk, and can no longer be read as a specification."
        : "The file has changed on disk, and you have changes that are not saved.";
    document.title = `${isSaved ? "" : "* "}${this.onDisk.name} - copamin`;
  }

  async watch() {
    for (;;) {
      await new Promise((resume) => setTimeout(resume, POLL_MS));
      await (this.queue = this.queue.then(() => this.look()));
    }
  }

  async look() {
    const earlier = this.onDisk;
    try {
      this.onDisk = await ask("document", null);
      this.lastFailure = "";
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.message !== this.lastFailure) notify((this.lastFailure = error.message));
    }
    const { text } = this.onDisk.revision;
    if (this.hasConflict && text !== null && (!this.hasEdits || text === this.editor.text)) this.takeFile();
    if (this.onDisk.inputs !== earlier.inputs) this.onInputsChange();
    this.show();
  }

  takeFile() {
    this.base = this.onDisk.revision;
    if (this.base.text !== null && this.base.text !== this.editor.text)
      this.editor.replaceAll(this.base.text);
    this.show();
  }

  /** @param {boolean} overwrites Whether the user has chosen to drop the file's new text. */
  save(overwrites) {
    const dropped = overwrites ? this.onDisk.revision.version : null;
    this.queue = this.queue.then(async () => {
      const { text } = this.editor;
      /** @type {string | null | undefined} */
      const version = await ask("save", { text, seen: dropped ?? this.base.version }).catch(tell);
      if (version) this.base = { version, text };
      await this.look();
      if (this.hasConflict) byId("take-theirs").focus();
    });
  }
}
