\ Temperatures are in tenths of a degree.
var target  200 target !  \ until a downlink sets another
var heating

: tenths ( -- n )  sixteenths @ 10 16 */ ;
: switch ( on -- )  dup heating !  dup relay drop  tenths swap report ;

\ Half a degree each way keeps the relay from chattering.
: control ( -- )
  heating @ if  tenths target @ 5 + > if 0 switch endif
  else          tenths target @ 5 - < if 1 switch endif
  endif ;
export control  export target
