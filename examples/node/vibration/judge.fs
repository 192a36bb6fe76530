\ The shaft turns 25 times a second, which is bin 4: a bin is 200 / 32 = 6.25 Hz wide.
import classify  import classify-inside?

const SAMPLES 32
array window SAMPLES
array spectrum SAMPLES
\ Below the shaft's rate, around it, around twice it, and above. Bin 0 is gravity.
array edges { 1 3 6 10 17 }
array levels 4  export levels

\ In milli-g, which gives the spectrum finer steps than counts would.
: drain ( -- )  SAMPLES 0 do  next-entry  z @ 1000 256 */  i window write  loop ;

: judge ( -- )
  entries @ SAMPLES < if standby error endif
  drain standby
  window spectrum fft
  spectrum edges levels bands
  levels classify  classify-inside?  1 levels read  report ;
export judge
