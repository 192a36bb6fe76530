var setting  5 setting !
2var total  0l total 2!
: edition  0 ;
: values  serial @  total 2@  setting @ ;
: tick
  total 2@ 1l 2+ total 2!
  1 heater
  values edition made
  values report ;
export tick  export setting
