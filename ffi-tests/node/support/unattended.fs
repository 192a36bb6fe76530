var target  200 target !
: control ( -- )  target @  sixteenths @ 10 16 */ target @ < 1 and  report ;
export control  export target
