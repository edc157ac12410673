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
  // Line by line, so that one letter typed in an old editor does not spoil every α in a file of UTF-8.
  let text = "";
  for (let start = first === 0xef && second === 0xbb ? 3 : 0, end; start < bytes.length; start = end) {
    end = bytes.indexOf(NEWLINE, start) + 1 || bytes.length;
    const line = bytes.subarray(start, end);
    // Node 20 takes a short cut for the code page that reads it as Latin-1, unless it is asked to stream.
    text += isUtf8(line) ? unicode.decode(line) : western.decode(line, { stream: true });
  }
  return text;
}
