;; The twins of the sensor workloads. wasm3.c copies `samples` to address 0 and `received` to 1024,
;; which is not counted. The 64 bytes from 1536 on hold the workloads' own arrays.
(module
  (memory 1)

  (global $x1 (mut i32) (i32.const 0)) (global $x2 (mut i32) (i32.const 0))
  (global $y1 (mut i32) (i32.const 0)) (global $y2 (mut i32) (i32.const 0))

  (func $filter (param $x i32) (result i32) (local $y i32)
    (local.set $y (i32.shr_s
      (i32.sub (i32.sub (i32.add (i32.add (i32.mul (local.get $x) (i32.const 1106))
                                          (i32.mul (global.get $x1) (i32.const 2210)))
                                 (i32.mul (global.get $x2) (i32.const 1106)))
                        (i32.mul (global.get $y1) (i32.const -18727)))
               (i32.mul (global.get $y2) (i32.const 6763)))
      (i32.const 14)))
    (global.set $x2 (global.get $x1)) (global.set $x1 (local.get $x))
    (global.set $y2 (global.get $y1)) (global.set $y1 (local.get $y))
    (local.get $y))

  (func (export "biquad") (result i32) (local $pass i32) (local $at i32) (local $sum i32)
    (loop $passes
      (local.set $at (i32.const 0))
      (loop $samples
        (local.set $sum (i32.and (i32.add (call $filter (i32.load16_s (local.get $at))) (local.get $sum)) (i32.const 16383)))
        (br_if $samples (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 2))) (i32.const 1024))))
      (br_if $passes (i32.lt_s (local.tee $pass (i32.add (local.get $pass) (i32.const 1))) (i32.const 8))))
    (local.get $sum))

  ;; The window lies at 1536, and $oldest is a byte offset into it.
  (global $oldest (mut i32) (i32.const 0)) (global $total (mut i32) (i32.const 0))
  (global $previous (mut i32) (i32.const 0)) (global $earlier (mut i32) (i32.const 0))

  (func $median (param $a i32) (param $b i32) (param $c i32) (result i32)
    (if (i32.gt_s (local.get $a) (local.get $b))
      (then (local.get $a) (local.set $a (local.get $b)) (local.set $b)))
    (if (i32.lt_s (local.get $c) (local.get $a)) (then (return (local.get $a))))
    (if (i32.gt_s (local.get $c) (local.get $b)) (then (return (local.get $b))))
    (local.get $c))

  (func $despike (param $x i32) (result i32) (local $y i32)
    (local.set $y (call $median (local.get $x) (global.get $previous) (global.get $earlier)))
    (global.set $earlier (global.get $previous))
    (global.set $previous (local.get $x))
    (local.get $y))

  (func $average (param $x i32) (result i32)
    (global.set $total (i32.add (i32.sub (local.get $x) (i32.load16_s offset=1536 (global.get $oldest))) (global.get $total)))
    (i32.store16 offset=1536 (global.get $oldest) (local.get $x))
    (global.set $oldest (i32.rem_s (i32.add (global.get $oldest) (i32.const 2)) (i32.const 16)))
    (i32.div_s (global.get $total) (i32.const 8)))

  (func (export "smooth") (result i32) (local $pass i32) (local $at i32) (local $sum i32)
    (loop $passes
      (local.set $at (i32.const 0))
      (loop $samples
        (local.set $sum (i32.and (i32.add (call $average (call $despike (i32.load16_s (local.get $at)))) (local.get $sum)) (i32.const 16383)))
        (br_if $samples (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 2))) (i32.const 1024))))
      (br_if $passes (i32.lt_s (local.tee $pass (i32.add (local.get $pass) (i32.const 1))) (i32.const 8))))
    (local.get $sum))

  ;; The payload lies at 1552. The states are 0 hunting, 1 length, 2 payload and 3 check.
  (global $state (mut i32) (i32.const 0)) (global $expected (mut i32) (i32.const 0))
  (global $count (mut i32) (i32.const 0)) (global $sum (mut i32) (i32.const 0))
  (global $accepted (mut i32) (i32.const 0)) (global $refused (mut i32) (i32.const 0))

  (func $refuse
    (global.set $refused (i32.add (global.get $refused) (i32.const 1)))
    (global.set $state (i32.const 0)))

  (func $on_length (param $length i32)
    (if (i32.or (i32.eqz (local.get $length)) (i32.gt_s (local.get $length) (i32.const 8)))
      (then (call $refuse) (return)))
    (global.set $expected (local.get $length))
    (global.set $count (i32.const 0))
    (global.set $sum (i32.const 0))
    (global.set $state (i32.const 2)))

  (func $on_payload (param $byte i32)
    (i32.store8 offset=1552 (global.get $count) (local.get $byte))
    (global.set $sum (i32.add (global.get $sum) (local.get $byte)))
    (global.set $count (i32.add (global.get $count) (i32.const 1)))
    (if (i32.eq (global.get $count) (global.get $expected)) (then (global.set $state (i32.const 3)))))

  (func $on_check (param $byte i32)
    (if (i32.eq (i32.and (global.get $sum) (i32.const 255)) (local.get $byte))
      (then (global.set $accepted (i32.add (i32.and (i32.load8_u (i32.const 1552)) (i32.const 7)) (global.get $accepted)))
            (global.set $state (i32.const 0)))
      (else (call $refuse))))

  (func $take (param $byte i32)
    (block $check (block $payload (block $length (block $hunting
      (br_table $hunting $length $payload $check (global.get $state)))
      (if (i32.eq (local.get $byte) (i32.const 0x7E)) (then (global.set $state (i32.const 1))))
      (return))
      (call $on_length (local.get $byte)) (return))
      (call $on_payload (local.get $byte)) (return))
    (call $on_check (local.get $byte)))

  (func (export "packets") (result i32) (local $pass i32) (local $at i32)
    (loop $passes
      (local.set $at (i32.const 0))
      (loop $bytes
        (call $take (i32.load8_u offset=1024 (local.get $at)))
        (br_if $bytes (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 1))) (i32.const 512))))
      (br_if $passes (i32.lt_s (local.tee $pass (i32.add (local.get $pass) (i32.const 1))) (i32.const 8))))
    (i32.add (i32.mul (global.get $refused) (i32.const 100)) (global.get $accepted)))

  ;; Twelve counts from 200 to 3600, and twelve tenths from 1100 to -340. A row is a byte offset.
  (data (i32.const 1600) "\c8\00\54\01\30\02\5c\03\d8\04\86\06\3e\08\e2\09\54\0b\80\0c\66\0d\10\0e")
  (data (i32.const 1624) "\4c\04\84\03\d0\02\3a\02\b8\01\40\01\d2\00\64\00\f6\ff\88\ff\1a\ff\ac\fe")

  (func $row_above (param $adc i32) (result i32) (local $row i32)
    (local.set $row (i32.const 2))
    (loop $rows
      (if (i32.lt_s (local.get $adc) (i32.load16_s offset=1600 (local.get $row))) (then (return (local.get $row))))
      (br_if $rows (i32.lt_s (local.tee $row (i32.add (local.get $row) (i32.const 2))) (i32.const 24))))
    (i32.const 22))

  (func $temperature (param $adc i32) (result i32) (local $above i32)
    (local.set $above (call $row_above (local.get $adc)))
    (i32.add
      (i32.div_s
        (i32.mul (i32.sub (local.get $adc) (i32.load16_s offset=1598 (local.get $above)))
                 (i32.sub (i32.load16_s offset=1624 (local.get $above)) (i32.load16_s offset=1622 (local.get $above))))
        (i32.sub (i32.load16_s offset=1600 (local.get $above)) (i32.load16_s offset=1598 (local.get $above))))
      (i32.load16_s offset=1622 (local.get $above))))

  (func (export "thermistor") (result i32) (local $pass i32) (local $at i32) (local $sum i32)
    (loop $passes
      (local.set $at (i32.const 0))
      (loop $samples
        (local.set $sum (i32.and (i32.add (call $temperature (i32.load16_s (local.get $at))) (local.get $sum)) (i32.const 16383)))
        (br_if $samples (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 2))) (i32.const 1024))))
      (br_if $passes (i32.lt_s (local.tee $pass (i32.add (local.get $pass) (i32.const 1))) (i32.const 4))))
    (local.get $sum))

  (func $checksum (param $at i32) (param $length i32) (result i32) (local $end i32) (local $low i32) (local $high i32)
    (local.set $end (i32.add (local.get $at) (local.get $length)))
    (loop $bytes
      (local.set $low (i32.rem_s (i32.add (i32.load8_u offset=1024 (local.get $at)) (local.get $low)) (i32.const 255)))
      (local.set $high (i32.rem_s (i32.add (local.get $high) (local.get $low)) (i32.const 255)))
      (br_if $bytes (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 1))) (local.get $end))))
    (i32.or (i32.shl (local.get $high) (i32.const 8)) (local.get $low)))

  (func (export "fletcher") (result i32) (local $pass i32) (local $at i32) (local $sum i32)
    (loop $passes
      (local.set $at (i32.const 0))
      (loop $blocks
        (local.set $sum (i32.and (i32.add (call $checksum (local.get $at) (i32.const 64)) (local.get $sum)) (i32.const 16383)))
        (br_if $blocks (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 64))) (i32.const 512))))
      (br_if $passes (i32.lt_s (local.tee $pass (i32.add (local.get $pass) (i32.const 1))) (i32.const 16))))
    (local.get $sum))

  (func $square (param $x i32) (result i32) (i32.mul (local.get $x) (local.get $x)))

  (func $fine_temperature (param $raw i32) (result i32)
    (i32.add
      (i32.shr_s (i32.mul (i32.sub (i32.shr_s (local.get $raw) (i32.const 3)) (i32.const 55008)) (i32.const 26435)) (i32.const 11))
      (i32.shr_s (i32.mul (i32.shr_s (call $square (i32.sub (i32.shr_s (local.get $raw) (i32.const 4)) (i32.const 27504))) (i32.const 12))
                          (i32.const -1000))
                 (i32.const 14))))

  (func $pascals (param $raw i32) (param $fine i32) (result i32)
    (local $t i32) (local $offset i32) (local $gain i32) (local $p i32)
    (local.set $t (i32.sub (i32.shr_s (local.get $fine) (i32.const 1)) (i32.const 64000)))
    (local.set $offset (i32.add
      (i32.shr_s (i32.add (i32.mul (i32.shr_s (call $square (i32.shr_s (local.get $t) (i32.const 2))) (i32.const 11)) (i32.const -7))
                          (i32.shl (i32.mul (local.get $t) (i32.const 140)) (i32.const 1)))
                 (i32.const 2))
      (i32.const 187105280)))
    (local.set $gain (i32.add
      (i32.shr_s (i32.mul (i32.shr_s (call $square (i32.shr_s (local.get $t) (i32.const 2))) (i32.const 13)) (i32.const 3024)) (i32.const 3))
      (i32.shr_s (i32.mul (local.get $t) (i32.const -10685)) (i32.const 1))))
    (local.set $gain (i32.shr_s
      (i32.mul (i32.add (i32.shr_s (local.get $gain) (i32.const 18)) (i32.const 32768)) (i32.const 36477))
      (i32.const 15)))
    (if (i32.eqz (local.get $gain)) (then (return (i32.const 0))))
    (local.set $p (i32.mul
      (i32.sub (i32.sub (i32.const 1048576) (local.get $raw)) (i32.shr_s (local.get $offset) (i32.const 12)))
      (i32.const 3125)))
    (if (i32.lt_s (local.get $p) (i32.const 0))
      (then (local.set $p (i32.shl (i32.div_u (local.get $p) (local.get $gain)) (i32.const 1))))
      (else (local.set $p (i32.div_u (i32.shl (local.get $p) (i32.const 1)) (local.get $gain)))))
    (i32.add
      (i32.shr_s
        (i32.add (i32.add (i32.shr_s (i32.mul (i32.shr_u (call $square (i32.shr_u (local.get $p) (i32.const 3))) (i32.const 13)) (i32.const 6000))
                                     (i32.const 12))
                          (i32.shr_s (i32.mul (i32.shr_u (local.get $p) (i32.const 2)) (i32.const -14600)) (i32.const 13)))
                 (i32.const 15500))
        (i32.const 4))
      (local.get $p)))

  (func (export "pressure") (result i32) (local $at i32) (local $sum i32)
    (loop $samples
      (local.set $sum (i32.and
        (i32.add (call $pascals (i32.add (i32.mul (i32.load16_s (local.get $at)) (i32.const 16)) (i32.const 400000))
                                (call $fine_temperature (i32.add (i32.load16_s (local.get $at)) (i32.const 518000))))
                 (local.get $sum))
        (i32.const 16383)))
      (br_if $samples (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 2))) (i32.const 1024))))
    (local.get $sum))

  (global $active (mut i32) (i32.const 0)) (global $streak (mut i32) (i32.const 0))
  (global $highest (mut i32) (i32.const 0)) (global $pulses (mut i32) (i32.const 0))
  (global $heights (mut i32) (i32.const 0))

  (func $is_crossing (param $x i32) (result i32)
    (if (global.get $active) (then (return (i32.lt_s (local.get $x) (i32.const 1200)))))
    (i32.gt_s (local.get $x) (i32.const 2000)))

  (func $is_steady (param $flag i32) (result i32)
    (if (local.get $flag)
      (then (global.set $streak (i32.add (global.get $streak) (i32.const 1))))
      (else (global.set $streak (i32.const 0))))
    (i32.ge_s (global.get $streak) (i32.const 3)))

  (func $record
    (global.set $pulses (i32.add (global.get $pulses) (i32.const 1)))
    (global.set $heights (i32.add (i32.div_s (global.get $highest) (i32.const 16)) (global.get $heights)))
    (global.set $highest (i32.const 0)))

  (func $watch (param $x i32)
    (if (i32.gt_s (local.get $x) (global.get $highest)) (then (global.set $highest (local.get $x))))
    (if (call $is_steady (call $is_crossing (local.get $x))) (then
      (if (global.get $active) (then (call $record)))
      (global.set $active (i32.eqz (global.get $active)))
      (global.set $streak (i32.const 0)))))

  (func (export "peaks") (result i32) (local $pass i32) (local $at i32)
    (loop $passes
      (local.set $at (i32.const 0))
      (loop $samples
        (call $watch (i32.load16_s (local.get $at)))
        (br_if $samples (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 2))) (i32.const 1024))))
      (br_if $passes (i32.lt_s (local.tee $pass (i32.add (local.get $pass) (i32.const 1))) (i32.const 8))))
    (i32.add (global.get $heights) (global.get $pulses)))

  (func $root (param $n i32) (result i32) (local $x i32)
    (local.set $x (i32.const 4096))
    (loop $newton
      (if (i32.gt_s (i32.mul (local.get $x) (local.get $x)) (local.get $n)) (then
        (local.set $x (i32.shr_u (i32.add (i32.div_s (local.get $n) (local.get $x)) (local.get $x)) (i32.const 1)))
        (br $newton))))
    (local.get $x))

  (func $mean (param $at i32) (result i32) (local $end i32) (local $sum i32)
    (local.set $end (i32.add (local.get $at) (i32.const 64)))
    (loop $samples
      (local.set $sum (i32.add (i32.load16_s (local.get $at)) (local.get $sum)))
      (br_if $samples (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 2))) (local.get $end))))
    (i32.div_s (local.get $sum) (i32.const 32)))

  (func $rms_of (param $at i32) (result i32) (local $end i32) (local $centre i32) (local $distance i32) (local $sum i32)
    (local.set $end (i32.add (local.get $at) (i32.const 64)))
    (local.set $centre (call $mean (local.get $at)))
    (loop $samples
      (local.set $distance (i32.sub (i32.load16_s (local.get $at)) (local.get $centre)))
      (local.set $sum (i32.add (i32.mul (local.get $distance) (local.get $distance)) (local.get $sum)))
      (br_if $samples (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 2))) (local.get $end))))
    (call $root (i32.div_s (local.get $sum) (i32.const 32))))

  (func (export "rms") (result i32) (local $pass i32) (local $at i32) (local $sum i32)
    (loop $passes
      (local.set $at (i32.const 0))
      (loop $windows
        (local.set $sum (i32.and (i32.add (call $rms_of (local.get $at)) (local.get $sum)) (i32.const 16383)))
        (br_if $windows (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 64))) (i32.const 1024))))
      (br_if $passes (i32.lt_s (local.tee $pass (i32.add (local.get $pass) (i32.const 1))) (i32.const 8))))
    (local.get $sum)))
