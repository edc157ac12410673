// WebAssembly's binary format, as far as generated code needs it. The numbers are those of the core specification, 5.4.
import type { Type } from "../../ir/code/form.js";

/** Bytes, nested as they were put together. */
export type Code = number | readonly Code[];

export const VALUE_TYPES: Readonly<Record<Type, number>> = {
  integer: 0x7f,
  boolean: 0x7f,
  real: 0x7c,
  pair: 0x7b,
  mask: 0x7b,
};
const NO_RESULT = 0x40;

// prettier-ignore
const PLAIN = {
  block: 0x02, loop: 0x03, if: 0x04, else: 0x05, end: 0x0b, br: 0x0c, br_if: 0x0d, return: 0x0f, call: 0x10, select: 0x1b,
  "local.get": 0x20, "local.set": 0x21, "local.tee": 0x22, "global.get": 0x23,
  "i32.load": 0x28, "f64.load": 0x2b, "f64.store": 0x39, "memory.size": 0x3f, "i32.const": 0x41, "f64.const": 0x44,
  "i32.eqz": 0x45, "i32.eq": 0x46, "i32.ne": 0x47, "i32.lt": 0x48, "i32.lt_u": 0x49, "i32.le": 0x4c,
  "f64.eq": 0x61, "f64.ne": 0x62, "f64.lt": 0x63, "f64.le": 0x65,
  "i32.add": 0x6a, "i32.sub": 0x6b, "i32.mul": 0x6c, "i32.and": 0x71, "i32.shl": 0x74, "i32.shr": 0x75,
  "f64.abs": 0x99, "f64.neg": 0x9a, "f64.ceil": 0x9b, "f64.floor": 0x9c, "f64.sqrt": 0x9f,
  "f64.add": 0xa0, "f64.sub": 0xa1, "f64.mul": 0xa2, "f64.div": 0xa3, "f64.min": 0xa4, "f64.max": 0xa5,
  "f64.convert_i32_s": 0xb7,
};
// prettier-ignore
const SIMD = {
  "v128.load": 0, "v128.store": 11, "v128.const": 12, "i32x4.splat": 17, "f64x2.splat": 20,
  "i32x4.extract_lane": 27, "f64x2.extract_lane": 33, "f64x2.replace_lane": 34,
  "f64x2.eq": 71, "f64x2.ne": 72, "f64x2.lt": 73, "f64x2.le": 75,
  "v128.not": 77, "v128.and": 78, "v128.or": 80, "v128.xor": 81, "v128.bitselect": 82,
  "v128.load64_lane": 87, "v128.load64_zero": 93, "f64x2.ceil": 116, "f64x2.floor": 117,
  "i64x2.all_true": 195, "i64x2.shl": 203, "i64x2.shr_u": 205, "i64x2.add": 206, "i64x2.sub": 209,
  "f64x2.abs": 236, "f64x2.neg": 237, "f64x2.sqrt": 239, "f64x2.add": 240, "f64x2.sub": 241, "f64x2.mul": 242,
  "f64x2.div": 243, "f64x2.min": 244, "f64x2.max": 245, "f64x2.pmin": 246, "f64x2.pmax": 247,
  "f64x2.convert_low_i32x4_s": 254,
};

/** The signed forms of `i32.lt`, `i32.le` and `i32.shr` go without their `_s`, so that one name serves each type. */
export type Instruction = keyof typeof PLAIN | keyof typeof SIMD | "i32.trunc_sat_f64_s";

const OPCODES = new Map<string, Code>([
  ...Object.entries(PLAIN),
  ...Object.entries(SIMD).map(([name, number]): [string, Code] => [name, [0xfd, unsigned(number)]]),
  ["i32.trunc_sat_f64_s", [0xfc, 2]],
]);

export function isInstruction(name: string): name is Instruction {
  return OPCODES.has(name);
}

/** An instruction after its operands. Its immediates follow it in the caller's list. */
export function op(name: Instruction, ...operands: readonly Code[]): Code {
  return [operands, OPCODES.get(name) as Code];
}

/** LEB128. */
export function unsigned(value: number): Code {
  return value < 128 ? value : [128 | (value & 127), unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -64 && value < 64 ? value & 127 : [128 | (value & 127), signed(value >> 7)];
}

const WORD = new DataView(new ArrayBuffer(8));

export function bitsOf(value: number): bigint {
  WORD.setFloat64(0, value, true);
  // The bits of a NaN depend on how it arose, and the same model must give the same bytes.
  return Number.isNaN(value) ? 0x7ff8n << 48n : WORD.getBigUint64(0, true);
}

export function bytesOf(bits: bigint): Code {
  WORD.setBigUint64(0, bits, true);
  return [0, 1, 2, 3, 4, 5, 6, 7].map((k) => WORD.getUint8(k));
}

export const i32 = (value: number): Code => [PLAIN["i32.const"], signed(value)];
export const f64 = (value: number): Code => [PLAIN["f64.const"], bytesOf(bitsOf(value))];
/** The same 64 bits in both lanes. */
export const bits = (pattern: bigint): Code => [op("v128.const"), bytesOf(pattern), bytesOf(pattern)];
export const both = (value: number): Code => bits(bitsOf(value));

export const get = (local: number): Code => [PLAIN["local.get"], unsigned(local)];
export const set = (local: number, value: Code): Code => [value, PLAIN["local.set"], unsigned(local)];
export const lane = (k: number, pair: Code): Code => [op("f64x2.extract_lane", pair), k];
export const pairOf = (first: Code, second: Code): Code => [
  op("f64x2.replace_lane", op("f64x2.splat", first), second),
  1,
];

/** A load or a store, `offset` bytes past its pointer. It promises no alignment. */
export function access(name: Instruction, offset: number, ...operands: readonly Code[]): Code {
  return [op(name, ...operands), 0, unsigned(offset)];
}

/** Evaluates only the branch that the flag picks. Without a `type`, the branches are statements. */
export function branch(type: Type | undefined, flag: Code, then: Code, otherwise?: Code): Code {
  const head = [flag, PLAIN.if, type ? VALUE_TYPES[type] : NO_RESULT, then];
  return [head, otherwise === undefined ? [] : [PLAIN.else, otherwise], PLAIN.end];
}

/** Tests first, and again after each pass. */
export function repeat(holds: Code, body: Code): Code {
  return branch(undefined, holds, [PLAIN.loop, NO_RESULT, body, holds, PLAIN.br_if, 0, PLAIN.end]);
}

export function flattened(code: Code, bytes: number[] = []): number[] {
  if (typeof code === "number") bytes.push(code);
  else for (const part of code) flattened(part, bytes);
  return bytes;
}

export const listOf = (items: readonly Code[]): Code => [unsigned(items.length), items];
export const sized = (code: Code): Code => listOf(flattened(code));
export const nameOf = (name: string): Code => listOf([...new TextEncoder().encode(name)]);
