\ The Fletcher-16 checksum of each block of 64 bytes from a UART.
const BLOCK 64

: checksum {: start length | low high -- sum :}
  0 to low  0 to high
  start length + start do
    low i received read + 255 mod to low
    high low + 255 mod to high
  loop
  high 8 lshift low or ;

0 16 0 do
  512 0 do i BLOCK checksum + 16383 and BLOCK +loop
loop
