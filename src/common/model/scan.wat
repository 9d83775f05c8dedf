;; Finds the groups of int8 vectors in which some vector comes near enough to a query.
;; vector-index.ts lays out the memory. After a change, run `npm run build:kernel`.
;;
;; A group holds 16 vectors: the inverses of their lengths as floats, their squared lengths as
;; integers, then for each pair of dimensions that pair of every vector. So each lane sums one
;; vector from start to end, and no step adds across lanes.
;;
;; Relaxed SIMD has a faster dot product, but it takes one operand in 7 bits. This one is exact.
(module
  (memory (export "memory") 1)

  ;; Gives the address of the first such group, or $end. Its 16 dot products are then at address 0.
  (func (export "scan")
    (param $query i32)    ;; per pair of dimensions: that pair as int16, four times over
    (param $queryEnd i32)
    (param $group i32)
    (param $end i32)
    (param $least f32)    ;; what a dot product times the inverse length must reach
    (result i32)
    (local $at i32) (local $pair i32) (local $q v128) (local $bar v128)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128)

    (local.set $bar (f32x4.splat (local.get $least)))
    (block $found
      (loop $groups
        (br_if $found (i32.ge_u (local.get $group) (local.get $end)))
        (local.set $at (i32.add (local.get $group) (i32.const 128)))
        (local.set $pair (local.get $query))
        (local.set $a (local.tee $b (local.tee $c (local.tee $d (v128.const i32x4 0 0 0 0)))))

        ;; Each load widens one pair of four vectors to int16. The highest address comes first, so
        ;; that its bounds check covers the others.
        (loop $pairs
          (local.set $q (v128.load (local.get $pair)))
          (local.set $d (i32x4.add (local.get $d) (i32x4.dot_i16x8_s (v128.load8x8_s offset=24 (local.get $at)) (local.get $q))))
          (local.set $c (i32x4.add (local.get $c) (i32x4.dot_i16x8_s (v128.load8x8_s offset=16 (local.get $at)) (local.get $q))))
          (local.set $b (i32x4.add (local.get $b) (i32x4.dot_i16x8_s (v128.load8x8_s offset=8 (local.get $at)) (local.get $q))))
          (local.set $a (i32x4.add (local.get $a) (i32x4.dot_i16x8_s (v128.load8x8_s (local.get $at)) (local.get $q))))
          (local.set $at (i32.add (local.get $at) (i32.const 32)))
          (br_if $pairs (i32.lt_u (local.tee $pair (i32.add (local.get $pair) (i32.const 16))) (local.get $queryEnd))))

        (br_if $found
          (v128.any_true
            (v128.or
              (v128.or
                (f32x4.ge (f32x4.mul (f32x4.convert_i32x4_s (local.get $d)) (v128.load offset=48 (local.get $group))) (local.get $bar))
                (f32x4.ge (f32x4.mul (f32x4.convert_i32x4_s (local.get $c)) (v128.load offset=32 (local.get $group))) (local.get $bar)))
              (v128.or
                (f32x4.ge (f32x4.mul (f32x4.convert_i32x4_s (local.get $b)) (v128.load offset=16 (local.get $group))) (local.get $bar))
                (f32x4.ge (f32x4.mul (f32x4.convert_i32x4_s (local.get $a)) (v128.load (local.get $group))) (local.get $bar))))))
        (local.set $group (local.get $at))
        (br $groups)))

    (v128.store (i32.const 0) (local.get $a))
    (v128.store (i32.const 16) (local.get $b))
    (v128.store (i32.const 32) (local.get $c))
    (v128.store (i32.const 48) (local.get $d))
    (local.get $group)))
