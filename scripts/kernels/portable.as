// runtime/core/portable.ts, in AssemblyScript. A vector is only its address, so it has no length and no bounds.

export type int = i32;
export type double = f64;

@unmanaged @final export class Doubles {
  @inline @operator("[]") get(i: i32): f64 { return load<f64>(changetype<usize>(this) + (<usize>i << 3)); }
  @inline @operator("[]=") set(i: i32, value: f64): void { store<f64>(changetype<usize>(this) + (<usize>i << 3), value); }
}

@unmanaged @final export class Ints {
  @inline @operator("[]") get(i: i32): i32 { return load<i32>(changetype<usize>(this) + (<usize>i << 2)); }
  @inline @operator("[]=") set(i: i32, value: i32): void { store<i32>(changetype<usize>(this) + (<usize>i << 2), value); }
}

export type Lanes = v128;
@inline export const WIDTH: i32 = 2;

@inline export function toDouble(k: i32): f64 { return <f64>k; }
@inline export function toInt(x: f64): i32 { return <i32>x; }
@inline export function minInt(a: i32, b: i32): i32 { return min(a, b); }
@inline export function maxInt(a: i32, b: i32): i32 { return max(a, b); }
@inline export function normaliser(size: f64): f64 { return reinterpret<f64>((<i64>0x7fe << 52) - (reinterpret<i64>(size) & (<i64>0x7ff << 52))); }

@inline export function lanesAt(x: Doubles, i: i32): v128 { return v128.load(changetype<usize>(x) + (<usize>i << 3)); }
@inline export function setLanes(x: Doubles, i: i32, value: v128): void { v128.store(changetype<usize>(x) + (<usize>i << 3), value); }
@inline export function lanesPast(x: Doubles, i: i32, offset: i32): v128 { return v128.load(changetype<usize>(x) + (<usize>i << 3) + (<usize>offset << 3)); }
@inline export function setLanesPast(x: Doubles, i: i32, offset: i32, value: v128): void { v128.store(changetype<usize>(x) + (<usize>i << 3) + (<usize>offset << 3), value); }
@inline export function lanesWithin(x: Doubles, i: i32, left: i32): v128 { return left > 1 ? lanesAt(x, i) : v128.load64_zero(changetype<usize>(x) + (<usize>i << 3)); }
@inline export function setLanesWithin(x: Doubles, i: i32, left: i32, value: v128): void { if (left > 1) setLanes(x, i, value); else x[i] = f64x2.extract_lane(value, 0); }
@inline export function gather(x: Doubles, i: i32, j: i32): v128 { return v128.load64_lane(changetype<usize>(x) + (<usize>j << 3), splatAt(x, i), 1); }
@inline export function scatter(x: Doubles, i: i32, j: i32, value: v128): void { x[j] = f64x2.extract_lane(value, 1); x[i] = f64x2.extract_lane(value, 0); }
@inline export function splatAt(x: Doubles, i: i32): v128 { return v128.load64_splat(changetype<usize>(x) + (<usize>i << 3)); }
// compile.ts writes out each call, since an instruction's offset must be a literal.
@inline export function splatPast(x: Doubles, i: i32, offset: i32): v128 { return splatAt(x, i + offset); }
@inline export function splat(value: f64): v128 { return f64x2.splat(value); }
@inline export function plus(a: v128, b: v128): v128 { return f64x2.add(a, b); }
@inline export function minus(a: v128, b: v128): v128 { return f64x2.sub(a, b); }
@inline export function times(a: v128, b: v128): v128 { return f64x2.mul(a, b); }
@inline export function over(a: v128, b: v128): v128 { return f64x2.div(a, b); }
@inline export function magnitude(a: v128): v128 { return f64x2.abs(a); }
@inline export function larger(a: v128, b: v128): v128 { return f64x2.pmax(a, b); }
@inline export function smaller(a: v128, b: v128): v128 { return f64x2.pmin(a, b); }
@inline export function sumOfLanes(a: v128): f64 { return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1); }
@inline export function largestLane(a: v128): f64 { return max(f64x2.extract_lane(a, 0), f64x2.extract_lane(a, 1)); }

@inline function addressIn(x: Doubles, i: i32): usize { return changetype<usize>(x) + (<usize>i << 3); }
@inline export function callRhs(slot: i32, t: f64, y: Doubles, yAt: i32, data: Doubles, out: Doubles, outAt: i32): bool {
  call_indirect<void>(slot, t, addressIn(y, yAt), addressIn(data, 0), addressIn(out, outAt));
  return true;
}
@inline export function callResidual(slot: i32, t: f64, y: Doubles, yAt: i32, yp: Doubles, ypAt: i32, data: Doubles, out: Doubles, outAt: i32): bool {
  call_indirect<void>(slot, t, addressIn(y, yAt), addressIn(yp, ypAt), addressIn(data, 0), addressIn(out, outAt));
  return true;
}
