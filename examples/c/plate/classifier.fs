\ Written by `mote import` from plate.onnx.
\
\ forward ( features -- class ) gives the top class.
\ forward-outputs ( array -- ) then fills an array of 3 with the probabilities.
\ forward-inside? ( -- flag ) then says whether the cells kept to the ranges below.
\
\ Features: an array of 2, each times 1.
\     0  times 1      height  (cells from 66 to 634)
\     1  times 1      position  (cells from 206 to 434)
\ Outputs: each times 1000.
\ Class 0 is cracked
\ Class 1 is delaminated
\ Class 2 is intact

array input 2

\ Layer 1: dense, 2 to 6
array weights1 {
  32763 -28581
  17088 32764
  963 32752
  100 -559
  630 32762
  -5036 -32765
}
array scales1 { -3475 -4339 -1716 -32767 -5995 -2692 }
array values1 6
array bias1 { -159 -2460 -4507 -412 -1288 5066 }
: layer1 ( -- )
  input weights1 values1 scales1 vecfold
  values1 bias1 values1 0 vecadd
  values1 values1 $ relu 0 vecmap
;

\ Layer 2: dense, 6 to 3
array weights2 {
  -32766 -23164 -22963 151 -5938 19609
  -7582 12405 32766 6 9338 -21117
  32766 6831 -12270 -23 -3925 3981
}
array scales2 { -22287 -18963 -17362 }
array values2 3
array bias2 { 2342 -199 -1499 }
: layer2 ( -- )
  values1 weights2 values2 scales2 vecfold
  values2 bias2 values2 0 vecadd
;

\ Layer 3: probabilities
array values3 3
array gain3 { 32767 }
: layer3 ( -- )
  values2 gain3 values3 -19203 vecmul
  values3 values3 softmax
;

\ The exported words
: forward ( features -- class )
  0 input vecload
  layer1
  layer2
  layer3
  values2 0 0 2 vecreduce nip
;
: forward-outputs ( array -- )
  values3 0 rot vecload
;
array lows { 66 206 }
array highs { 634 434 }
: forward-inside? ( -- flag )
  1
  2 0 do
    i input read  dup i lows read >=  swap i highs read <= and
    and
  loop
;
export forward
export forward-outputs
export forward-inside?
