\ A state machine finds packets in the bytes from a UART: 0x7E, a length, the payload and its sum.
const HUNTING 0  const LENGTH 1  const PAYLOAD 2  const CHECK 3
const LONGEST 8
array payload LONGEST
var state  var expected  var count  var sum  var accepted  var refused

: refuse ( -- ) 1 refused +!  HUNTING state ! ;
: on-length {: length -- :}
  length 0= length LONGEST > or if refuse return endif
  length expected !  0 count !  0 sum !  PAYLOAD state ! ;
: on-payload {: byte -- :}
  byte count @ payload write
  byte sum +!  1 count +!
  count @ expected @ = if CHECK state ! endif ;
: on-check ( byte -- )
  sum @ 255 and = if 0 payload read 7 and accepted +!  HUNTING state ! else refuse endif ;
: take {: byte -- :}
  state @ case
    HUNTING of byte 0x7E = if LENGTH state ! endif endof
    LENGTH of byte on-length endof
    PAYLOAD of byte on-payload endof
    CHECK of byte on-check endof
  endcase ;

8 0 do 512 0 do i received read take loop loop
accepted @ refused @ 100 * +
