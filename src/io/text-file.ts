// What the writers of text formats share.

/** Collects text as bytes, since a large file would not fit a string. */
export class TextFile {
  private readonly parts: Uint8Array[] = [];
  private pending: string[] = [];

  add(text: string): void {
    if (this.pending.push(text) === 1024) this.flush();
  }

  line(...words: readonly (string | number)[]): void {
    this.add(`${words.join(" ")}\n`);
  }

  bytes(): Uint8Array<ArrayBuffer> {
    this.flush();
    const whole = new Uint8Array(this.parts.reduce((length, part) => length + part.length, 0));
    let at = 0;
    for (const part of this.parts) {
      whole.set(part, at);
      at += part.length;
    }
    return whole;
  }

  private flush(): void {
    this.parts.push(new TextEncoder().encode(this.pending.join("")));
    this.pending = [];
  }
}

export function escapeXml(text: string): string {
  // XML 1.0 has no way to write control characters.
  return text
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\p{Cc}\uFFFE\uFFFF]/gu, " ");
}

export function* base64Pieces(bytes: Uint8Array): Generator<string> {
  const PIECE = 3 * 4096;
  for (let at = 0; at < bytes.length; at += PIECE)
    yield btoa(Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + PIECE)));
}

/** Null is an empty field. Text must not begin with a user's words, which a spreadsheet might take for a formula. */
export function writeCsv(rows: readonly (readonly (string | number | null)[])[]): string {
  const field = (item: string | number | null): string =>
    typeof item === "string" && /[",;\t\r\n]/.test(item) ? `"${item.replaceAll('"', '""')}"` : String(item ?? "");
  return rows.map((row) => `${row.map(field).join()}\n`).join("");
}
