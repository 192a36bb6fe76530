\ A second-order low-pass filter with coefficients in Q14, eight times over the firmware's samples.
const B0 1106  const B1 2210  const B2 1106  const A1 -18727  const A2 6763
var x1  var x2  var y1  var y2

: filter {: x | y -- y :}
  x B0 m*  x1 @ B1 m* 2+  x2 @ B2 m* 2+
  y1 @ A1 m* 2-  y2 @ A2 m* 2-
  14 2arshift 2red to y
  x1 @ x2 !  x x1 !
  y1 @ y2 !  y y1 !
  y ;

0 8 0 do
  512 0 do i samples read filter + 16383 and loop
loop
