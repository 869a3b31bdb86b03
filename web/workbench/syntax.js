// Cuts a text into words as `src/language/scan.rs` does, for colours, sliders and completion. Only the
// server decides what a text means.

/** @typedef {import("./types.js").Token} Token */

export const KEYWORDS = ["load", "import", "let", "save", "print"];

const OPERATOR = String.raw`[\p{Lu}#;:_'.|!$%&/^=*\-+<>?@~\\]`;
const WORD = new RegExp(
  [
    String.raw`(?<comment>//.*)`,
    String.raw`(?<string>"[^"\n]*"?)`,
    String.raw`(?<name>\p{Ll}[\p{L}\p{N}]*)`,
    String.raw`(?<number>(?:(?<=[=(,\s])-)?(?:\d+(?:\.(?!${OPERATOR})\d*)?|(?<=[(,\s])\.\d+)(?:[eE][-+]?\d+)?)`,
    String.raw`(?<operator>=(?=-\d)|(?:(?!//)${OPERATOR})+)`,
    String.raw`(?<other>\S)`,
  ].join("|"),
  "gu",
);

/** @type {(text: string) => Token[]} */
export function tokensOf(text) {
  return [...text.matchAll(WORD)].map((match) => {
    const group = Object.keys(match.groups ?? {}).find((name) => match.groups?.[name] !== undefined);
    const kind = /** @type {Token["kind"]} */ (KEYWORDS.includes(match[0]) ? "keyword" : group);
    return { kind, text: match[0], start: match.index, end: match.index + match[0].length };
  });
}

/** @type {(tokens: Token[]) => Token[]} */
export const withoutComments = (tokens) => tokens.filter((token) => token.kind !== "comment");

/** @type {(tokens: Token[]) => string[]} The names that the text defines. */
export function definedNames(tokens) {
  const words = withoutComments(tokens);
  const isDefined = (/** @type {Token} */ word, /** @type {number} */ place) =>
    word.kind === "name" && ["let", "load"].includes(words[place - 1]?.text);
  return words.filter(isDefined).map((word) => word.text);
}

/** @type {(tokens: Token[]) => {name: string, number: Token}[]} Each `let` that is one plain number. */
export function numberLets(tokens) {
  const words = withoutComments(tokens);
  return words.flatMap((word, place) => {
    const [name, equals, number, next] = words.slice(place + 1, place + 5);
    const isLet = word.text === "let" && name?.kind === "name" && equals?.text === "=";
    return isLet && number?.kind === "number" && (!next || next.kind === "keyword")
      ? [{ name: name.text, number }]
      : [];
  });
}

/** @type {(tokens: Token[], stem: string) => string} A name that the text does not have. */
export function freshName(tokens, stem) {
  const taken = new Set(tokens.map((token) => token.text));
  let number = 1;
  while (taken.has(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}
