\ From ADC counts to tenths of a degree: a search in a table, and a straight line between two rows.
const ROWS 12
array counts { 200 340 560 860 1240 1670 2110 2530 2900 3200 3430 3600 }
array tenths { 1100 900 720 570 440 320 210 100 -10 -120 -230 -340 }

: row-above ( adc -- row )
  ROWS 1 do dup i counts read < if drop i return endif loop
  drop ROWS 1 - ;
: temperature {: adc | above below -- tenths :}
  adc row-above to above
  above 1 - to below
  adc below counts read -
  above tenths read below tenths read -
  above counts read below counts read - */
  below tenths read + ;

0 4 0 do
  512 0 do i samples read temperature + 16383 and loop
loop
