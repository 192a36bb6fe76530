\ The 32-bit compensation of a BMP280, with the trimming values of its data sheet's example.
const T1 27504l  const T2 26435l  const T3 -1000l
const P1 36477l  const P2 -10685l  const P3 3024l  const P4 2855l  const P5 140l
const P6 -7l  const P7 15500l  const P8 -14600l  const P9 6000l

: square ( d -- d ) 2dup 2* ;
: fine-temperature {: d: raw -- d :}
  raw 3 2arshift T1 1 2lshift 2- T2 2* 11 2arshift
  raw 4 2arshift T1 2- square 12 2arshift T3 2* 14 2arshift 2+ ;
: pascals {: d: raw d: fine | d: t d: offset d: gain d: p -- d :}
  fine 1 2arshift 64000l 2- to t
  t 2 2arshift square 11 2arshift P6 2*  t P5 2* 1 2lshift 2+
  2 2arshift P4 16 2lshift 2+ to offset
  t 2 2arshift square 13 2arshift P3 2* 3 2arshift  t P2 2* 1 2arshift 2+
  18 2arshift 32768l 2+ P1 2* 15 2arshift to gain
  gain 0l 2= if 0l return endif
  1048576l raw 2- offset 12 2arshift 2- 3125l 2* to p
  p 0l 2< if p gain 2u/ 1 2lshift else p 1 2lshift gain 2u/ endif to p
  p 3 2rshift square 13 2rshift P9 2* 12 2arshift
  p 2 2rshift P8 2* 13 2arshift 2+
  P7 2+ 4 2arshift p 2+ ;

0 512 0 do
  i samples read 16 m* 400000l 2+
  i samples read 2ext 518000l 2+ fine-temperature
  pascals 2red + 16383 and
loop
