;; Dot products of one query with a run of int8 vectors, 16 dimensions at a time.
;; vector-index.ts lays out the memory. After a change, run `node scripts/build-kernel.ts`.
;;
;; Relaxed SIMD has a faster dot product, but it takes one operand in 7 bits. This one is exact.
(module
  (memory (export "memory") 1)

  (func (export "scan")
    (param $query i32)      ;; address of the query, already widened to int16
    (param $vector i32)     ;; address of the first vector; the others follow without gaps
    (param $count i32)      ;; how many vectors
    (param $dimensions i32) ;; a positive multiple of 16
    (param $out i32)        ;; address for one int32 per vector
    (local $cursor i32)
    (local $end i32)
    (local $sums v128)

    (block $done
      (loop $vectors
        (br_if $done (i32.eqz (local.get $count)))
        (local.set $cursor (local.get $query))
        (local.set $end (i32.add (local.get $vector) (local.get $dimensions)))
        (local.set $sums (v128.const i32x4 0 0 0 0))

        ;; Each load widens 8 bytes to int16. Each dot multiplies 8 pairs into 4 int32 lanes.
        (loop $chunks
          (local.set $sums
            (i32x4.add
              (local.get $sums)
              (i32x4.add
                (i32x4.dot_i16x8_s
                  (v128.load8x8_s (local.get $vector))
                  (v128.load (local.get $cursor)))
                (i32x4.dot_i16x8_s
                  (v128.load8x8_s offset=8 (local.get $vector))
                  (v128.load offset=16 (local.get $cursor))))))
          (local.set $cursor (i32.add (local.get $cursor) (i32.const 32)))
          (local.set $vector (i32.add (local.get $vector) (i32.const 16)))
          (br_if $chunks (i32.lt_u (local.get $vector) (local.get $end))))

        ;; The four lanes add up to the dot product.
        (i32.store
          (local.get $out)
          (i32.add
            (i32.add (i32x4.extract_lane 0 (local.get $sums)) (i32x4.extract_lane 1 (local.get $sums)))
            (i32.add (i32x4.extract_lane 2 (local.get $sums)) (i32x4.extract_lane 3 (local.get $sums)))))
        (local.set $out (i32.add (local.get $out) (i32.const 4)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $vectors)))))
