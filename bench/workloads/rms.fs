\ The root mean square about the mean, for each window of 32 samples.
const WIDTH 32

: mean {: start -- n :}
  0l start WIDTH + start do i samples read 2ext 2+ loop
  WIDTH 2ext 2/ 2red ;
: rms {: start | centre -- n :}
  start mean to centre
  0l start WIDTH + start do i samples read centre - dup m* 2+ loop
  WIDTH 2ext 2/ 2sqrt 2red ;

0 8 0 do
  512 0 do i rms + 16383 and WIDTH +loop
loop
