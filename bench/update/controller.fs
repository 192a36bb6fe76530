\ A boiler's controller: long enough that an edit near its start moves most of its code.
var ticks  var supply  var return-flow  var outside  var room
var supply-mean  var outside-mean  var room-mean  var room-target  var supply-target
var error  var integral  var last-error  var demand  var mode
var burner  var pump  var valve  var burner-ticks  var pump-ticks
var starts  var lockout  var alarms  var frost  var night
var lowest  var highest  var energy  var overruns  var reports
array history 16  var newest

: clamp ( n low high -- n )  rot min max ;
: blend ( mean sample -- mean )  over - 8 / + ;
: raise ( bit -- )  alarms @ or alarms ! ;
: clear ( bit -- )  -1 xor alarms @ and alarms ! ;
: signal ( flag bit -- )  swap if raise else clear endif ;

: remember ( -- )  newest @ 1 + 15 and newest !  supply @ newest @ history write ;
: history-mean ( -- n )  0 16 0 do i history read 16 / + loop ;
: extremes ( -- )  supply @ lowest @ min lowest !  supply @ highest @ max highest ! ;
: filter ( -- )
  supply-mean @ supply @ blend supply-mean !
  outside-mean @ outside @ blend outside-mean !
  room-mean @ room @ blend room-mean !
  remember extremes ;

: schedule ( -- )
  ticks @ 1440 mod dup 360 < swap 1320 > or night !
  night @ if 170 else 210 endif room-target ! ;
: curve ( -- )
  room-target @ outside-mean @ - 3 2 */ 250 +
  room-target @ room-mean @ - 4 * +
  200 750 clamp supply-target ! ;
: regulate ( -- )
  supply-target @ supply-mean @ - -200 200 clamp error !
  integral @ error @ + -2000 2000 clamp integral !
  error @ 3 * integral @ 20 / + error @ last-error @ - 5 * +
  0 1000 clamp demand !
  error @ last-error ! ;

: ignite ( -- )  burner @ 0= if 1 burner !  0 burner-ticks !  1 starts +! endif ;
: extinguish ( -- )  burner @ if 0 burner !  5 pump-ticks !  10 lockout ! endif ;
: fire ( -- )
  lockout @ if -1 lockout +! endif
  demand @ 300 > lockout @ 0= and if ignite endif
  demand @ 100 < burner-ticks @ 5 > and if extinguish endif
  burner @ if 1 burner-ticks +!  demand @ 100 / energy +! endif ;
: circulate ( -- )
  pump-ticks @ if -1 pump-ticks +! endif
  burner @ pump-ticks @ or frost @ or pump !
  supply @ return-flow @ - 4 * 0 100 clamp valve ! ;

: guard ( -- )
  outside-mean @ 30 < frost !
  supply @ 900 > dup 1 signal if extinguish 1 overruns +! endif
  room-mean @ 80 < 2 signal
  burner-ticks @ 120 > supply @ history-mean - 10 < and 4 signal
  starts @ 200 > 8 signal ;
: summary ( -- )
  lowest @ . highest @ . energy @ . starts @ . alarms @ . overruns @ . cr
  supply @ lowest !  supply @ highest !  0 energy !  0 starts !  1 reports +! ;
: step ( -- )
  1 ticks +!  filter schedule
  mode @ if curve regulate fire else extinguish endif
  circulate guard
  ticks @ 60 mod 0= if summary endif ;

export step  export supply  export return-flow  export outside  export room  export mode
