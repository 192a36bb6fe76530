;; The twins of the small kernels. Arrays hold 16-bit cells and start at address 0.
(module
  (import "env" "add" (func $add (param i32 i32) (result i32)))
  (memory 1)

  (func $fib_of (param $n i32) (result i32)
    (if (result i32) (i32.gt_s (local.get $n) (i32.const 1))
      (then (i32.add (call $fib_of (i32.sub (local.get $n) (i32.const 1)))
                     (call $fib_of (i32.sub (local.get $n) (i32.const 2)))))
      (else (local.get $n))))

  (func (export "fib") (result i32) (call $fib_of (i32.const 20)))

  ;; $i and $j are byte addresses: twice the number that they stand for.
  (func $count_primes (result i32) (local $i i32) (local $j i32) (local $count i32)
    (loop $fill
      (i32.store16 (local.get $i) (i32.const 1))
      (br_if $fill (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 2))) (i32.const 4000))))
    (local.set $i (i32.const 4))
    (loop $candidates
      (if (i32.load16_s (local.get $i)) (then
        (local.set $count (i32.add (local.get $count) (i32.const 1)))
        (if (i32.lt_s (local.get $i) (i32.const 2000)) (then
          (local.set $j (i32.add (local.get $i) (local.get $i)))
          (loop $multiples
            (i32.store16 (local.get $j) (i32.const 0))
            (br_if $multiples (i32.lt_s (local.tee $j (i32.add (local.get $j) (local.get $i))) (i32.const 4000))))))))
      (br_if $candidates (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 2))) (i32.const 4000))))
    (local.get $count))

  (func (export "sieve") (result i32) (local $round i32) (local $count i32)
    (loop $rounds
      (local.set $count (call $count_primes))
      (br_if $rounds (i32.lt_s (local.tee $round (i32.add (local.get $round) (i32.const 1))) (i32.const 10))))
    (local.get $count))

  (func (export "loop") (result i32) (local $i i32) (local $j i32) (local $acc i32)
    (loop $outer
      (local.set $i (i32.const 0))
      (loop $inner
        (local.set $acc (i32.and (i32.const 16383)
          (i32.add (i32.add (i32.mul (local.get $j) (i32.const 3)) (local.get $acc)) (local.get $i))))
        (br_if $inner (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 200))))
      (br_if $outer (i32.lt_s (local.tee $j (i32.add (local.get $j) (i32.const 1))) (i32.const 200))))
    (local.get $acc))

  (func (export "host") (result i32) (local $i i32) (local $sum i32)
    (loop $calls
      (local.set $sum (call $add (local.get $sum) (i32.const 1)))
      (br_if $calls (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 10000))))
    (local.get $sum))

  (func $crc_byte (param $crc i32) (param $byte i32) (result i32) (local $bit i32)
    (local.set $crc (i32.xor (local.get $crc) (i32.shl (local.get $byte) (i32.const 8))))
    (loop $bits
      (local.set $crc (if (result i32) (i32.and (local.get $crc) (i32.const 0x8000))
        (then (i32.xor (i32.shl (local.get $crc) (i32.const 1)) (i32.const 0x1021)))
        (else (i32.shl (local.get $crc) (i32.const 1)))))
      (br_if $bits (i32.lt_s (local.tee $bit (i32.add (local.get $bit) (i32.const 1))) (i32.const 8))))
    (local.get $crc))

  (func (export "crc") (result i32) (local $i i32) (local $pass i32) (local $crc i32)
    (loop $fill
      (i32.store16 (i32.shl (local.get $i) (i32.const 1))
        (i32.and (i32.add (i32.mul (local.get $i) (i32.const 7)) (i32.const 3)) (i32.const 255)))
      (br_if $fill (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 256))))
    (local.set $crc (i32.const -1))
    (loop $passes
      (local.set $i (i32.const 0))
      (loop $bytes
        (local.set $crc (call $crc_byte (local.get $crc) (i32.load16_s (local.get $i))))
        (br_if $bytes (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 2))) (i32.const 512))))
      (br_if $passes (i32.lt_s (local.tee $pass (i32.add (local.get $pass) (i32.const 1))) (i32.const 8))))
    (i32.shr_s (i32.shl (local.get $crc) (i32.const 16)) (i32.const 16)))

  (func (export "sort") (result i32) (local $i i32) (local $at i32) (local $item i32) (local $before i32) (local $sum i32)
    (local.set $item (i32.const 1))
    (loop $fill
      (local.set $item (i32.and (i32.const 16383)
        (i32.add (i32.mul (local.get $item) (i32.const 25173)) (i32.const 13849))))
      (i32.store16 (local.get $i) (local.get $item))
      (br_if $fill (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 2))) (i32.const 600))))
    (local.set $i (i32.const 2))
    (loop $items
      (local.set $item (i32.load16_s (local.tee $at (local.get $i))))
      (block $placed
        (loop $shift
          (local.set $before (i32.load16_s (i32.sub (local.get $at) (i32.const 2))))
          (br_if $placed (i32.ge_s (local.get $item) (local.get $before)))
          (i32.store16 (local.get $at) (local.get $before))
          (br_if $shift (local.tee $at (i32.sub (local.get $at) (i32.const 2))))))
      (i32.store16 (local.get $at) (local.get $item))
      (br_if $items (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 2))) (i32.const 600))))
    (local.set $i (i32.const 0))
    (loop $checksum
      (local.set $sum (i32.and (i32.const 16383)
        (i32.add (i32.mul (local.get $sum) (i32.const 3)) (i32.load16_s (local.get $i)))))
      (br_if $checksum (i32.lt_s (local.tee $i (i32.add (local.get $i) (i32.const 2))) (i32.const 600))))
    (local.get $sum))

  (func $clamp (param $x i32) (param $limit i32) (result i32) (local $floor i32)
    (if (i32.gt_s (local.get $x) (local.get $limit)) (then (return (local.get $limit))))
    (local.set $floor (i32.sub (i32.const 0) (local.get $limit)))
    (if (i32.lt_s (local.get $x) (local.get $floor)) (then (return (local.get $floor))))
    (local.get $x))

  (func (export "pid") (result i32)
    (local $step i32) (local $level i32) (local $integral i32) (local $error i32) (local $last_error i32)
    (local $drive i32) (local $sum i32)
    (loop $steps
      (local.set $error (i32.sub
        (select (i32.const 200) (i32.const 900) (i32.and (local.get $step) (i32.const 256)))
        (local.get $level)))
      (local.set $integral (call $clamp (i32.add (local.get $integral) (local.get $error)) (i32.const 8000)))
      (local.set $drive (call $clamp
        (i32.add (i32.add (i32.div_s (i32.sub (local.get $error) (local.get $last_error)) (i32.const 2))
                          (i32.mul (local.get $error) (i32.const 3)))
                 (i32.div_s (local.get $integral) (i32.const 8)))
        (i32.const 2000)))
      (local.set $last_error (local.get $error))
      (local.set $level (i32.add (local.get $level)
        (i32.div_s (i32.sub (local.get $drive) (local.get $level)) (i32.const 16))))
      (local.set $sum (i32.and (i32.add (local.get $sum) (local.get $level)) (i32.const 16383)))
      (br_if $steps (i32.lt_s (local.tee $step (i32.add (local.get $step) (i32.const 1))) (i32.const 4000))))
    (local.get $sum)))
