;; RKC's passes over whole vectors. Like a model's kernel, each call does one of `parts` equal shares of the work.
;; Vectors are byte addresses. One number past the end of each may be read, and by `advance` written.
(module
  (import "env" "memory" (memory 1 32768 shared))

  ;; The byte offset at which a share starts: always that of a pair, so the last may end one number late.
  (func $share (param $part i32) (param $parts i32) (param $length i32) (result i32)
    (i32.shl
      (i32.wrap_i64
        (i64.div_u
          (i64.mul
            (i64.extend_i32_u (i32.shr_u (i32.add (local.get $length) (i32.const 1)) (i32.const 1)))
            (i64.extend_i32_u (local.get $part)))
          (i64.extend_i32_u (local.get $parts))))
      (i32.const 4)))

  ;; out = start + weight * slope
  (func (export "advance") (param $part i32) (param $parts i32)
    (param $length i32) (param $out i32) (param $start i32) (param $slope i32) (param $weight f64)
    (local $at i32) (local $end i32)
    (local.set $at (call $share (local.get $part) (local.get $parts) (local.get $length)))
    (local.set $end (call $share (i32.add (local.get $part) (i32.const 1)) (local.get $parts) (local.get $length)))
    (loop $pairs
      (if (i32.lt_u (local.get $at) (local.get $end))
        (then
          (v128.store (i32.add (local.get $out) (local.get $at))
            (f64x2.add
              (v128.load (i32.add (local.get $start) (local.get $at)))
              (f64x2.mul (f64x2.splat (local.get $weight)) (v128.load (i32.add (local.get $slope) (local.get $at))))))
          (local.set $at (i32.add (local.get $at) (i32.const 16)))
          (br $pairs)))))

  ;; The sum of the squares of (h (f0 + f1) - 2 (y1 - y0)) / (atol + rtol max(|y0|, |y1|)), for an even `length`.
  (func (export "squares") (param $part i32) (param $parts i32)
    (param $length i32) (param $y0 i32) (param $y1 i32) (param $f0 i32) (param $f1 i32) (param $atol i32)
    (param $rtol f64) (param $h f64) (result f64)
    (local $at i32) (local $end i32) (local $before v128) (local $after v128) (local $term v128) (local $sum v128)
    (local.set $at (call $share (local.get $part) (local.get $parts) (local.get $length)))
    (local.set $end (call $share (i32.add (local.get $part) (i32.const 1)) (local.get $parts) (local.get $length)))
    (loop $pairs
      (if (i32.lt_u (local.get $at) (local.get $end))
        (then
          (local.set $before (v128.load (i32.add (local.get $y0) (local.get $at))))
          (local.set $after (v128.load (i32.add (local.get $y1) (local.get $at))))
          (local.set $term (f64x2.sub (local.get $after) (local.get $before)))
          (local.set $term
            (f64x2.div
              (f64x2.sub
                (f64x2.mul
                  (f64x2.splat (local.get $h))
                  (f64x2.add
                    (v128.load (i32.add (local.get $f0) (local.get $at)))
                    (v128.load (i32.add (local.get $f1) (local.get $at)))))
                (f64x2.add (local.get $term) (local.get $term)))
              (f64x2.add
                (v128.load (i32.add (local.get $atol) (local.get $at)))
                (f64x2.mul
                  (f64x2.splat (local.get $rtol))
                  (f64x2.pmax (f64x2.abs (local.get $before)) (f64x2.abs (local.get $after)))))))
          (local.set $sum (f64x2.add (local.get $sum) (f64x2.mul (local.get $term) (local.get $term))))
          (local.set $at (i32.add (local.get $at) (i32.const 16)))
          (br $pairs))))
    (f64.add (f64x2.extract_lane 0 (local.get $sum)) (f64x2.extract_lane 1 (local.get $sum)))))
