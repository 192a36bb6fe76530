\ Counts pulses in the firmware's samples, with hysteresis and debouncing, and adds up their heights.
const RISE 2000  const FALL 1200  const STEADY 3
var active  var streak  var highest  var pulses  var heights

: crossing? ( x -- flag ) active @ if FALL < else RISE > endif ;
: steady? ( flag -- flag )
  if 1 streak +! else 0 streak ! endif
  streak @ STEADY >= ;
: record ( -- )
  1 pulses +!
  highest @ 16 / heights +!
  0 highest ! ;
: watch ( x -- )
  dup highest @ max highest !
  crossing? steady? if
    active @ if record endif
    active @ not active !  0 streak !
  endif ;

8 0 do 512 0 do i samples read watch loop loop
heights @ pulses @ +
