\ A median of three takes out spikes, and a moving average of eight smooths what is left.
const WIDTH 8
array window WIDTH
var oldest  var total  var previous  var earlier

: median ( a b c -- m ) -rot 2dup min -rot max rot min max ;
: despike ( x -- y )
  dup previous @ earlier @ median
  previous @ earlier !  swap previous ! ;
: average ( x -- y )
  dup oldest @ window read - total +!
  oldest @ window write
  oldest @ 1 + WIDTH mod oldest !
  total @ WIDTH / ;

0 8 0 do
  512 0 do i samples read despike average + 16383 and loop
loop
