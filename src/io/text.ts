// Text encodings. Readers work on bytes in which ASCII stands for itself, and decode only names.

/** Bytes 0x80 to 0x9f of Windows-1252. Some Node versions decode them as Latin-1, so TextDecoder will not do. */
const windowsCharacters: string = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

/** The character of each byte. */
const windowsTable: readonly string[] = Array.from(
  { length: 256 },
  (_, byte) => windowsCharacters[byte - 0x80] ?? String.fromCharCode(byte),
);

const strictDecoder: TextDecoder = new TextDecoder("utf-8", { fatal: true });

export type FileContent = Uint8Array | ArrayBuffer | string;

/** The bytes of a file without its byte-order mark. UTF-16 becomes UTF-8, and binary data is left as it is. */
export function plainBytes(content: FileContent): Uint8Array {
  let bytes: Uint8Array;
  if (typeof content === "string") bytes = new TextEncoder().encode(content);
  else if (ArrayBuffer.isView(content)) bytes = new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  else bytes = new Uint8Array(content);
  const wide = wideEncoding(bytes);
  if (wide) bytes = new TextEncoder().encode(new TextDecoder(wide).decode(bytes));
  while (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) bytes = bytes.subarray(3);
  return bytes;
}

/** Tells UTF-16 by its byte-order mark, or else by the zero halves of two ASCII characters. */
function wideEncoding([first, second, third, fourth]: Uint8Array): string | null {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first > 0 && second === 0 && third > 0 && fourth === 0) return "utf-16le";
  if (first === 0 && second > 0 && third === 0 && fourth > 0) return "utf-16be";
  return null;
}

/** The text, or null if the bytes are not valid UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | null {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    return null;
  }
}

/** Decodes UTF-8, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  return decodeUtf8(bytes) ?? decodeWindows(bytes);
}

function decodeWindows(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at++) text += windowsTable[bytes[at]];
  return text;
}

/** Text from a file, fit for a message: quoted, short, and without control characters. */
export function showText(text: string): string {
  return `"${text.slice(0, 40).replace(/\p{Cc}/gu, "?")}${text.length > 40 ? "…" : ""}"`;
}

/** "1 node", "2 nodes". */
export function showCount(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The text of a file in UTF-8, UTF-16 or Windows-1252. */
export function fileText(bytes: Uint8Array): string {
  return decodeText(plainBytes(bytes));
}
