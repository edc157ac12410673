import { extentOf } from "./axes.js";

/** JSON that may stand inside a `script` element. Lists of numbers go as bytes, which is shorter and keeps NaN. */
export function packed(data: unknown): string {
  return JSON.stringify(data, function (this: unknown, _, value: unknown) {
    if (!isNumbers(value)) return value;
    const doubles = Float64Array.from(value);
    return Array.isArray(this) && fitsSingle(doubles)
      ? { float32: base64(new Uint8Array(Float32Array.from(doubles).buffer)) }
      : { float64: base64(new Uint8Array(doubles.buffer)) };
  }).replaceAll("<", "\\u003c");
}

export function unpacked<Data>(text: string): Data {
  return JSON.parse(text, (_, value: { float32?: unknown; float64?: unknown } | null) => {
    if (typeof value?.float32 === "string") return Float64Array.from(new Float32Array(bytesOf(value.float32)));
    return typeof value?.float64 === "string" ? new Float64Array(bytesOf(value.float64)) : value;
  }) as Data;
}

function isNumbers(value: unknown): value is ArrayLike<number> {
  return value instanceof Float64Array || (Array.isArray(value) && typeof value[0] === "number");
}

/** Whether single precision will do. It is used for frames, which take most of the room and need the fewest digits. */
function fitsSingle(values: Float64Array): boolean {
  const [low, high] = extentOf([values]);
  const size = Math.max(-low, high);
  return size > 1e-20 && size < 1e30 && high - low > 0.01 * size;
}

export function base64(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192)
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + 8192));
  return btoa(text);
}

function bytesOf(base64Text: string): ArrayBuffer {
  const text = atob(base64Text);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes.buffer;
}
