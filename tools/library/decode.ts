import { isUtf8 } from "node:buffer";

const NEWLINE = 0x0a;

/** Text as editors save it: UTF-8, UTF-16 with or without its mark, or else the Windows code page for Western Europe. */
export function decode(bytes: Uint8Array): string {
  // DOS ended a file with Ctrl-Z, and some loggers pad theirs with zeros.
  const text = decodeWhole(bytes);
  let end = text.length;
  while (text[end - 1] === "\0" || text[end - 1] === "\x1a") end--;
  return text.slice(0, end);
}

function decodeWhole(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder("utf-16be").decode(bytes);
  const [unicode, western] = [new TextDecoder("utf-8"), new TextDecoder("windows-1252")];
  if (isUtf8(bytes)) return unicode.decode(bytes);
  const pieces: string[] = [];
  // Node 20 takes a short cut for the code page that reads it as Latin-1, unless it is asked to stream.
  const decodeRun = (run: Uint8Array, isUnicode: boolean): void =>
    void pieces.push(isUnicode ? unicode.decode(run) : western.decode(run, { stream: true }));
  // Line by line, so that one letter typed in an old editor does not spoil every α in a file of UTF-8.
  let from = first === 0xef && second === 0xbb ? 3 : 0;
  let wasUnicode = true;
  for (let at = from; at < bytes.length; at++) {
    if (bytes[at] < 0x80) continue;
    const start = Math.max(bytes.lastIndexOf(NEWLINE, at) + 1, from);
    const end = bytes.indexOf(NEWLINE, at) + 1 || bytes.length;
    const isUnicode = isUtf8(bytes.subarray(start, end));
    if (isUnicode !== wasUnicode) {
      decodeRun(bytes.subarray(from, start), wasUnicode);
      [from, wasUnicode] = [start, isUnicode];
    }
    at = end - 1;
  }
  decodeRun(bytes.subarray(from), wasUnicode);
  return pieces.join("");
}
